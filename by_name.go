package grail

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// Bind binds the declaration with the given name, whether it was made in Go or in text. The value v is:
//
//   - for an input its data, or a pointer to that, and for an entry its argument;
//   - for state a pointer to its place;
//   - for an output a function of one parameter, and for a source one with a result;
//   - for a function its code, as for a [Func].
//
// Code may take a [context.Context] first, and return an error last. If a function's declared result is
// #ok T | #error String, code that returns an error gives the T, and a [Failure] becomes #error.
//
// Any Go type whose shape fits the declared type will do, and a struct may have more fields. An any or a
// [encoding/json.RawMessage] fits every type, and a map[string]any every one that JSON writes as an object. Labels
// come from the policy, and one in a Go type has to flow to the declared label.
//
// A Go type that does not fit is an [ErrSetup]. It is checked only once, so binding for each run is cheap. The
// data is read by the run, as for [Input.Bind], and a part that does not fit is an [ErrData] there.
func (p *Policy) Bind(name string, v any) (Binding, error) {
	if p == nil || p.set == nil {
		return Binding{}, setupError("Bind needs a Policy from NewPolicy or ParsePolicy")
	}
	n := p.bindables()[name]
	if n == nil {
		err := setupError("the policy declares nothing called %q", source.Shorten(name, 60))
		err.Hint = source.Suggest(name, slices.Values(slices.Sorted(maps.Keys(p.bindables()))))
		return Binding{}, err
	}
	host := reflect.ValueOf(v)
	isData := n.Role == policy.Input || n.Role == policy.EntryPoint
	if k := host.Kind(); v == nil || (k == reflect.Func || k == reflect.Pointer) && host.IsNil() && (!isData || n.Result.Kind() != types.Option) {
		return Binding{}, setupError("the %s %s cannot be bound to nil", n.Role, name)
	}
	a := p.adapt(n, host.Type())
	switch {
	case a.err != nil:
		return Binding{}, setupError("%v", a.err)
	case a.indirect && host.IsNil():
		return Binding{}, setupError("the %s %s cannot be bound to nil", n.Role, name)
	case a.indirect:
		return Binding{to: n.handle, impl: &dataByName{host.Elem(), a}}, nil
	case isData:
		return Binding{to: n.handle, impl: &dataByName{host, a}}, nil
	case n.State:
		return Binding{to: n.handle, impl: &stateByName{host.Elem(), a}}, nil
	}
	return Binding{to: n.handle, impl: &codeByName{function{host, shapeOf(a.goType)}, a}}, nil
}

// A nameIndex finds a policy's declarations. It is made when it is first needed.
type nameIndex struct {
	once sync.Once
	all  map[string]*bindable
}

// A bindable is a declaration, with the Go types that have been bound to it by name.
type bindable struct {
	*declared
	goTypes bind.Cache[reflect.Type, adapted]
}

func (p *Policy) bindables() map[string]*bindable {
	p.byName.once.Do(p.indexNames)
	return p.byName.all
}

func (p *Policy) indexNames() {
	p.byName.all = map[string]*bindable{}
	for i := range p.declared {
		if d := &p.declared[i]; d.Role != policy.Result {
			p.byName.all[d.Name] = &bindable{declared: d}
		}
	}
}

// An adapted is a copy of a declaration that has the plans for one Go type, or else says why that does not fit.
type adapted struct {
	declared
	goType   reflect.Type
	indirect bool // whether the plans are for what the Go type points to
	err      error
}

func (p *Policy) adapt(b *bindable, goType reflect.Type) *adapted {
	return b.goTypes.Get(goType, func() adapted {
		a := adapted{declared: *b.declared, goType: goType}
		a.params, a.result, a.recoverable = nil, nil, false
		pl := planning{&a, b.declared, bind.Adapter{Tags: p.set.Tags, Mapping: &p.mapping, RoundTrip: b.State}}
		switch b.Role {
		case policy.Input, policy.EntryPoint:
			a.err = pl.data()
		case policy.State:
			a.err = pl.state()
		default:
			a.err = pl.code()
		}
		if a.err != nil {
			a.err = fmt.Errorf("%s %w", b.Role, a.err)
		}
		return a
	})
}

// A planning is the work of giving an adapted its plans.
type planning struct {
	*adapted
	original *declared
	adapter  bind.Adapter
}

// declares reports whether the declaration was made in Go, with the given type for its part i.
func (p planning) declares(i int, goType reflect.Type) bool {
	parts := p.handle.parts
	if i >= len(parts) {
		return false
	}
	if parts[i].optional {
		return goType == reflect.PointerTo(parts[i].goType)
	}
	return goType == parts[i].goType
}

// planResult plans part i, which enters a script as a t.
func (p planning) planResult(i int, goType reflect.Type, t types.Type) (err error) {
	if p.declares(i, goType) && p.recoverable == p.original.recoverable {
		p.result = p.original.result
		return nil
	}
	p.result, err = p.adapter.Plan(goType, t, p.Name)
	return err
}

// planParam plans part i, which leaves a script as a t.
func (p planning) planParam(i int, goType reflect.Type, t types.Type, name string) error {
	if p.declares(i, goType) {
		p.params = append(p.params, p.original.params[i])
		return nil
	}
	p.adapter.Direction, p.adapter.Unlabelled = bind.FromScript, p.Pure
	plan, err := p.adapter.Plan(goType, t, name)
	p.params = append(p.params, plan)
	return err
}

func (p planning) data() error {
	p.indirect = p.goType.Kind() == reflect.Pointer && (p.declares(0, p.goType.Elem()) ||
		p.Result.Kind() != types.Option && !p.declares(0, p.goType) && p.adapter.Mapping.Converters[p.goType] == nil)
	if p.indirect {
		return p.planResult(0, p.goType.Elem(), p.Result)
	}
	return p.planResult(0, p.goType, p.Result)
}

func (p planning) state() error {
	if p.goType.Kind() != reflect.Pointer {
		return fmt.Errorf("%s needs a pointer to its place, and not a %v", p.Name, p.goType)
	}
	if err := p.planResult(1, p.goType.Elem(), p.Result); err != nil {
		return err
	}
	return p.planParam(0, p.goType.Elem(), p.Result, p.Name)
}

func (p planning) code() error {
	t := p.goType
	if t.Kind() != reflect.Func || t.IsVariadic() || shapeOf(t).results > 1 {
		return fmt.Errorf("%s needs a function with fixed parameters and at most one result besides a bool and an error, and not a %v", p.Name, t)
	}
	s := shapeOf(t)
	takesUnit := len(p.Params) == 1 && p.Params[0].Kind() == types.Unit
	if s.params != len(p.Params) && (s.params > 0 || !takesUnit) {
		return fmt.Errorf("%s is declared with %s, but the Go type %v has %d besides a context, which has to come first", p.Name, parameterCount(len(p.Params), takesUnit), t, s.params)
	}
	for i := range s.params {
		if err := p.planParam(i, t.In(t.NumIn()-s.params+i), p.Params[i], p.Name+"(…)"); err != nil {
			return err
		}
	}
	var goResult reflect.Type
	switch {
	case s.optional:
		goResult = reflect.PointerTo(t.Out(0))
	case s.results > 0:
		goResult = t.Out(0)
	}
	last, result := len(p.Params), p.Result
	givesVariant := p.declares(last, goResult) && !p.original.recoverable // A Union may have the same two cases.
	if ok := bind.OKType(result); !ok.IsZero() && s.returnsError && p.Role != policy.Source && !givesVariant {
		p.recoverable, p.adapter.Around, result = true, result.Label().Floor(), ok
	}
	switch {
	case goResult == nil && (result.Kind() != types.Unit || result.HasStar()):
		return fmt.Errorf("%s is declared with a result, but the Go type %v has none", p.Name, t)
	case goResult == nil:
		return nil
	case p.Role == policy.Output:
		return fmt.Errorf("%s has no result, but the Go type %v has one", p.Name, t)
	case p.Role == policy.Source:
		last = 0
	}
	err := p.planResult(last, goResult, result)
	if err != nil && !s.returnsError && !bind.OKType(result).IsZero() {
		return fmt.Errorf("%w; to give #ok or #error, return the payload of #ok and an error", err)
	}
	return err
}

func parameterCount(n int, takesUnit bool) string {
	switch {
	case takesUnit:
		return "no parameters"
	case n == 1:
		return "1 parameter"
	}
	return fmt.Sprint(n, " parameters")
}

// A byName is an implementation from Policy.Bind.
type byName interface {
	implementation
	boundAs() *adapted
}

func (a *adapted) boundAs() *adapted { return a }

type dataByName struct {
	data reflect.Value
	*adapted
}

func (d *dataByName) invoke(c hostCall, _ []value.Value) value.Value { return c.input(d.data) }
func (d *dataByName) input() reflect.Value                           { return d.data }

type stateByName struct {
	place reflect.Value
	*adapted
}

func (s *stateByName) invoke(c hostCall, args []value.Value) value.Value {
	return c.state(s.place, args)
}

type codeByName struct {
	function function
	*adapted
}

func (b *codeByName) invoke(c hostCall, args []value.Value) value.Value {
	f := &b.function
	if b.Role != policy.Output {
		return f.invoke(c, args)
	}
	var in []reflect.Value
	if f.params > 0 {
		in = append(in, c.argument(args, 0))
	}
	return c.send(func(ctx context.Context) (err error) {
		if f.takesContext {
			in = slices.Insert(in, 0, reflect.ValueOf(ctx))
		}
		if out := f.code.Call(in); f.returnsError {
			err, _ = out[0].Interface().(error)
		}
		return err
	})
}

// A useKey is a declaration, by its index, and a Go type that is bound to it by name.
type useKey struct {
	index    int
	goType   reflect.Type
	indirect bool
}

// An adaptedUse is a use with the plans for one Go type, or else says why that does not fit.
type adaptedUse struct {
	use
	viewable bool // whether a rule can read it
	err      error
}

// useFor returns u with the plans that impl needs.
func (p *Program) useFor(u *use, impl implementation) (*use, error) {
	if d, ok := impl.(*document); ok && d.misreadBy(p.policy) {
		return nil, setupError("the data for %s has labels, and was read by a policy with tags that the program's lacks", u.Name)
	}
	named, ok := impl.(byName)
	if !ok {
		return u, nil
	}
	found := p.adaptedUse(u, named.boundAs())
	if found.err != nil {
		return nil, setupError("%v", found.err)
	}
	return &found.use, nil
}

// adaptedUse plans by the program's own policy, which may have more tags and conversions than the one that made the binding.
func (p *Program) adaptedUse(u *use, bound *adapted) *adaptedUse {
	return p.adapted.Get(useKey{u.index, bound.goType, bound.indirect}, func() adaptedUse {
		a := p.policy.adapt(p.policy.bindables()[u.Name], bound.goType)
		if a.err == nil && a.indirect != bound.indirect {
			return adaptedUse{err: fmt.Errorf("%s has to be bound by a policy that has the Convert of the Go type %v", u.Name, a.goType)}
		}
		if a.err != nil {
			return adaptedUse{err: a.err}
		}
		found := adaptedUse{use: *u}
		found.declared = &a.declared
		found.plan(p.layout)
		found.viewable = found.narrow != nil && found.narrow.Viewable()
		return found
	})
}
