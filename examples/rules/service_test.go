package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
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
			server := start(t, t.TempDir(), &auditLog)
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

// shop allows refunds of what was ordered. Its last expression shows the state.
const shop = `let Totals = import "lib/totals"
let on_order o =
	Totals.add o.sku o.total;
	audit customer.name;
	notify "ordered";
	if o.sku == "fail" then fail customer.name;
	if o.sku == "hoard" then Totals.add (String.repeat 20000 "x") 1d;
	if (Time.parts o.placed).weekday == 0 then #deny "closed" else #allow
let on_refund r =
	if r.amount > Totals.get r.sku then #deny "not ordered"
	else (Totals.add r.sku (-r.amount); #allow)
in !totals`

const (
	tea     = `{"sku": "tea", "total": 4.50, "placed": "2024-05-17T09:00:00Z"}`
	ordered = `{"result":"allow","messages":["ordered"]}`
)

func TestEntries(t *testing.T) {
	server := start(t, t.TempDir(), io.Discard)
	a, b := upload(t, server, "a", shop), upload(t, server, "b", shop)
	expect(t, a+"/orders", tea, 200, ordered)
	expect(t, b+"/refunds", `{"sku": "tea", "amount": 3}`, 200, `{"result":{"deny":"not ordered"},"messages":null}`)
	expect(t, a+"/refunds", `{"sku": "tea", "amount": 3}`, 200, `{"result":"allow","messages":null}`)
	expectTotals(t, a, `{"tea":1.50}`)
	expectTotals(t, b, `{}`)
	expect(t, a+"/orders", `{"total": true}`, 400, badBody)
	expect(t, a+"/orders", strings.Repeat(" ", maxBody)+tea, 400, badBody)

	c := upload(t, server, "c", `let on_order o = if customer.age >= 18 then #allow else #deny "too young"`)
	expect(t, c+"/orders", tea, 200, `{"result":"\u003chidden\u003e","messages":null}`)
	d := upload(t, server, "d", `let on_order o = #deny customer.name`)
	expect(t, d+"/orders", tea, 200, `{"result":{"deny":"\u003chidden\u003e"},"messages":null}`)
	expect(t, c+"/refunds", `{}`, 404, "the rule does not define on_refund")
}

func TestRefusedRules(t *testing.T) {
	server := start(t, t.TempDir(), io.Discard)
	for rule, want := range map[string]string{
		`let on_order o = #deny o.total`:                "type error",
		`totals := Map.set customer.name 1d !totals`:    "flow from pii to low",
		`if customer.age > 65 then totals := Map.empty`: "implicit flow from pii to low",
	} {
		if status, reply := send(t, "PUT", server.URL+"/tenants/a/rule", rule); status != 422 || !strings.Contains(reply, want) {
			t.Errorf("%s: %d %s", rule, status, reply)
		}
	}
}

func TestRestart(t *testing.T) {
	folder := t.TempDir()
	server := start(t, folder, io.Discard)
	expect(t, upload(t, server, "a", shop)+"/orders", tea, 200, ordered)
	server.Close()

	server = start(t, folder, io.Discard)
	a := upload(t, server, "a", shop)
	expect(t, a+"/orders", tea, 200, ordered)
	expectTotals(t, a, `{"tea":9.00}`)
	expectTotals(t, upload(t, server, "b", shop), `{}`)
}

func TestFailedRunChangesNothing(t *testing.T) {
	folder := t.TempDir()
	var auditLog strings.Builder
	a := upload(t, start(t, folder, &auditLog), "a", shop)
	expect(t, a+"/orders", tea, 200, ordered)
	for _, sku := range []string{"fail", "hoard"} {
		expect(t, a+"/orders", strings.Replace(tea, "tea", sku, 1), 422, failed)
		expectTotals(t, a, `{"tea":4.50}`)
	}
	if got := auditLog.String(); got != "Test Customer\n" {
		t.Errorf("the audit has %q, want only the first order", got)
	}
	expectTotals(t, upload(t, start(t, folder, io.Discard), "a", shop), `{"tea":4.50}`)
}

func TestLostAuditIsASuccess(t *testing.T) {
	_, broken := io.Pipe()
	broken.Close()
	a := upload(t, start(t, t.TempDir(), broken), "a", shop)
	expect(t, a+"/orders", tea, 200, ordered)
	expectTotals(t, a, `{"tea":4.50}`)
}

func TestStateFiles(t *testing.T) {
	parent := t.TempDir()
	server := start(t, filepath.Join(parent, "state"), io.Discard)
	names := []string{"a", "A", "..%2Fa", "a%2Fb", "a%00", strings.Repeat("a", 300)}
	for _, name := range names {
		expect(t, upload(t, server, name, shop)+"/orders", tea, 200, ordered)
	}
	beside, _ := filepath.Glob(filepath.Join(parent, "*"))
	files, _ := filepath.Glob(filepath.Join(parent, "state", "*"))
	if len(beside) != 1 || len(files) != len(names) {
		t.Fatalf("want one file for each tenant, all in the folder; got %q and %q", beside, files)
	}
	// Damaged state is not taken for none, which the run would then write over it.
	for _, file := range files {
		if err := os.WriteFile(file, []byte("{"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	expect(t, upload(t, server, "a", shop)+"/orders", tea, 500, unavailable)
}

func TestRunsTakeTurns(t *testing.T) {
	a := upload(t, start(t, t.TempDir(), io.Discard), "a", shop)
	var wg sync.WaitGroup
	for range 20 {
		wg.Go(func() {
			res, err := http.Post(a+"/orders", "application/json", strings.NewReader(tea))
			if err != nil {
				t.Error(err)
				return
			}
			res.Body.Close()
		})
	}
	wg.Wait()
	expectTotals(t, a, `{"tea":90.00}`)
}

func TestRunsAreRationed(t *testing.T) {
	server := start(t, t.TempDir(), io.Discard)
	a := upload(t, server, "a", `fail "no"`)
	for range runsPerMinute {
		expect(t, a+"/run", "", 422, failed)
	}
	expect(t, upload(t, server, "a", shop)+"/run", "", 429, "too many runs")
	expectTotals(t, upload(t, server, "b", shop), `{}`)
}

func start(t *testing.T, folder string, auditLog io.Writer) *httptest.Server {
	t.Helper()
	s, err := newService(map[string]Customer{"1": {"Test Customer", 70, "gold", 12}}, folder, auditLog)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(s.routes())
	t.Cleanup(server.Close)
	return server
}

// upload gives a tenant a rule, and returns the URL of the customer under that tenant.
func upload(t *testing.T, server *httptest.Server, tenant, rule string) string {
	t.Helper()
	url := server.URL + "/tenants/" + tenant
	if status, reply := send(t, "PUT", url+"/rule", rule); status != 204 {
		t.Fatalf("upload: %d %s", status, reply)
	}
	return url + "/customers/1"
}

func expect(t *testing.T, url, body string, wantStatus int, want string) {
	t.Helper()
	if status, reply := send(t, "POST", url, body); status != wantStatus || reply != want+"\n" {
		t.Errorf("%s: got %d %s, want %d %s", url, status, reply, wantStatus, want)
	}
}

func expectTotals(t *testing.T, url, want string) {
	t.Helper()
	expect(t, url+"/run", "", 200, fmt.Sprintf(`{"result":%s,"messages":null}`, want))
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
