package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// The pass "options" avoids making an option that is only opened or compared. A call of List.get, Map.get or a
// parser then gives two values: whether there is any content, and the content.
func openOptions(p *ir.Program) (changed bool) {
	var opened map[*ir.Instr]int32 // How many uses of each such call do no more than that.
	for in := range p.All() {
		for _, option := range openedBy(in) {
			if isLookup(option) {
				p.Meter.Take(48)
				source.Put(&opened, option, opened[option]+1)
			}
		}
	}
	o := optionOpener{p}
	for in := range p.All() {
		if isLookup(in) && opened[in] == in.Uses {
			ir.InsertBefore(in.Next, p.New(ir.Found, in.Type.Elem())).Site = in.Site
			in.Op, in.Type, changed = ir.Lookup, boolType, true
			in.Call = in.Call.WithLabels(in.Call.Floor|in.Join, true, p.Meter) // The call adds the label to both values.
			in.Join = 0
		}
	}
	for in := range p.All() {
		changed = o.open(in) || changed
	}
	return changed
}

var boolType, intType = types.NewBase(types.Bool, low), types.NewBase(types.Int, low)

func isLookup(in *ir.Instr) bool {
	return in.Calls(listGet) || in.Calls(mapGet) || in.Op == ir.Prim && in.Call.Func.Try != nil && in.Call.Shallow()
}

// openedBy returns the arguments of in that are options of which it needs only the parts.
func openedBy(in *ir.Instr) []*ir.Instr {
	switch {
	case in.Calls(lib.IsSome), in.Calls(lib.Unwrap):
		return in.Args
	case in.Calls(optionDefault):
		return in.Args[1:]
	case (in.Calls(equals) || in.Calls(differs)) && in.Call.Var.Kind() == types.Option:
		// Comparing reads all of the content, and a scalar or a String has no parts that could fail.
		if k := in.Call.Var.Elem().Kind(); k == types.Int || k == types.Bool || types.Never < k && k <= types.String && !in.Tracked {
			return in.Args
		}
	}
	return nil
}

type optionOpener struct{ *ir.Program }

// open rewrites an instruction that uses an option which is not made. It reports whether it did.
func (o optionOpener) open(in *ir.Instr) bool {
	options := openedBy(in)
	if len(options) == 2 {
		if options[0].Op != ir.Lookup && options[1].Op != ir.Lookup {
			return false
		}
		if in.Tracked {
			o.compareWords(in)
		} else {
			o.compare(in)
		}
		return true
	}
	if len(options) == 0 || options[0].Op != ir.Lookup && options[0].Op != ir.Some {
		return false
	}
	option := options[0]
	switch {
	case in.Calls(lib.IsSome):
		o.ReplaceBy(in, o.isSome(in, option))
	case in.Calls(lib.Unwrap), option.Op == ir.Some:
		o.ReplaceBy(in, o.content(in, option))
	default:
		otherwise := in.Args[0]
		o.ReplaceBy(in, o.choose(in, option, in.Type, func() *ir.Instr { return option.Next }, func() *ir.Instr { return otherwise }))
	}
	return true
}

func (o optionOpener) truth(b bool) *ir.Instr { return o.Const(value.Bool(b), boolType) }

// isSome returns whether an option has content. It puts any instruction that this takes before another.
func (o optionOpener) isSome(before, option *ir.Instr) *ir.Instr {
	switch option.Op {
	case ir.Lookup:
		return option
	case ir.Some:
		return o.truth(true)
	case ir.Const:
		return o.truth(option.Value().IsSome())
	default:
		return o.call(before, lib.IsSome, boolType, option)
	}
}

// content is the same for the content of an option that has some.
func (o optionOpener) content(before, option *ir.Instr) *ir.Instr {
	switch {
	case option.Op == ir.Lookup:
		return option.Next
	case option.Op == ir.Some:
		return option.Args[0]
	case option.Op == ir.Const && option.Value().IsSome():
		return o.Const(*option.Value().PlainField(0), before.Call.Var.Elem())
	default:
		return o.call(before, lib.Unwrap, before.Call.Var.Elem().At(low), option)
	}
}

// call puts a call of f before an instruction. Each argument has the type t, or is the option of t that f opens.
func (o optionOpener) call(before *ir.Instr, f *lib.Func, t types.Type, args ...*ir.Instr) *ir.Instr {
	o.Meter.Take(4 * lib.CallSize)
	params := []types.Type{t, t}[:len(args)]
	if f == lib.IsSome || f == lib.Unwrap || f == optionDefault {
		params[len(params)-1] = types.NewContainer(types.Option, t, low)
	}
	call, _ := f.Instantiate(params) // Each caller gives a type that f takes.
	in := ir.InsertBefore(before, o.New(ir.Prim, call.Result, args...))
	in.Call = call
	return in
}

// choose puts an if before an instruction, whose label it tracks if that does. It returns the value.
func (o optionOpener) choose(before, condition *ir.Instr, t types.Type, then, otherwise func() *ir.Instr) *ir.Instr {
	if bits, isConstant := condition.Scalar(); isConstant && bits != 0 {
		return then()
	} else if isConstant {
		return otherwise()
	}
	open := ir.InsertBefore(before, o.New(ir.If, types.Type{}, condition))
	middle := ir.InsertBefore(before, o.New(ir.Else, types.Type{}, then()))
	end := ir.InsertBefore(before, o.New(ir.End, t, otherwise()))
	open.Pair, middle.Pair, end.Pair = middle, end, open
	open.Stamps, end.Tracked = before.Tracked, before.Tracked
	return end
}

// compare rewrites == or != on two options.
func (o optionOpener) compare(in *ir.Instr) {
	x, y, f := in.Args[0], in.Args[1], in.Call.Func
	elem := in.Call.Var.Elem().At(low)
	// An option that was made is opened first, since reading its content can fail whatever the other has.
	if y.Op != ir.Lookup && y.Op != ir.Some && y.Op != ir.Const {
		x, y = y, x
	}
	o.ReplaceBy(in, o.choose(in, o.isSome(in, x), boolType, func() *ir.Instr {
		first := o.content(in, x)
		return o.choose(in, o.isSome(in, y), boolType,
			func() *ir.Instr { return o.call(in, f, elem, first, o.content(in, y)) },
			func() *ir.Instr { return o.truth(f == differs) })
	}, func() *ir.Instr {
		return o.choose(in, o.isSome(in, y), boolType, func() *ir.Instr { return o.truth(f == differs) }, func() *ir.Instr { return o.truth(f == equals) })
	}))
}

// compareWords rewrites == or != on two options of Ints or Bools. It has no branch, so the result gets every label.
func (o optionOpener) compareWords(in *ir.Instr) {
	var found, words [2]*ir.Instr
	for i, option := range in.Args {
		found[i] = o.isSome(in, option)
		if option.Op == ir.Lookup || option.Op == ir.Some { // A Found is zero if nothing was found.
			words[i] = o.content(in, option)
			continue
		}
		words[i] = o.call(in, optionDefault, intType, o.Const(value.Int(0), intType), option)
	}
	same := o.call(in, minimum, intType, o.call(in, equals, intType, found[:]...), o.call(in, equals, intType, words[:]...))
	if in.Calls(differs) {
		same = o.call(in, lib.Not, boolType, same)
	}
	o.ReplaceBy(in, same)
}
