package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// The pass "inline" puts the body of a function in place of a call, if the function is small or is called just once.
// Backtraces still show the call, because the instructions get sites that stand for entries in a table.

const (
	// The most instructions that a function may have to be copied to each call, or moved to its one call.
	mostCopied, mostMoved = 32, 256
	// inlineBudget bounds the instructions that are given new sites in all, and so how much the program grows.
	inlineBudget = 50_000
)

type inliner struct {
	*ir.Program
	budget int
	// bodies has what is known of each function that has ended, by its position.
	bodies map[*ir.Instr]body
	open   []body
	copies []*ir.Instr // The copy of each instruction of the body at hand, by its position in that.
}

type body struct {
	size        int
	hasFunction bool
}

func inline(p *ir.Program) (changed bool) {
	n := &inliner{Program: p, budget: inlineBudget, bodies: map[*ir.Instr]body{}}
	for in := range p.All() {
		switch in.Op {
		case ir.Func:
			n.open = source.Append(p.Meter, n.open, body{})
		case ir.Return:
			ended := n.open[len(n.open)-1]
			n.open = n.open[:len(n.open)-1]
			if in.Pair != p.Main {
				p.Meter.Take(64)
				n.bodies[in.Pair] = ended
				n.grow(body{ended.size, true})
			}
		case ir.Call:
			changed = n.call(in) || changed
			n.grow(body{size: 1})
		default:
			n.grow(body{size: 1})
		}
	}
	return changed
}

// grow adds to the function at hand.
func (n *inliner) grow(by body) {
	at := &n.open[len(n.open)-1]
	at.size, at.hasFunction = at.size+by.size, at.hasFunction || by.hasFunction
}

func (n *inliner) call(call *ir.Instr) bool {
	f := call.Args[0]
	if f.Op != ir.Func || f.Function().Group != nil || len(call.Args)-1 != f.Function().Arity || call.Raise != label.Low {
		return false
	}
	b, name := n.bodies[f], f.Function().Name
	var result *ir.Instr
	switch {
	case f.Uses == 1 && name == "" && call.Scope.Op == ir.Loop: // A callback reads as the loop's body, and not as a call.
		result = n.move(f, call)
	case b.size > n.budget:
		return false
	case f.Uses == 1 && b.size <= mostMoved:
		n.budget -= b.size
		n.resite(f.Next, f.Pair, call.Site, name)
		result = n.move(f, call)
	case b.size <= mostCopied && !b.hasFunction:
		n.budget -= b.size
		before := call.Prev
		result = n.copy(f, call)
		n.resite(before.Next, call, call.Site, name)
	default:
		return false
	}
	n.grow(b)
	n.ReplaceBy(call, result)
	return true
}

// move puts the body of f before its one call, and returns the result.
func (n *inliner) move(f, call *ir.Instr) *ir.Instr {
	end, param := f.Pair, f.Next
	for _, arg := range call.Args[1:] {
		n.ReplaceBy(param, arg)
		param = param.Next
	}
	first, last := f.Next, end.Prev
	ir.Remove(f, end)
	ir.MoveBefore(call, first, last)
	return end.Args[0]
}

// copy puts a copy of the body of f before a call, and returns the result.
func (n *inliner) copy(f, call *ir.Instr) *ir.Instr {
	// While this lasts, the position of an instruction in the body is minus one more than its index in copies.
	n.copies = n.copies[:0]
	copyOf := func(in *ir.Instr) *ir.Instr {
		if in.Pos < 0 {
			return n.copies[-in.Pos-1]
		}
		in.Uses++
		return in
	}
	for in := range ir.Between(f, f.Pair) {
		var made *ir.Instr
		if in.Op == ir.Param {
			made = call.Args[1+len(n.copies)]
			made.Uses += in.Uses
		} else {
			made = ir.InsertBefore(call, n.Clone(in))
			for i, arg := range made.Args {
				made.Args[i] = copyOf(arg)
			}
		}
		n.copies = source.Append(n.Meter, n.copies, made)
		in.Pos = -int32(len(n.copies))
	}
	for in := range ir.Between(f, f.Pair) {
		if in.Op != ir.Param {
			made := copyOf(in)
			made.Site = in.Site
			if in.Pair != nil {
				made.Pair = copyOf(in.Pair)
			}
		}
	}
	result := copyOf(f.Pair.Args[0])
	for in := range ir.Between(f, f.Pair) {
		in.Pos = f.Pos
	}
	return result
}

// resite gives the instructions from one until another the sites that they have when inlined at a call. Those in
// functions of their own keep theirs.
func (n *inliner) resite(from, until *ir.Instr, call label.Blame, name string) {
	if call == label.Infallible {
		return
	}
	var was, is label.Blame
	for in := from; in != until; in = in.Next {
		if in.Site != was || is == label.Infallible {
			was, is = in.Site, n.within(in.Site, call, name)
		}
		in.Site = is
		if in.Op == ir.Func {
			in = in.Pair
		}
	}
}

// within returns the site for a construct of the named function, when that is inlined at a call.
func (n *inliner) within(site, call label.Blame, name string) label.Blame {
	if site == label.Infallible { // It is in the host's code, so the script is at the call.
		return call
	}
	entry := ir.InlinedSite{Site: site, Call: call, Function: name}
	if site < 0 { // It was inlined into the function, so the outermost of those calls is what moves.
		entry = n.Inlined[-site-1]
		entry.Call = n.within(entry.Call, call, name)
		n.budget--
	}
	n.Inlined = source.Append(n.Meter, n.Inlined, entry)
	return label.Blame(-len(n.Inlined))
}
