package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }

func TestService(t *testing.T) {
	const concealed = failed + "\n"
	for _, c := range []struct {
		name, rule   string
		upload, run  int
		reply, audit string
	}{
		{
			name:   "personal data goes to the audit",
			rule:   `audit customer.name; notify customer.plan; {loyal = customer.orders > 10, senior = customer.age >= 65}`,
			upload: 204, run: 200, audit: "Test Customer\n",
			reply: `{"result":{"loyal":true,"senior":"\u003chidden\u003e"},"messages":["gold"]}` + "\n",
		},
		{name: "a plain leak", rule: `notify customer.name`, upload: 422, reply: "explicit flow from pii to low"},
		{name: "a leak through *", rule: `audit "x"; notify (customer.name : String)`, upload: 204, run: 422, reply: concealed},
		{name: "a secret in the error", rule: `(fail customer.name : Int)`, upload: 204, run: 422, reply: concealed},
		{
			name:   "counting up to a secret",
			rule:   `for i in List.range 0 200 do notify (String.of i); if i == customer.age then fail "here" done`,
			upload: 204, run: 422, reply: concealed,
		},
		{name: "no end", rule: `let rec f (n : Int) : Int = f n in f 0`, upload: 204, run: 422, reply: concealed},
		{name: "too long", rule: strings.Repeat(" ", maxRule) + "1", upload: 413, reply: "too long"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var auditLog strings.Builder
			s, err := newService(map[string]Customer{"1": {"Test Customer", 70, "gold", 12}}, &auditLog)
			if err != nil {
				t.Fatal(err)
			}
			server := httptest.NewServer(s.routes())
			defer server.Close()

			status, reply := send(t, "PUT", server.URL+"/tenants/a/rule", c.rule)
			if status != c.upload || c.run == 0 && !strings.Contains(reply, c.reply) {
				t.Fatalf("upload: %d %s", status, reply)
			}
			if status, _ := send(t, "POST", server.URL+"/tenants/b/customers/1/run", ""); status != 404 {
				t.Errorf("another tenant ran the rule: %d", status)
			}
			status, reply = send(t, "POST", server.URL+"/tenants/a/customers/1/run", "")
			if c.run == 0 && status != 404 || c.run != 0 && (status != c.run || reply != c.reply) {
				t.Errorf("run: %d %s", status, reply)
			}
			if auditLog.String() != c.audit {
				t.Errorf("the audit has %q, want %q", auditLog.String(), c.audit)
			}
		})
	}
}

func send(t *testing.T, method, url, body string) (int, string) {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		t.Fatal(err)
	}
	defer res.Body.Close()
	reply, err := io.ReadAll(res.Body)
	if err != nil {
		t.Fatal(err)
	}
	return res.StatusCode, string(reply)
}
