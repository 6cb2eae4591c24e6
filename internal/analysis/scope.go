package analysis

import (
	"iter"

	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// A binding is a name that a script defines. With those outside it, it is also a scope, and nil
// is the empty scope.
type binding struct {
	name  string
	span  source.Span // of the name
	typed source.Span // where the checker notes its type, if it does
	outer *binding

	// At most one of these is set.
	let     *surface.Binding // its definition, if that is a plain let
	alias   *surface.Alias   // its definition, if it names a type
	derived derivation       // its types, if it is a part of some value
}

// all yields the bindings of a scope from the innermost, hidden ones too.
func (b *binding) all() iter.Seq[*binding] {
	return func(yield func(*binding) bool) {
		for at := b; at != nil; at = at.outer {
			if at.name != "_" && !yield(at) {
				return
			}
		}
	}
}

// Types and values have separate names.
type namespace bool

const (
	valueNames namespace = false
	typeNames  namespace = true
)

func (b *binding) namespace() namespace { return b.alias != nil }

func (b *binding) lookup(name string, in namespace) *binding {
	for at := range b.all() {
		if at.name == name && at.namespace() == in {
			return at
		}
	}
	return nil
}

// define returns a scope with the names of an item added.
func (v *view) define(scope *binding, item surface.Item) *binding {
	switch item := item.(type) {
	case *surface.Alias:
		scope = &binding{name: item.Name, span: v.nameBefore(item.Type.Span.Start, item.Name), outer: scope, alias: item}
	case *surface.Let:
		for i := range item.Bindings {
			if b := &item.Bindings[i]; b.Pattern != nil {
				scope = definePattern(scope, b.Pattern, v.derive(b.Value, scope))
			} else {
				scope = &binding{name: b.Name, span: b.Span, typed: b.Span, outer: scope, let: b}
			}
		}
	case *surface.Do:
		// It binds no names.
	}
	return scope
}

// definePattern returns a scope with the names added that a pattern gives to the parts of a value.
func definePattern(scope *binding, pattern surface.Pattern, value derivation) *binding {
	switch p := pattern.(type) {
	case *surface.NamePattern:
		scope = &binding{name: p.Name, span: p.Pos(), typed: p.Pos(), outer: scope, derived: value}
	case *surface.OptionPattern:
		scope = definePattern(scope, p.Content, value.content())
	case *surface.VariantPattern:
		scope = definePattern(scope, p.Payload, value.payload(p.Name))
	case *surface.ListPattern:
		for _, item := range p.Items {
			scope = definePattern(scope, item, value.content())
		}
		if p.Rest != nil {
			scope = definePattern(scope, p.Rest, value)
		}
	case *surface.RecordPattern:
		for _, f := range p.Fields {
			scope = definePattern(scope, f.Pattern, value.field(f.Name))
		}
	case *surface.LiteralPattern, *surface.OrPattern:
		// They bind no names.
	}
	return scope
}

// members returns the scope of a module's outermost definitions.
func (v *view) members() (scope *binding) {
	if b, ok := v.tree.(*surface.Block); ok {
		for _, item := range b.Items {
			scope = v.define(scope, item)
		}
	}
	return scope
}

// importPath returns the path in let M = import "path", or nil if b has another form.
func importPath(b *surface.Binding) *surface.Literal {
	if b == nil || b.Params != nil || b.Type != nil || b.Pattern != nil {
		return nil
	}
	app, ok := b.Value.(*surface.App)
	if !ok || len(app.Args) != 1 {
		return nil
	}
	name, _ := app.Fun.(*surface.Var)
	path, _ := app.Args[0].Operand.(*surface.Literal)
	if name == nil || name.Name != "import" || path == nil || path.Value.Kind != types.String {
		return nil
	}
	return path
}

// imported returns the module that a binding names, or nil.
func (v *view) imported(b *binding) *view {
	path := importPath(b.let)
	if path == nil || b.outer.lookup("import", valueNames) != nil || v.analysis.Policy.host("import") != nil {
		return nil
	}
	return v.module(path.Value.Text + project.ScriptExtension)
}
