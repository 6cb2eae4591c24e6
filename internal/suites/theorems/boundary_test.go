package theorems

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// A route is one way for a Go value to reach a script.
type route struct {
	name     string
	declared grail.Declaration // It is for the Go type any, and has the name v.
	read     string            // The expression that gives the value.
	erases   bool              // Whether the value goes inside an interface.
	asJSON   bool
	role     string // Its keyword, if it is declared in text and bound by name.
}

var (
	byInput = route{name: "Bind", declared: grail.NewInput[any]("v", grail.Low), read: "v"}
	byJSON  = route{name: "BindJSON", declared: byInput.declared, read: "v", asJSON: true}
	byState = route{name: "state", declared: grail.NewState[any]("v", grail.Low), read: "!v"}
	byAny   = route{name: "any", declared: byInput.declared, read: "v", erases: true}
	// bySecretAny can hold whatever the other routes can.
	bySecretAny = route{name: "secret any", declared: grail.NewInput[any]("v", "pii"), read: "v", erases: true}

	typedRoutes = []route{
		byInput, byJSON, byState,
		{name: "source", declared: grail.NewSource[any]("v", grail.Low), read: "v ()"},
		{name: "pure function", declared: grail.NewPure[func() any]("v"), read: "v ()"},
		{name: "effect", declared: grail.NewEffect[func() any]("v", grail.Signature{Result: grail.Low}), read: "v ()"},
	}
	logOutput = grail.NewOutput[string]("log", grail.Low)
)

// A crossing is a route, for one Go type under one policy.
type crossing struct {
	route
	t      *rapid.T
	policy *grail.Policy
}

// open reports false if the policy refuses the Go type.
func (r route) open(t *rapid.T, goType reflect.Type, standard bool) (crossing, bool) {
	if !r.erases {
		r.declared = harness.Probe.Retype(r.declared, goType)
	}
	declarations := append(slices.Concat(converts, unions), grail.Tags("pii"), logOutput, r.declared)
	if standard {
		declarations = append(declarations, grail.StandardTypes())
	}
	policy, err := grail.NewPolicy(declarations...)
	return crossing{r, t, policy}, err == nil
}

func (c crossing) compile(body string) *grail.Program {
	return harness.Compile(c.t, "let x = "+c.read+" in "+body, grail.WithPolicy(c.policy))
}

// bind reports false if BindJSON refuses the value, or it has no JSON.
func (c crossing) bind(v reflect.Value) ([]grail.Binding, bool) {
	if c.asJSON {
		text, err := json.Marshal(map[string]any{"v": v.Interface()})
		if err != nil {
			return nil, false
		}
		bindings, err := c.policy.BindJSON(text)
		if err != nil {
			c.keepsSecrets(harness.ShownError(err))
		}
		return bindings, err == nil
	}
	place := reflect.New(v.Type()).Elem()
	if c.erases {
		place = reflect.New(reflect.TypeFor[any]()).Elem()
	}
	place.Set(v)
	if c.role != "" {
		return c.bindByName(place)
	}
	return []grail.Binding{harness.Probe.BindValue(c.declared, place)}, true
}

func (c crossing) keepsSecrets(seen string) {
	for _, mark := range secretMarks {
		if strings.Contains(seen, mark) {
			c.t.Fatalf("by way of %s, a low observer sees %s", c.name, seen)
		}
	}
}

// all returns what a run gives to someone who may see everything. It reports false if the value is refused.
func (c crossing) all(p *grail.Program, tr harness.Trial, v reflect.Value) (harness.Outcome, bool) {
	bindings, ok := c.bind(v)
	if !ok {
		return harness.Outcome{}, false
	}
	tr.Bindings, tr.Clearance = bindings, grail.High
	o := tr.Run(p)
	if !o.Finished() && o.Kind != grail.ErrData {
		c.t.Fatalf("by way of %s, the run fails with %s", c.name, o.Failure)
	}
	return o, o.Finished()
}

// hides checks that a low observer sees no secret, and cannot tell two values apart unless just one run fails.
func (c crossing) hides(p *grail.Program, values [2]reflect.Value) {
	var seen []string
	failures := 0
	for _, v := range values {
		bindings, ok := c.bind(v)
		if !ok {
			continue
		}
		atomic := c.read != "v ()" || c.name == "pure function"
		o, result, err := harness.Trial{Bindings: bindings, Atomic: atomic}.RunFully(p)
		shown := fmt.Sprint(o.Outputs, harness.Shown(result), result.State())
		if err != nil {
			shown, failures = shown+harness.ShownError(err), failures+1
		}
		c.keepsSecrets(shown)
		seen = append(seen, shown)
	}
	if len(seen) == 2 && failures != 1 && seen[0] != seen[1] {
		c.t.Fatalf("by way of %s, a low observer tells two runs apart:\n%s\n%s", c.name, seen[0], seen[1])
	}
}

// projection writes an expression that reads some of e, which has the type typ. If asRule is set, it is a Bool.
func projection(g goTypeMaker, e string, typ types.Type, asRule bool) string {
	within := func(function string) string {
		return fmt.Sprintf("%s (fun e -> %s) (%s)", function, projection(g, "e", typ.Elem(), false), e)
	}
	switch k := typ.Kind(); {
	case k == types.Record:
		fields := maps.Collect(typ.Fields())
		f := fields[g.intn(len(fields))]
		if f.Name == source.RestField {
			return projection(g, fmt.Sprintf("Json.of (%s)", withoutFields(e, typ)), f.Type.Elem(), asRule)
		}
		return projection(g, fmt.Sprintf("(%s).%s", e, source.FieldName(f.Name)), f.Type, asRule)
	case k == types.Variant && g.intn(4) > 0:
		c := maps.Collect(typ.Cases())[g.intn(typ.NumCases())]
		if c.Payload.IsZero() || asRule {
			return fmt.Sprintf("(match %s with %s %s -> true | _ -> false)", e, source.CaseName(c.Name), orEmpty(!c.Payload.IsZero(), "_"))
		}
		return fmt.Sprintf("(match %s with %s e -> some (%s) | _ -> none)", e, source.CaseName(c.Name), projection(g, "e", c.Payload, false))
	case k == types.Json && g.intn(3) > 0:
		return projection(g, fmt.Sprintf("(%s).%s", e, []string{"a", "a", "name", "Name", "A", "b"}[g.intn(6)]), typ, asRule)
	case k == types.Json && (asRule || g.intn(2) == 0):
		return fmt.Sprintf(`(Json.to (%s) ?? "") == "pub0"`, e)
	case k == types.Json:
		return fmt.Sprintf([]string{"%s", "Json.kind (%s)", `if Json.kind (%s) == "object" then Json.remove "a" (%[1]s) else Json.null`}[g.intn(3)], e)
	case k == types.List && (asRule || g.intn(4) == 0):
		return fmt.Sprintf("List.length (%s) > 1", e)
	case k == types.List && g.intn(3) == 0:
		return projection(g, fmt.Sprintf("List.get 0 (%s)", e), types.NewContainer(types.Option, typ.Elem(), typ.Label()), false)
	case k == types.List && g.intn(4) == 0:
		return fmt.Sprintf("(%s) == []", e)
	case k == types.List:
		return within("List.map")
	case k == types.Map && (asRule || g.intn(3) == 0):
		return fmt.Sprintf(`Map.has "pub0" (%s)`, e)
	case k == types.Map && g.intn(2) == 0:
		return fmt.Sprintf("Map.keys (%s)", e)
	case k == types.Map:
		return projection(g, fmt.Sprintf(`Map.get "%s" (%s)`, []string{"pub0", "name", "0"}[g.intn(3)], e), types.NewContainer(types.Option, typ.Elem(), typ.Label()), false)
	case k == types.Option && !asRule:
		return within("Option.map")
	case k == types.String && asRule:
		return fmt.Sprintf(`(%s) == "pub0"`, e)
	case k == types.Int && asRule:
		return fmt.Sprintf("(%s) > 0", e)
	case asRule:
		return fmt.Sprintf("(%s) == (%[1]s)", e)
	}
	return e
}

// withoutFields writes an expression for the open record e, with only its other members.
func withoutFields(e string, typ types.Type) string {
	for _, f := range typ.Fields() {
		if f.Name != source.RestField {
			e = fmt.Sprintf("{(%s) without %s}", e, source.FieldName(f.Name))
		}
	}
	return e
}

// failsAlike checks that whether a bad part of an input fails a run depends only on what the script reads.
func (c crossing) failsAlike(body string, v reflect.Value) {
	plain, logged := c.compile(body), c.compile(`log ""; `+body)
	want, _ := c.all(plain, harness.Trial{}, v)
	check := func(how string, p *grail.Program, tr harness.Trial) {
		if got, _ := c.all(p, tr, v); got.Kind != want.Kind || got.Value != want.Value {
			c.t.Fatalf("by way of %s, %s\ngives %+v\nbut %s it gives %+v", c.name, body, want, how, got)
		}
	}
	check("on the stepper", plain, harness.Trial{Stepper: true})
	check("with a census at every allocation", logged, harness.Trial{Eager: true})
	check("after an output", logged, harness.Trial{})
	check("after an output that is held back", logged, harness.Trial{Atomic: true})
	check("with an unused label", c.compile("let unused = 0@pii in "+body), harness.Trial{})
	if want.Finished() {
		check("before and after an output", c.compile(fmt.Sprintf(`let before = (%s) in log ""; %[1]s`, body)), harness.Trial{})
	}
}

// survivesJSON reports whether the JSON of v has all that scripts see of v.
func (c crossing) survivesJSON(whole *grail.Program, v reflect.Value) bool {
	text, err := json.Marshal(v.Interface())
	read := reflect.New(v.Type())
	if err != nil || json.Unmarshal(text, read.Interface()) != nil {
		return false
	}
	want, ok := c.all(whole, harness.Trial{}, v)
	got, _ := c.all(whole, harness.Trial{}, read.Elem())
	return ok && got.Value == want.Value
}

// savesExactly puts state in a data file, saves it, and loads it again. It reports whether it got that far.
func (c crossing) savesExactly(v reflect.Value) bool {
	c.asJSON = true
	p := c.compile("x")
	bindings, ok := c.bind(v)
	if !ok {
		return false
	}
	_, low, _ := harness.Trial{Bindings: bindings}.RunFully(p)
	if _, err := json.Marshal(low.State()); strings.Contains(fmt.Sprint(low.State()), "<hidden>") != errors.Is(err, grail.ErrClearance) {
		c.t.Fatalf("saving %v gives the error %v", low.State(), err)
	}
	first, result, _ := harness.Trial{Bindings: bindings, Clearance: grail.High}.RunFully(p)
	saved, err := json.Marshal(result.State())
	if !first.Finished() || err != nil {
		return false
	}
	second := harness.Trial{Bindings: harness.BindJSON(c.t, c.policy, string(saved)), Clearance: grail.High}.Run(p)
	if second.Value != first.Value {
		c.t.Fatalf("the state %s is saved as %s, and comes back as %+v", first.Value, saved, second)
	}
	return true
}

// TestPropertyGoTypesKeepSecrets sends values of a generated Go type down every route. The routes agree or
// refuse, and none shows a secret to a low observer.
func TestPropertyGoTypesKeepSecrets(t *testing.T) {
	t.Parallel()
	agreed, cases := map[string]int{}, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		g := goTypeMaker{t, new(int)}
		shape, standard, seed := g.shape(1+g.intn(3)), g.intn(4) > 0, rapid.Uint64().Draw(t, "seed")
		values := [2]reflect.Value{shape.fill(newFiller(seed, 2*seed), false), shape.fill(newFiller(seed, 2*seed+1), false)}
		t.Logf("%v, with StandardTypes %v\n%+v\n%+v", shape.goType, standard, values[0], values[1])

		inAny, _ := byAny.open(t, nil, standard)
		part := projection(g, "x", types.NewBase(types.Json, 0), false)
		inAny.hides(inAny.compile("x"), values)
		inAny.hides(inAny.compile(part), values)
		inAny.hides(inAny.compile(`Json.has "a" x`), values)
		inAny.failsAlike(part, values[0])

		input, accepted := byInput.open(t, shape.goType, standard)
		bodies, whole := []string{"x"}, (*grail.Program)(nil)
		if accepted {
			whole = input.compile("x")
			_, typ := harness.Probe.Term(whole)
			bodies = append(bodies, projection(g, "x", typ, false), projection(g, "x", typ, true))
		}
		for _, r := range typedRoutes {
			c, ok := r.open(t, shape.goType, standard)
			if !ok || r.asJSON && shape.erased {
				continue
			}
			for _, body := range bodies {
				p := c.compile(body)
				c.hides(p, values)
				if !accepted {
					continue
				}
				direct := input.compile(body)
				want, wanted := input.all(direct, harness.Trial{}, values[0])
				got, ok := c.all(p, harness.Trial{}, values[0])
				if !ok || !wanted || r.asJSON && !input.survivesJSON(whole, values[0]) {
					continue
				}
				if got.Value != want.Value {
					t.Fatalf("%s gives %s by way of %s, but %s by way of Bind", body, got.Value, r.name, want.Value)
				}
				agreed[r.name]++
			}
			if r.name == byState.name && !shape.erased && c.savesExactly(values[0]) {
				agreed["saved state"]++
			}
		}
		if !accepted {
			return
		}
		for _, body := range bodies {
			input.failsAlike(body, values[0])
		}
		bindings, _ := input.bind(values[0])
		if harness.Probe.Decides(ctx, grail.Machine{Clearance: grail.High}, harness.Compile(t, "let x = v in "+bodies[2], grail.WithPolicy(input.policy)), bindings...) {
			agreed["short rule"]++ // The stepper has given the same answer, above.
		}
		if _, typ := harness.Probe.Term(whole); standard {
			input.crossesByName(g, typ, bodies, values, agreed)
		}
		secretAny, _ := bySecretAny.open(t, nil, standard)
		want, wanted := input.all(whole, harness.Trial{}, values[0])
		if got, ok := secretAny.all(secretAny.compile("x"), harness.Trial{}, values[0]); ok && wanted && standard {
			if got.JSON != want.JSON {
				t.Fatalf("it is %s inside an any, but %s by way of Bind", got.JSON, want.JSON)
			}
			agreed["any"]++
		}
	})
	t.Log(cases, agreed)
	share := 40 // A small sample strays further.
	if testkit.Thorough() {
		share = 10
	}
	for _, name := range []string{"Bind", "BindJSON", "state", "source", "pure function", "effect", "saved state", "short rule", "any", "by name", "output by name"} {
		if least := cases / share; agreed[name] < least && !t.Failed() {
			t.Errorf("only %d of %d cases were compared by way of %s", agreed[name], cases, name)
		}
	}
}
