package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/grail-lang/grail"
)

// A wideEvent has 50 fields, of which five are labelled.
type wideEvent struct {
	S0, S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14 string
	N0, N1, N2, N3, N4, N5, N6, N7, N8, N9, N10, N11, N12, N13, N14 int
	F0, F1, F2, F3, F4, F5, F6, F7, F8, F9                          float64
	B0, B1, B2, B3, B4                                              bool
	P0, P1, P2, P3, P4                                              string `grail:",label=pii"`
}

// wideScripts each read six fields, and give the same in Grail and in expr.
var wideScripts = []struct{ name, grail, expr, want string }{
	{"record", `{who = e.P0, kind = e.S1 + e.S2, large = e.N3 > 10 && e.F4 < 9.0 && e.B0}`,
		`{who: e.P0, kind: e.S1 + e.S2, large: e.N3 > 10 && e.F4 < 9.0 && e.B0}`, `{kind = "text 1text 2", large = true, who = "secret 0"}`},
	{"rule", `e.P0 != "" && e.S1 != e.S2 && e.N3 > 10 && e.F4 < 9.0 && e.B0`,
		`e.P0 != "" && e.S1 != e.S2 && e.N3 > 10 && e.F4 < 9.0 && e.B0`, "true"},
}

// wideJSON returns the text of a wideEvent.
func wideJSON() json.RawMessage {
	var members []string
	add := func(n int, format string) {
		for i := range n {
			members = append(members, fmt.Sprintf(format, i))
		}
	}
	add(15, `"S%d":"text %[1]d"`)
	add(15, `"N%d":10%[1]d`)
	add(10, `"F%d":%[1]d.5`)
	add(5, `"B%d":true`)
	add(5, `"P%d":"secret %[1]d"`)
	return []byte("{" + strings.Join(members, ",") + "}")
}

// BenchmarkByName binds an event and runs a script, as a host does for each request.
func BenchmarkByName(b *testing.B) {
	text, input := wideJSON(), grail.NewInput[wideEvent]("e", grail.Low)
	var event wideEvent
	var table map[string]any
	check(b, json.Unmarshal(text, &event))
	check(b, json.Unmarshal(text, &table))
	inGo := newPolicy(b, grail.Tags("pii"), input)
	inText, err := grail.ParsePolicy(inGo.String())
	check(b, err)
	byName := func(v any) func() (grail.Binding, error) {
		return func() (grail.Binding, error) { return inText.Bind("e", v) }
	}
	ways := []struct {
		name   string
		policy *grail.Policy
		bind   func() (grail.Binding, error)
	}{
		{"declared", inGo, func() (grail.Binding, error) { return input.BindPointer(&event), nil }},
		{"declared-copy", inGo, func() (grail.Binding, error) { return input.Bind(event), nil }},
		{"struct", inText, byName(&event)},
		{"map", inText, byName(table)},
		{"text", inText, byName(text)},
	}
	for _, script := range wideScripts {
		for _, way := range ways {
			run := func(tb testing.TB, p *grail.Program) grail.Result {
				binding, err := way.bind()
				check(tb, err)
				result, err := grail.Machine{Clearance: grail.High}.Run(context.Background(), p, binding)
				check(tb, err)
				return result
			}
			b.Run(script.name+"/"+way.name, func(b *testing.B) {
				p := compileGrail(b, script.grail, way.policy)
				if got := run(b, p).String(); got != script.want {
					b.Fatalf("got %s, want %s", got, script.want)
				}
				for b.Loop() {
					run(b, p)
				}
			})
			b.Run("held/"+script.name+"/"+way.name, func(b *testing.B) {
				held := heldByEach(func(int) any {
					p := compileGrail(b, script.grail, way.policy)
					run(b, p) // The first run makes the plans that the program keeps.
					return p
				})
				b.ReportMetric(held, "B/program")
			})
		}
		b.Run(script.name+"/expr", func(b *testing.B) {
			p, err := expr.Compile(script.expr)
			check(b, err)
			for b.Loop() {
				var e map[string]any
				check(b, json.Unmarshal(text, &e))
				_, err := expr.Run(p, map[string]any{"e": e})
				check(b, err)
			}
		})
	}
}
