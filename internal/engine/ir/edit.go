package ir

import (
	"reflect"
	"sync"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A firstInstrs is room for all the instructions of a short script. They are the largest part of what compiling
// one allocates, so the room is pooled. It is zero while it is in the pool.
type firstInstrs [64]Instr

var spareInstrs = sync.Pool{New: func() any { return new(firstInstrs) }}

// Release lets another program have the room of p. No instruction of p may be used afterwards.
func (p *Program) Release() {
	if p.first != nil {
		clear(p.first[:min(p.made, len(p.first))])
		spareInstrs.Put(p.first)
	}
	*p = Program{}
}

// New returns an instruction that is not in the list yet.
func (p *Program) New(op Op, t types.Type, args ...*Instr) *Instr {
	if p.first == nil {
		p.Meter.Take(int(reflect.TypeFor[firstInstrs]().Size()))
		p.first = spareInstrs.Get().(*firstInstrs)
		p.spare = p.first[:]
	} else if len(p.spare) == 0 { // Allocating several at once is quicker.
		p.spare = source.Make[Instr](p.Meter, min(p.made/2, 128))
	}
	in := &p.spare[0]
	p.spare = p.spare[1:]
	p.made++
	in.Op, in.Type = op, t
	p.SetArgs(in, args...)
	return in
}

// SetArgs gives an instruction a copy of some arguments.
func (p *Program) SetArgs(in *Instr, args ...*Instr) {
	room := in.room[:]
	if len(args) > len(room) {
		room = source.Make[*Instr](p.Meter, len(args))
	}
	in.Args = room[:copy(room, args)]
}

// Const returns a constant.
func (p *Program) Const(v value.Value, t types.Type) *Instr {
	p.Meter.Take(value.Size)
	in := p.New(Const, t)
	in.Detail = &Constant{v}
	return in
}

// InsertBefore puts a new instruction in the list, in the block that at is in or closes. It has at's site.
func InsertBefore(at, in *Instr) *Instr {
	in.Site, in.Scope, in.Pos, in.Depth = at.Site, at.Scope, at.Pos, at.Depth
	MoveBefore(at, in, in)
	return in
}

// MoveBefore puts the instructions from first to last, which are not in the list, before another.
func MoveBefore(at, first, last *Instr) {
	first.Prev, last.Next = at.Prev, at
	at.Prev.Next, at.Prev = first, last
}

// Remove takes the instructions from first to last out of the list. They still lead to their old neighbours, so a
// walk that is at one of them can go on.
func Remove(first, last *Instr) {
	first.Prev.Next, last.Next.Prev = last.Next, first.Prev
}

// ReplaceBy turns an instruction into a Copy of x, with the Join that it had.
func (p *Program) ReplaceBy(in, x *Instr) {
	in.Op, in.Call, in.Detail, in.Raises = Copy, nil, nil, false
	p.SetArgs(in, x)
}

// Source returns the value that in is a plain Copy of, or else in.
func Source(in *Instr) *Instr {
	for in.Op == Copy && in.Join == 0 {
		in = in.Args[0]
	}
	return in
}

// SkipCopies has the arguments of in name the values that they are plain Copies of.
func SkipCopies(in *Instr) {
	for i, arg := range in.Args {
		in.Args[i] = Source(arg)
	}
}

// CastOf returns what a Cast has to do at run time, besides its Join. That is zero if it is nothing.
func (p *Program) CastOf(in *Instr) value.CastID { return p.CastBetween(in.Coercion()) }

// CastBetween returns the run-time form of a coercion, and charges for any that is new.
func (p *Program) CastBetween(c *Coercion) value.CastID {
	const castSize = 384
	known := p.Casts.Len()
	id := p.Casts.Between(c.From, c.To, c.Blame)
	p.Meter.Take(castSize * (p.Casts.Len() - known))
	return id
}

// Clone returns a copy of an instruction that is not in the list yet. It has the same arguments and the same Pair.
func (p *Program) Clone(in *Instr) *Instr {
	made := p.New(in.Op, in.Type)
	*made = *in
	p.SetArgs(made, in.Args...)
	if iteration, ok := in.Detail.(*Iteration); ok { // Passes change it, unlike the other details.
		p.Meter.Take(32)
		own := *iteration
		made.Detail = &own
	}
	return made
}
