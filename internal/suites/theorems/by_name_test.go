package theorems

import (
	"reflect"
	"slices"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file has the routes of TestPropertyGoTypesKeepSecrets that go through Policy.Bind.

// namedRoutes are declared in text, by their role.
var namedRoutes = []route{
	{name: "input by name", role: "input", read: "v"},
	{name: "any by name", role: "input", read: "v", erases: true},
	{name: "source by name", role: "source", read: "v ()"},
	{name: "state by name", role: "state", read: "!v"},
}

// declaredAs returns the crossing in which v has the given type, and so has the output o if that is possible.
func (c crossing) declaredAs(r route, typ types.Type) (crossing, bool) {
	written := typ.Format(label.Tags{"pii"})
	text := r.role + " v : " + written
	if !typ.HasStar() {
		text += "\noutput o : " + written
	}
	policy, err := grail.NewPolicy(append(slices.Concat(converts, unions), grail.Tags("pii"), logOutput, grail.StandardTypes(), grail.Declare(text))...)
	if err != nil && !(r.role == "state" && typ.HasStar()) {
		c.t.Fatal(err)
	}
	return crossing{r, c.t, policy}, err == nil
}

// bindByName reports false if the Go type of place is refused.
func (c crossing) bindByName(place reflect.Value) ([]grail.Binding, bool) {
	v := place.Addr()
	if c.role == "source" {
		v = reflect.MakeFunc(reflect.FuncOf(nil, []reflect.Type{place.Type()}, false), func([]reflect.Value) []reflect.Value { return []reflect.Value{place} })
	} else if c.role == "input" && !c.erases {
		v = place
	}
	b, err := c.policy.Bind("v", v.Interface())
	return []grail.Binding{b}, err == nil
}

// crossesByName sends values down those routes. The crossing c is the input that Go declares for them, and has the type typ.
func (c crossing) crossesByName(g goTypeMaker, typ types.Type, bodies []string, values [2]reflect.Value, agreed map[string]int) {
	r := namedRoutes[g.intn(len(namedRoutes))]
	if r.erases && typ.Kind() == types.Option { // The pointer to the any would be taken for the option, so a source returns it.
		r.role, r.read = "source", "v ()"
	}
	if named, ok := c.declaredAs(r, typ); ok {
		for _, body := range bodies {
			p := named.compile(body)
			named.hides(p, values)
			want, wanted := c.all(c.compile(body), harness.Trial{}, values[0])
			got, ok := named.all(p, harness.Trial{}, values[0])
			if ok && wanted && got.Value != want.Value {
				c.t.Fatalf("%s gives %s by way of %s, but %s by way of Bind", body, got.Value, r.name, want.Value)
			}
			if ok && wanted {
				agreed["by name"]++
			}
			if ok && r.role == "input" {
				named.failsAlike(body, values[0])
			}
		}
	}

	// A policy that leaves the labels out, or the fields, must not uncover what the Go type keeps secret.
	low := label.Low.Gradual()
	others := types.Field{Name: source.RestField, Type: types.NewContainer(types.Map, types.NewBase(types.Json, low), low)}
	for _, careless := range []types.Type{typ.Uniform(low), types.NewBase(types.Json, low), types.NewRecord([]types.Field{others}, low)} {
		named, _ := c.declaredAs(r, careless)
		named.hides(named.compile("x"), values)
	}
	if !typ.HasStar() && c.leavesByName(typ, values[0]) {
		agreed["output by name"]++
	}
}

// leavesByName sends v to an output that takes its Go type, and checks that the output gets what state of that type
// would. It reports whether it got that far.
func (c crossing) leavesByName(typ types.Type, v reflect.Value) bool {
	var got reflect.Value
	receive := reflect.MakeFunc(reflect.FuncOf([]reflect.Type{v.Type()}, nil, false), func(in []reflect.Value) []reflect.Value {
		got = in[0]
		return nil
	}).Interface()
	careless, _ := c.declaredAs(namedRoutes[0], typ.Uniform(label.Low.Gradual()))
	if _, err := careless.policy.Bind("o", receive); err == nil && typ.Floor() != label.Low {
		c.t.Fatalf("a Go type with labels is bound to an output that has none")
	}

	named, _ := c.declaredAs(namedRoutes[0], typ)
	state, isState := byState.open(c.t, v.Type(), true)
	in, fits := named.bind(v)
	out, err := named.policy.Bind("o", receive)
	if !isState || !fits || err != nil {
		return false
	}
	place := reflect.New(v.Type()).Elem()
	place.Set(v)
	_, errSent := grail.Machine{}.Run(ctx, named.compile("o x"), append(in, out)...)
	_, errSaved := grail.Machine{}.Run(ctx, state.compile("v := x"), harness.Probe.BindValue(state.declared, place))
	if errSent != nil || errSaved != nil {
		return false
	}
	whole := c.compile("x")
	sent, _ := c.all(whole, harness.Trial{}, got)
	saved, _ := c.all(whole, harness.Trial{}, place)
	if sent.Value != saved.Value {
		c.t.Fatalf("an output that is bound by name gets %s, but state gets %s", sent.Value, saved.Value)
	}
	return true
}
