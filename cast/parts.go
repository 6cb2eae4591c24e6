package cast

import "slices"

// Parts returns the subterms of t. The first so many are its operands: the holes
// of its frames F, which reduce from left to right before t does.
func Parts(t Term) (parts []Term, operands int) { return AppendParts(nil, t) }

// AppendParts is like [Parts], but appends the subterms to a slice.
func AppendParts(to []Term, t Term) (parts []Term, operands int) {
	switch t := t.(type) {
	case *Lam:
		return append(to, t.Body), 0
	case *App:
		return append(to, t.Fun, t.Arg), 2
	case *If:
		return append(to, t.Cond, t.Then, t.Else), 1
	case *Let:
		return append(to, t.Bound, t.Body), 1
	case *Ref:
		return append(to, t.Init), 1
	case *Deref:
		return append(to, t.Ref), 1
	case *Assign:
		return append(to, t.Ref, t.Value), 2
	case *Prot:
		return append(to, t.Body), 0
	case *Cast:
		return append(to, t.Term), 1
	case *LetRec:
		return append(append(to, t.Body), t.Funs...), 0
	case *Prim:
		return append(to, t.Args...), len(t.Args)
	case *Build:
		return append(to, t.Items...), len(t.Items)
	case *Data:
		return append(to, t.Items...), 0
	case *Field:
		return append(to, t.Record), 1
	case *Tag:
		return append(to, t.Variant), 1
	case *Payload:
		return append(to, t.Variant), 1
	case *With:
		return append(append(to, t.Record), t.Items...), 1 + len(t.Items)
	case *Loop:
		parts = to
		for _, part := range []Term{t.Init, t.List, t.Current, t.Body} {
			if part != nil {
				parts = append(parts, part)
			}
		}
		return parts, len(parts) - len(to) - 1
	case *Addr, *Blame, *Const, *Var:
		// They have no parts.
	}
	return to, 0
}

// Plug returns t with the given subterms in place of its [Parts].
func Plug(t Term, p []Term) Term {
	switch t := t.(type) {
	case *Lam:
		return edit(t, func(t *Lam) { t.Body = p[0] })
	case *App:
		return edit(t, func(t *App) { t.Fun, t.Arg = p[0], p[1] })
	case *If:
		return edit(t, func(t *If) { t.Cond, t.Then, t.Else = p[0], p[1], p[2] })
	case *Let:
		return &Let{t.Var, p[0], p[1]}
	case *Ref:
		return edit(t, func(t *Ref) { t.Init = p[0] })
	case *Deref:
		return edit(t, func(t *Deref) { t.Ref = p[0] })
	case *Assign:
		return edit(t, func(t *Assign) { t.Ref, t.Value = p[0], p[1] })
	case *Prot:
		return edit(t, func(t *Prot) { t.Body = p[0] })
	case *Cast:
		return &Cast{p[0], t.Coercion}
	case *LetRec:
		return &LetRec{t.Vars, p[1:], p[0]}
	case *Prim:
		return &Prim{t.Call, p, t.Site}
	case *Build:
		return edit(t, func(t *Build) { t.Items = p })
	case *Data:
		return &Data{p, t.Keys}
	case *Field:
		return edit(t, func(t *Field) { t.Record = p[0] })
	case *Tag:
		return &Tag{p[0], t.Type}
	case *Payload:
		return edit(t, func(t *Payload) { t.Variant = p[0] })
	case *With:
		return edit(t, func(t *With) { t.Record, t.Items = p[0], p[1:] })
	case *Loop:
		return edit(t, func(t *Loop) {
			for _, part := range []*Term{&t.Init, &t.List, &t.Current, &t.Body} {
				if *part != nil {
					*part, p = p[0], p[1:]
				}
			}
		})
	case *Addr, *Blame, *Const, *Var:
		// They have no parts.
	}
	return t
}

func edit[T any](t *T, change func(*T)) *T {
	c := *t
	change(&c)
	return &c
}

// Subst returns t[x := v], where v is closed.
func Subst(t Term, x *Var, v Term) Term {
	if t == Term(x) {
		return v
	}
	parts, operands := Parts(t)
	scope := parts // those in which x is free
	switch t := t.(type) {
	case *Data:
		return t // it is closed
	case *Lam:
		if t.Param == x {
			return t
		}
	case *LetRec:
		if slices.Contains(t.Vars, x) {
			return t
		}
	case *Let:
		if t.Var == x {
			scope = parts[:operands]
		}
	case *Loop:
		if t.Item == x || t.Acc == x {
			scope = parts[:operands]
		}
	case *Addr, *App, *Assign, *Blame, *Build, *Cast, *Const, *Deref, *Field, *If, *Payload, *Prim, *Prot, *Ref, *Tag, *Var, *With:
		// They bind no variables.
	}
	changed := false
	for i, part := range scope {
		parts[i] = Subst(part, x, v)
		changed = changed || parts[i] != part
	}
	if !changed {
		return t
	}
	return Plug(t, parts)
}
