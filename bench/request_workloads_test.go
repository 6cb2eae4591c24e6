package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/ext"
	"github.com/grail-lang/grail"
)

type lineItem struct {
	SKU          string
	Price, Count int
	Fragile      bool
}

type basket struct{ Items []lineItem }

// newBasket has n items, of which only the third is fragile.
func newBasket(n int) *basket {
	items := make([]lineItem, n)
	for i := range items {
		items[i] = lineItem{SKU: fmt.Sprintf("sku-%05d", i), Price: 100 + i%900, Count: 1 + i%5, Fragile: i == 2}
	}
	return &basket{items}
}

func basketInCEL(rule string) engine[basket] {
	return inCEL(rule, []celVariable[basket]{
		{"Items", cel.ListType(cel.ObjectType("bench.lineItem")), func(b *basket) any { return b.Items }},
	}, ext.NativeTypes(reflect.TypeFor[lineItem]()))
}

// anyThird stops at the third of n structs.
func anyThird(n int) request[basket] {
	return request[basket]{
		name:    "any-third",
		allowed: newBasket(n),
		denied:  newBasket(2),
		grail:   inGrail[basket](`r.Items |> List.any (fun item -> item.Fragile)`),
		expr:    inExpr[basket](`any(Items, .Fragile)`),
		cel:     basketInCEL(`Items.exists(item, item.Fragile)`),
	}
}

// allItems reads two fields of each of 200 structs.
func allItems() request[basket] {
	denied := newBasket(200)
	denied.Items[199].Count = 0
	return request[basket]{
		name:    "all",
		allowed: newBasket(200),
		denied:  denied,
		grail:   inGrail[basket](`List.all (fun item -> item.Count > 0 && item.Price < 1000) r.Items`),
		expr:    inExpr[basket](`all(Items, .Count > 0 && .Price < 1000)`),
		cel:     basketInCEL(`Items.all(item, item.Count > 0 && item.Price < 1000)`),
	}
}

// jsonBody parses a body of 200 items, and then applies the rule of allItems.
func jsonBody(tb testing.TB) request[[]byte] {
	all := allItems()
	encode := func(b *basket) *[]byte {
		body, err := json.Marshal(b)
		check(tb, err)
		return &body
	}
	unmarshalling := func(e engine[basket]) engine[[]byte] {
		return func(tb testing.TB) decider[[]byte] {
			decide := e(tb)
			return func(ctx context.Context, body *[]byte) (bool, error) {
				var b basket
				if err := json.Unmarshal(*body, &b); err != nil {
					return false, err
				}
				return decide(ctx, &b)
			}
		}
	}
	return request[[]byte]{
		name:    "json-body",
		allowed: encode(all.allowed),
		denied:  encode(all.denied),
		grail: func(tb testing.TB) decider[[]byte] {
			policy := newPolicy(tb, grail.NewInput[[]lineItem]("Items", grail.Low))
			program := compileGrail(tb, `List.all (fun item -> item.Count > 0 && item.Price < 1000) Items`, policy)
			return func(ctx context.Context, body *[]byte) (bool, error) {
				bindings, err := policy.BindJSON(*body)
				if err != nil {
					return false, err
				}
				return runGrail(ctx, program, bindings...)
			}
		},
		expr: unmarshalling(all.expr),
		cel:  unmarshalling(all.cel),
	}
}

type headers struct{ Headers map[string]string }

// header reads one of n keys.
func header(n int) request[headers] {
	of := func(tenant string) *headers {
		m := map[string]string{"X-Tenant": tenant}
		for i := range n - 1 {
			m[fmt.Sprint("X-Header-", i)] = fmt.Sprint("value ", i)
		}
		return &headers{m}
	}
	return request[headers]{
		name:    "header",
		allowed: of("acme"),
		denied:  of("other"),
		grail:   inGrail[headers](`(Map.get "X-Tenant" r.Headers ?? "") == "acme"`),
		expr:    inExpr[headers](`Headers["X-Tenant"] == "acme"`),
		cel: inCEL(`Headers["X-Tenant"] == "acme"`, []celVariable[headers]{
			{"Headers", cel.MapType(cel.StringType, cel.StringType), func(h *headers) any { return h.Headers }},
		}),
	}
}

type apiCall struct {
	Method, Path, User, Owner string
	At, Expires               time.Time
}

var apiCallVariables = []celVariable[apiCall]{
	{"Method", cel.StringType, func(c *apiCall) any { return c.Method }},
	{"Path", cel.StringType, func(c *apiCall) any { return c.Path }},
	{"User", cel.StringType, func(c *apiCall) any { return c.User }},
	{"Owner", cel.StringType, func(c *apiCall) any { return c.Owner }},
	{"At", cel.TimestampType, func(c *apiCall) any { return c.At }},
	{"Expires", cel.TimestampType, func(c *apiCall) any { return c.Expires }},
}

func regex() request[apiCall] {
	return request[apiCall]{
		name:    "regex",
		allowed: &apiCall{Path: "/api/v2/users/12345"},
		denied:  &apiCall{Path: "/api/v2/users/me"},
		grail:   inGrail[apiCall](`String.matches "^/api/v[0-9]+/users/[0-9]+$" r.Path`),
		expr:    inExpr[apiCall](`Path matches "^/api/v[0-9]+/users/[0-9]+$"`),
		cel:     inCEL(`Path.matches("^/api/v[0-9]+/users/[0-9]+$")`, apiCallVariables),
	}
}

func contains() request[apiCall] {
	return request[apiCall]{
		name:    "contains",
		allowed: &apiCall{Method: "OPTIONS"},
		denied:  &apiCall{Method: "DELETE"},
		grail:   inGrail[apiCall](`List.contains r.Method ["GET", "HEAD", "OPTIONS", "TRACE"]`),
		expr:    inExpr[apiCall](`Method in ["GET", "HEAD", "OPTIONS", "TRACE"]`),
		cel:     inCEL(`Method in ["GET", "HEAD", "OPTIONS", "TRACE"]`, apiCallVariables),
	}
}

func domainOf(address string) string {
	_, domain, _ := strings.Cut(address, "@")
	return domain
}

// hostCalls calls a pure Go function twice.
func hostCalls() request[apiCall] {
	return request[apiCall]{
		name:    "host-calls",
		allowed: &apiCall{User: "alice@example.com", Owner: "bob@example.com"},
		denied:  &apiCall{User: "eve@example.org", Owner: "bob@example.com"},
		grail: func(tb testing.TB) decider[apiCall] {
			input, domain := grail.NewInput[apiCall]("r", grail.Low), grail.NewPure[func(string) string]("domain")
			program := compileGrail(tb, `domain r.User == domain r.Owner`, newPolicy(tb, input, domain))
			return func(ctx context.Context, c *apiCall) (bool, error) {
				return runGrail(ctx, program, input.BindPointer(c), domain.Bind(domainOf))
			}
		},
		expr: inExpr[apiCall](`domain(User) == domain(Owner)`,
			expr.Function("domain", func(args ...any) (any, error) { return domainOf(args[0].(string)), nil }, domainOf)),
		cel: inCEL(`domain(User) == domain(Owner)`, apiCallVariables,
			cel.Function("domain", cel.Overload("domain_string", []*cel.Type{cel.StringType}, cel.StringType,
				cel.UnaryBinding(func(v ref.Val) ref.Val { return types.String(domainOf(string(v.(types.String)))) })))),
	}
}

func timeAndPrefix() request[apiCall] {
	at := time.Date(2024, 5, 15, 10, 0, 0, 0, time.UTC)
	return request[apiCall]{
		name:    "time-prefix",
		allowed: &apiCall{Path: "/api/orders", At: at, Expires: at.Add(time.Hour)},
		denied:  &apiCall{Path: "/api/orders", At: at, Expires: at.Add(-time.Hour)},
		grail:   inGrail[apiCall](`r.At < r.Expires && String.starts_with "/api/" r.Path`),
		expr:    inExpr[apiCall](`At < Expires && Path startsWith "/api/"`),
		cel:     inCEL(`At < Expires && Path.startsWith("/api/")`, apiCallVariables),
	}
}

var bookingVariables = []celVariable[booking]{
	{"Origin", cel.StringType, func(b *booking) any { return b.Origin }},
	{"Country", cel.StringType, func(b *booking) any { return b.Country }},
	{"Value", cel.IntType, func(b *booking) any { return b.Value }},
	{"Adults", cel.IntType, func(b *booking) any { return b.Adults }},
}

// fourComparisons is the rule of BenchmarkRule.
func fourComparisons() request[booking] {
	return request[booking]{
		name:    "four-comparisons",
		allowed: newBooking(),
		denied:  &booking{Origin: "MOW", Adults: 2},
		grail:   inGrail[booking](strings.ReplaceAll(scriptRule, "b.", "r.")),
		expr:    inExpr[booking](peerRule),
		cel:     inCEL(peerRule, bookingVariables),
	}
}

// compileRule compiles the rule of fourComparisons under a policy or an environment
// that is ready. It runs the result once, which counts any work put off until then.
func compileRule() request[booking] {
	rule := fourComparisons()
	return request[booking]{
		name:    "compile",
		allowed: rule.allowed,
		denied:  rule.denied,
		grail: func(tb testing.TB) decider[booking] {
			input := grail.NewInput[booking]("b", grail.Low)
			policy := grail.WithPolicy(newPolicy(tb, input))
			return func(ctx context.Context, b *booking) (bool, error) {
				program, err := grail.Compile(scriptRule, policy)
				if err != nil {
					return false, err
				}
				return runGrail(ctx, program, input.BindPointer(b))
			}
		},
		expr: func(testing.TB) decider[booking] {
			options, machine := []expr.Option{expr.Env(new(booking)), expr.AsBool()}, new(vm.VM)
			return func(_ context.Context, b *booking) (bool, error) {
				program, err := expr.Compile(peerRule, options...)
				if err != nil {
					return false, err
				}
				return runExpr(machine, program, b)
			}
		},
		cel: func(tb testing.TB) decider[booking] {
			env, a := newCELEnv(tb, bookingVariables), &celActivation[booking]{variables: bookingVariables}
			return func(_ context.Context, b *booking) (bool, error) {
				program, err := planCEL(env, peerRule)
				if err != nil {
					return false, err
				}
				return a.run(program, b)
			}
		},
	}
}

// literalMap looks a key up in a map that the rule writes out, with a default.
func literalMap() request[booking] {
	const limits = `{"NZ": 500, "AU": 900, "US": 1500, "GB": 1200, "DE": 1100, "JP": 800}`
	return request[booking]{
		name:    "literal-map",
		allowed: &booking{Country: "GB", Value: 1000},
		denied:  &booking{Country: "FR", Value: 1000},
		grail:   inGrail[booking](`let limits = ` + limits + ` in r.Value <= (Map.get r.Country limits ?? 100)`),
		expr:    inExpr[booking](`Value <= (` + limits + `[Country] ?? 100)`),
		cel:     inCEL(`Value <= `+limits+`[?Country].orValue(100)`, bookingVariables, cel.OptionalTypes()),
	}
}

type document struct{ Doc map[string]any }

// deepPath reads one string, three keys deep. Beside its path are a list of n
// objects at the first level, and an object of n keys at the second.
func deepPath(n int) request[document] {
	of := func(country string) *document {
		events, settings := make([]any, n), map[string]any{}
		for i := range n {
			events[i] = map[string]any{"id": float64(i), "kind": "view", "tags": []any{"web", "mobile"}}
			settings[fmt.Sprint("setting-", i)] = i%2 == 0
		}
		return &document{map[string]any{
			"events": events,
			"user": map[string]any{
				"name":     "Alice",
				"settings": settings,
				"address":  map[string]any{"city": "Wellington", "country": country},
			},
		}}
	}
	return request[document]{
		name:    "deep-path",
		allowed: of("NZ"),
		denied:  of("AU"),
		grail:   inGrail[document](`let user = Map.get "user" r.Doc ?? Json.null in (Json.to user.address.country ?? "") == "NZ"`),
		expr:    inExpr[document](`Doc.user.address.country == "NZ"`),
		cel: inCEL(`Doc.user.address.country == "NZ"`, []celVariable[document]{
			{"Doc", cel.MapType(cel.StringType, cel.DynType), func(d *document) any { return d.Doc }},
		}),
	}
}
