package main

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A trial is a service whose locator and destinations can be made to fail.
type trial struct {
	*testing.T
	handler   http.Handler
	down      string // the destination that fails
	delivered []string
}

func newTrial(t *testing.T) *trial {
	tr := &trial{T: t}
	s, err := newService(world{
		consent: func(user string) []string {
			return map[string][]string{"ann": tags, "bo": {"location", "ads"}}[user]
		},
		locate: func(_ context.Context, ip string) (string, error) {
			if ip == "192.0.2.9" {
				return "", errors.New("cannot locate " + ip)
			}
			return "NZ", nil
		},
		deliver: func(_ context.Context, destination string, message json.RawMessage) error {
			if destination == tr.down {
				return errors.New("refused")
			}
			tr.delivered = append(tr.delivered, destination+" "+string(message))
			return nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	tr.handler = s.routes()
	return tr
}

func (tr *trial) expect(method, path, body string, status int, answer string) {
	tr.Helper()
	w := httptest.NewRecorder()
	tr.handler.ServeHTTP(w, httptest.NewRequest(method, path, strings.NewReader(body)))
	if w.Code != status || !strings.Contains(w.Body.String(), answer) {
		tr.Errorf("%s %s: want %d %q, got %d %s", method, path, status, answer, w.Code, w.Body)
	}
}

func (tr *trial) upload(schema, script string, status int, answer string) {
	tr.Helper()
	body, err := json.Marshal(map[string]any{"schema": json.RawMessage(schema), "script": script})
	if err != nil {
		tr.Fatal(err)
	}
	tr.expect("PUT", "/tenants/shop/pipeline", string(body), status, answer)
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestRouting(t *testing.T) {
	const (
		purchase = `{"kind": "purchase", "ip": "192.0.2.1", "email": "a@example.com", "total-cents": 450, "coupon": "TEA"}`
		details  = `"details":{"coupon":"TEA","total-cents":450}`

		analytics   = `analytics {"contact":null,` + details + `,"location":"NZ","name":"Bought"}`
		newsletter  = `newsletter {"contact":"a@example.com","details":null,"location":null,"name":"Bought"}`
		advertising = `advertising {"contact":"a@example.com","details":null,"location":"NZ","name":"Bought"}`
	)
	for _, c := range []struct {
		name, user, event, down string
		status                  int
		want                    []string
	}{
		{"full consent", "ann", purchase, "", 202, []string{analytics, newsletter, advertising}},
		{"some consent", "bo", purchase, "", 202, []string{analytics, `advertising {"contact":null,"details":null,"location":"NZ","name":"Bought"}`}},
		{"no consent", "cy", purchase, "", 202, []string{`analytics {"contact":null,` + details + `,"location":null,"name":"Bought"}`}},
		{"a destination refuses", "ann", purchase, "analytics", 202, []string{newsletter, advertising}},
		{"the locator fails", "bo", `{"kind": "view", "ip": "192.0.2.9"}`, "", 202,
			[]string{`analytics {"contact":null,"details":{},"location":null,"name":"Viewed"}`}},
		{"the event does not fit", "ann", `{"kind": "refund", "ip": "192.0.2.1"}`, "", 422, nil},
		{"the event is not JSON", "ann", `{"kind": `, "", 422, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			tr := newTrial(t)
			tr.down = c.down
			tr.upload(read(t, "schema.json"), read(t, "script.grail"), 204, "")
			tr.expect("POST", "/tenants/shop/users/"+c.user+"/events", c.event, c.status, "")
			if diff := cmp.Diff(c.want, tr.delivered); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestRefusedUploads(t *testing.T) {
	tr, schema := newTrial(t), read(t, "schema.json")
	tr.upload(schema, `analytics {name = "x", details = some (Json.of {event without ip})}`, 422, "the field `email` is still there")
	tr.upload(schema, `if event.ip == "192.0.2.1" then analytics {name = "x"}`, 422, "implicit flow from location to low")
	tr.upload(schema, `analytics {name = event.knd}`, 422, "did you mean `kind`")
	tr.upload(strings.Replace(schema, `"contact"`, `"health"`, 1), "()", 422, "/properties/email")
	tr.upload(`{"$ref": "https://example.com/event.json"}`, "()", 422, "$ref")
	tr.expect("PUT", "/tenants/shop/pipeline", "{", 400, "")
	tr.expect("POST", "/tenants/shop/users/ann/events", "{}", 404, "")
}
