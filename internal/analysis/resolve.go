package analysis

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/surface"
)

// A meaning is what a name stands for. The zero meaning is that of one that is not defined.
type meaning struct {
	binding *binding
	in      *view // the file that has the binding
	host    *policy.Entry
	library *lib.Func
	group   string // of the library or of the host, such as List
}

// module returns the one that m names, or nil.
func (m meaning) module() *view {
	if m.binding == nil {
		return nil
	}
	return m.in.imported(m.binding)
}

// resolve finds a name as the checker does: in the script, then the policy, then the library.
func (v *view) resolve(name string, scope *binding) meaning {
	if b := scope.lookup(name, valueNames); b != nil {
		return meaning{binding: b, in: v}
	}
	if e := v.analysis.Policy.host(name); e != nil {
		return meaning{host: e}
	}
	if lib.IsGroup(name) || v.analysis.Policy.hasGroup(name) {
		return meaning{group: name}
	}
	return meaning{library: v.analysis.Policy.library(name)}
}

// meaningOf resolves a name, a member of a module or a function of the library.
func (v *view) meaningOf(e surface.Expr, scope *binding) meaning {
	const mostParts = 9 // a member of a module that is eight deep
	return v.resolvePath(e, scope, mostParts)
}

func (v *view) resolvePath(e surface.Expr, scope *binding, parts int) meaning {
	if parts == 0 {
		return meaning{}
	}
	switch e := e.(type) {
	case *surface.Var:
		return v.resolve(e.Name, scope)
	case *surface.Field:
		owner := v.resolvePath(e.Record, scope, parts-1)
		if owner.group != "" {
			return v.resolve(owner.group+"."+e.Name, nil)
		}
		if m := owner.module(); m != nil {
			return meaning{binding: m.members().lookup(e.Name, valueNames), in: m}
		}
	default:
	}
	return meaning{}
}

func (v *view) meaningAt(s site) meaning {
	switch s.role {
	case variableRole, memberRole:
		return v.meaningOf(s.expr, s.scope)
	case binderRole, importRole:
		return meaning{binding: s.binder, in: v}
	case moduleRole:
		return v.resolve(s.name, s.scope)
	case typeRole:
		in, scope := v.typeScope(s)
		return meaning{binding: scope.lookup(s.name, typeNames), in: in}
	case otherRole, fieldRole, caseRole, tagRole:
		// These name no definition.
	}
	return meaning{}
}

// typeScope returns where the name of a type is looked up.
func (v *view) typeScope(s site) (*view, *binding) {
	if s.owner == "" {
		return v, s.scope
	}
	if m := v.resolve(s.owner, s.scope).module(); m != nil {
		return m, m.members()
	}
	return nil, nil
}
