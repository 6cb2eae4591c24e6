// Package lower translates a term of the cast calculus to the compiler's intermediate representation. It
// does no optimisation, so every label that the types leave open is tracked at run time.
package lower

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Term fills in p, which has only its Casts and its Meter so far. The term has the given type, and was made by
// cast insertion. At a limit it panics with a problem that says which construct it had reached.
func Term(p *ir.Program, t cast.Term, typ types.Type) {
	l := &lowerer{Program: p, vars: map[*cast.Var]*ir.Instr{}, pc: low}
	problem := source.Catch(func() {
		p.Main = p.New(ir.Func, types.Type{})
		p.Main.Detail = &ir.Function{}
		l.last = p.Main
		l.close(p.Main, ir.Return, typ, l.term(t))
	})
	if problem != nil {
		problem.Blame = l.latest
		panic(problem)
	}
	p.Label, p.Checks = typ.Label(), l.checks.Slice(p.Meter)
}

const low = label.Gradual(label.Low)

// What lowering charges, in bytes, besides the instructions.
const (
	variableSize = 48 // An entry in a map.
	detailSize   = 64 // An [ir.Detail].
)

type lowerer struct {
	*ir.Program
	last *ir.Instr // The end of the list so far.
	vars map[*cast.Var]*ir.Instr
	// recursiveCasts has the casts around each function of a let rec, from the inside out.
	recursiveCasts map[*cast.Var][]*cast.Cast

	pc     label.Gradual // The static PC.
	site   label.Blame   // The construct at hand.
	latest label.Blame   // The last site that was not in the host's code.

	checks  source.List[ir.Check]
	checked map[ir.Check]bool
	// scalars lets a long script share its constants.
	scalars   map[scalar]*ir.Instr
	constants int
	unit      *ir.Instr
}

type scalar struct {
	kind  types.Kind
	label label.Gradual
	bits  uint64
}

// emit adds an instruction whose value has the type t.
func (l *lowerer) emit(op ir.Op, t types.Type, args ...*ir.Instr) *ir.Instr {
	in := l.New(op, t, args...)
	in.Tracked = t.Label() == label.Star && op.HasValue()
	l.append(in)
	return in
}

func (l *lowerer) append(in *ir.Instr) {
	in.Site, in.Prev = l.site, l.last
	l.last.Next, l.last = in, in
}

// at notes the construct that the next instructions come from.
func (l *lowerer) at(site label.Blame) {
	l.site = site
	if site != label.Infallible {
		l.latest = site
	}
}

// close ends the block that open starts.
func (l *lowerer) close(open *ir.Instr, op ir.Op, t types.Type, result *ir.Instr) *ir.Instr {
	end := l.emit(op, t, result)
	end.Pair, open.Pair = open, end
	return end
}

// stamp joins a label to the value of in. If its type has a specific label, that says it all.
func stamp(in *ir.Instr, l label.Label) *ir.Instr {
	if in.Tracked {
		in.Join |= l
	}
	return in
}

func (l *lowerer) bind(v *cast.Var, to *ir.Instr) {
	l.Meter.Take(variableSize)
	l.vars[v] = to
}

func (l *lowerer) noteCheck(c ir.Check) {
	if !l.checked[c] {
		l.Meter.Take(2 * variableSize)
		source.Put(&l.checked, c, true)
		l.checks.Add(l.Meter, c)
	}
}

// An unfinished is an if whose second branch is being lowered, or a cast of what is being lowered.
type unfinished struct {
	term cast.Term
	open *ir.Instr // The If.
	pc   label.Gradual
}

// term lowers t, and returns its value. The last part of a let, an if or a cast can go on for as long as
// the source does, so it is reached by a loop and not by recursion.
func (l *lowerer) term(t cast.Term) *ir.Instr {
	var outer source.List[unfinished]
	var result *ir.Instr
	for result == nil {
		switch u := t.(type) {
		case *cast.Let:
			l.bind(u.Var, l.term(u.Bound))
			t = u.Body
		case *cast.LetRec:
			l.letRec(u)
			t = u.Body
		case *cast.If:
			pc := l.pc
			outer.Add(l.Meter, unfinished{u, l.firstBranch(u), pc})
			t = u.Else
		case *cast.Cast:
			if c, ok := u.Term.(*cast.Const); ok {
				result = l.cast(u, l.constant(c.Value))
			} else {
				outer.Add(l.Meter, unfinished{term: u})
				t = u.Term
			}
		default:
			result = l.leaf(t)
		}
	}
	for i := outer.Len() - 1; i >= 0; i-- {
		u := outer.At(i)
		if c, ok := u.term.(*cast.Cast); ok {
			result = l.cast(c, result)
			continue
		}
		branch := u.term.(*cast.If)
		result = stamp(l.emit(ir.End, branch.Type.Stamp(branch.Label), result), branch.Label.Floor())
		u.open.Pair.Pair, result.Pair, l.pc = result, u.open, u.pc
	}
	return result
}

// firstBranch lowers an if as far as its else, and returns the If.
func (l *lowerer) firstBranch(t *cast.If) *ir.Instr {
	condition := l.term(t.Cond)
	l.at(t.Site)
	open := l.emit(ir.If, types.Type{}, condition)
	if t.Label == label.Star {
		open.Stamps, open.Raises, open.Raise = true, true, l.pc.Floor()
	}
	l.pc = l.pc.Join(t.Label)
	open.Pair = l.emit(ir.Else, types.Type{}, l.term(t.Then))
	return open
}

// leaf lowers a term that does not end in another.
func (l *lowerer) leaf(t cast.Term) *ir.Instr {
	switch t := t.(type) {
	case *cast.Var:
		return l.variable(t)
	case *cast.Const:
		return l.constant(t.Value)
	case *cast.Lam:
		return l.function(l.declare(t), t)
	case *cast.App:
		return l.call(t)
	case *cast.Ref:
		return l.ref(t)
	case *cast.Deref:
		return l.deref(t)
	case *cast.Assign:
		return l.assign(t)
	case *cast.Prim:
		var room [3]*ir.Instr
		args := l.terms(room[:0], t.Args)
		l.at(t.Site)
		in := stamp(l.emit(ir.Prim, t.Call.Result, args...), t.Call.Floor)
		in.Call = t.Call
		return in
	case *cast.Build:
		return l.build(t)
	case *cast.Field:
		return l.field(t)
	case *cast.Tag:
		return l.tag(t)
	case *cast.Payload:
		return l.payload(t)
	case *cast.With:
		return l.with(t)
	case *cast.Loop:
		return l.loop(t)
	case *cast.Cast, *cast.If, *cast.Let, *cast.LetRec: // These end in another term.
	case *cast.Addr, *cast.Blame, *cast.Data, *cast.Prot: // Only a run makes these.
	}
	panic("lower: the term is not one that cast insertion makes")
}

// terms lowers some terms in order, and appends their values to a slice.
func (l *lowerer) terms(values []*ir.Instr, terms []cast.Term) []*ir.Instr {
	if len(terms) > cap(values)-len(values) {
		l.Meter.Take(8 * len(terms))
		values = slices.Grow(values, len(terms))
	}
	for _, t := range terms {
		values = append(values, l.term(t))
	}
	return values
}

func (l *lowerer) constant(c types.Constant) *ir.Instr {
	if c.Kind == types.Decimal {
		l.Meter.Take(256 + 16*len(c.Text)) // Parsing it takes as long as filling this much memory.
	} else if c.Kind == types.String {
		l.Meter.Take(value.Size)
	}
	return l.sharedConstant(value.Constant(c), types.NewBase(c.Kind, low))
}

// sharedConstant returns a Const of a base type. In a long script, equal scalars are one.
func (l *lowerer) sharedConstant(v value.Value, t types.Type) *ir.Instr {
	const few = 32
	l.constants++
	if v.P != nil || l.constants < few {
		return l.Const(v, t)
	}
	key := scalar{t.Kind(), t.Label(), v.N}
	if l.scalars[key] == nil {
		l.Meter.Take(variableSize)
		source.Put(&l.scalars, key, l.Const(v, t))
	}
	return l.scalars[key]
}

func (l *lowerer) unitValue() *ir.Instr {
	if l.unit == nil {
		l.unit = l.Const(value.Value{}, types.NewBase(types.Unit, low))
	}
	return l.unit
}

// coercion returns what a cast has to do at run time, and whether that can fail.
func (l *lowerer) coercion(c *cast.Cast) (id value.CastID, fallible bool) {
	projections := l.Casts.Projections
	id = l.CastBetween(&ir.Coercion{From: c.Coercion.Source(), To: c.Coercion.Target(), Blame: c.Coercion.Blame()})
	return id, l.Casts.Projections != projections
}

func (l *lowerer) cast(c *cast.Cast, x *ir.Instr) *ir.Instr {
	from, to := c.Coercion.Source(), c.Coercion.Target()
	id, fallible := l.coercion(c)
	if fallible {
		l.noteCheck(ir.Check{Site: c.Coercion.Blame()})
	}
	if id == 0 && !from.HasStar() && !to.HasStar() {
		return x
	}
	if x.Op == ir.Const && id == 0 && from.Kind().IsBase() && from.Label() == low { // It is labelled low already.
		return l.sharedConstant(x.Value(), to)
	}
	return l.emitCast(x, from, to, c.Coercion.Blame())
}

func (l *lowerer) emitCast(x *ir.Instr, from, to types.Type, blame label.Blame) *ir.Instr {
	in := stamp(l.emit(ir.Cast, to, x), from.Label().Floor())
	if in.Join != label.Low {
		from = from.At(low)
	}
	l.Meter.Take(detailSize)
	in.Detail = &ir.Coercion{From: from, To: to, Blame: blame}
	return in
}
