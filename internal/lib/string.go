package lib

import (
	"iter"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var aString = whole("s", tString)

// shortText is the most that is worked on at once, and not in pieces that are each paid for.
const shortText = 256

var stringFuncs = []*Func{
	{
		Name: "String.of", Params: []Param{whole("x", tA)}, Result: tString, Where: data,
		Doc: "A string as it is, a Json string too. A Decimal has no `d`. Other data is written as a literal.", Cost: "size of the text",
		Run: func(rt *runtime, c *Call, a Args) val {
			switch k := c.Var.Kind(); {
			case k == types.String, k == types.Json && a.X.JSONKind() == value.JSONString:
				return val{P: a.X.P}
			case k == types.Decimal, k == types.Json:
				return rt.Print(*a.X, c.Var, value.JSON)
			}
			return rt.Print(*a.X, c.Var, value.Script)
		},
	},
	{
		Name: "String.length", Params: []Param{aString}, Result: tInt, viewing: viewLength,
		Doc: "The number of code points.", Cost: "n at first, [then 1](limits.md#long-strings)",
		Run: func(rt *runtime, _ *Call, a Args) val { return value.Int(int64(rt.TextLength(*a.X))) },
	},
	{
		Name: "String.slice", Params: []Param{whole("from", tInt), whole("until", tInt), aString}, Result: tString,
		Doc: "The code points from `from` up to `until`, as far as `s` has them.", Cost: "`until` at first, then log n and at most the size of the result",
		Run: func(rt *runtime, _ *Call, a Args) val {
			size := len(a.Z.Text())
			return rt.SliceText(*a.Z, clamp(*a.X, size), clamp(*a.Y, size))
		},
	},
	{
		Name: "String.contains", Params: []Param{whole("part", tString), aString}, Result: tBool, viewing: viewContains,
		Doc: "Whether `part` occurs in `s`.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val { return value.Bool(index(rt, a.Y.Text(), a.X.Text()) >= 0) },
	},
	{
		Name: "String.index_of", Params: []Param{whole("part", tString), aString}, Result: optionOf(tInt),
		Doc: "The number of code points before the first `part`, or `none`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			at := index(rt, a.Y.Text(), a.X.Text())
			return value.Int(int64(rt.CountCodePoints(a.Y.Text()[:max(at, 0)]))), at >= 0
		},
	},
	{
		Name: "String.starts_with", Params: []Param{whole("p", tString), aString}, Result: tBool, viewing: viewStartsWith,
		Doc: "Whether `s` starts with `p`.", Cost: "length of `p`",
		Run: func(rt *runtime, _ *Call, a Args) val {
			p, s := a.X.Text(), a.Y.Text()
			return value.Bool(len(p) <= len(s) && rt.CompareText(s[:len(p)], p) == 0)
		},
	},
	{
		Name: "String.ends_with", Params: []Param{whole("p", tString), aString}, Result: tBool, viewing: viewEndsWith,
		Doc: "Whether `s` ends with `p`.", Cost: "length of `p`",
		Run: func(rt *runtime, _ *Call, a Args) val {
			p, s := a.X.Text(), a.Y.Text()
			return value.Bool(len(p) <= len(s) && rt.CompareText(s[len(s)-len(p):], p) == 0)
		},
	},
	{
		Name: "String.split", Params: []Param{whole("sep", tString), aString}, Result: listOf(tString),
		Doc: "The parts between each `sep`. An empty `sep` gives the code points.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) (out val) {
			s, sep := a.Y.Text(), a.X.Text()
			if len(s) <= 4096 && len(sep) == 1 { // it is quicker to count the parts than to grow the list
				rt.Scan(len(s))
				out = rt.NewList(strings.Count(s, sep) + 1)
			}
			for part := range split(rt, s, sep) {
				if x := rt.Substring(*a.Y, part); !out.TryPush(x) {
					out = rt.Push(out, x)
				}
			}
			return out
		},
	},
	{
		Name: "String.join", Params: []Param{whole("sep", tString), whole("parts", listOf(tString))}, Result: tString,
		Doc: "The parts with `sep` between them.", Cost: "size of the result",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if text, ok := joinShort(rt, a.X.Text(), a.Y); ok {
				return text
			}
			return join(rt, a.X.Text(), func(yield func(string) bool) {
				for _, part := range rt.Items(*a.Y) {
					if !yield(part.Text()) {
						return
					}
				}
			})
		},
	},
	{
		Name: "String.replace", Params: []Param{whole("old", tString), whole("new", tString), aString}, Result: tString,
		Doc: "`s` with `new` for each `old`. An empty `old` matches around every code point.", Cost: "n, and size of the result",
		Run: func(rt *runtime, _ *Call, a Args) val {
			old := a.X.Text()
			if s, with := a.Z.Text(), a.Y.Text(); len(s) <= shortText && len(old) <= 16 && len(with) <= 64 {
				rt.Step(len(s) / 8)
				n := strings.Count(s, old)
				if n == 0 {
					return val{P: a.Z.P}
				}
				rt.Step(2*n + n*len(with)/16)
				rt.Afford(int64(len(s) + n*len(with)))
				return rt.String(strings.Replace(s, old, with, n))
			}
			return join(rt, a.Y.Text(), func(yield func(string) bool) {
				if old == "" && !yield("") {
					return
				}
				for part := range split(rt, a.Z.Text(), old) {
					if !yield(part) {
						return
					}
				}
				if old == "" {
					yield("")
				}
			})
		},
	},
	{
		Name: "String.trim", Params: []Param{aString}, Result: tString,
		Doc: "`s` without white space at either end.", Cost: "the white space, and as `String.slice`",
		Run: func(rt *runtime, _ *Call, a Args) val {
			isSpace := func(r rune) bool {
				rt.Step(1)
				return unicode.IsSpace(r)
			}
			rest := strings.TrimLeftFunc(a.X.Text(), isSpace)
			start := len(a.X.Text()) - len(rest)
			return rt.CutText(*a.X, start, start+len(strings.TrimRightFunc(rest, isSpace)))
		},
	},
	{
		Name: "String.repeat", Params: []Param{whole("n", tInt), aString}, Result: tString,
		Doc: "`s`, `n` times over. It is empty for `n` below 1.", Cost: "size of the result",
		Run: func(rt *runtime, _ *Call, a Args) val {
			s := a.Y.Text()
			if s == "" || a.X.Int() <= 0 {
				return rt.Copy("")
			}
			n := min(a.X.Int(), 1<<62/int64(len(s)))
			rt.Afford(n * int64(len(s)))
			if n > math.MaxInt32/int64(len(s)) {
				value.Stop(source.MemoryLimit, "the text would be past the memory limit of 2 GiB for one that is repeated")
			}
			b := rt.NewBuilder(int(n) * len(s))
			for b.Write(s); len(b.Text()) < int(n)*len(s); {
				rt.Step(1)
				b.Write(b.Text()[:min(len(b.Text()), int(n)*len(s)-len(b.Text()))])
			}
			return b.Value()
		},
	},
	recase("String.lower", "`s` in lower case.", strings.ToLower),
	recase("String.upper", "`s` in upper case.", strings.ToUpper),
}

func recase(name, doc string, convert func(string) string) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: tString, Doc: doc, Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if s := a.X.Text(); len(s) <= shortText {
				rt.Step(len(s) / 2)
				if converted := convert(s); converted != s {
					return rt.String(converted)
				}
				return val{P: a.X.P}
			}
			b := rt.NewBuilder(len(a.X.Text()))
			for piece := range rt.Pieces(a.X.Text()) {
				rt.Step(len(piece) / 2)
				b.Write(convert(piece))
			}
			return b.Value()
		},
	}
}

// index is strings.Index, charged for as it goes.
func index(rt *runtime, s, part string) int {
	// The standard library's search is linear only for short needles, so it is
	// given the start of the needle and each hit is checked and paid for.
	const window, short = 16 << 10, 32
	head := part[:min(len(part), short)]
	for at := 0; at+len(part) <= len(s); {
		text := s[at:min(len(s), at+window+len(head))]
		i := strings.Index(text, head)
		if i < 0 {
			rt.Scan(len(text))
			at += window
			continue
		}
		rt.Step(1 + i>>4)
		at += i
		if len(part) == len(head) || at+len(part) <= len(s) && samePrefix(rt, s[at:], part) {
			return at
		}
		at++
	}
	return -1
}

// samePrefix reports whether s starts with part, and pays for little more than
// the bytes that agree.
func samePrefix(rt *runtime, s, part string) bool {
	for n := 64; len(part) > 0; n *= 2 {
		n = min(n, len(part))
		if rt.CompareText(s[:n], part[:n]) != 0 {
			return false
		}
		s, part = s[n:], part[n:]
	}
	return true
}

func split(rt *runtime, s, sep string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := s; sep != "" || rest != ""; {
			rt.Step(1)
			_, n := utf8.DecodeRuneInString(rest)
			if sep != "" {
				if n = index(rt, rest, sep); n < 0 {
					yield(rest)
					return
				}
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n+len(sep):]
		}
	}
}

// joinShort is String.join in one pass, if the result is short. It reports false if not.
func joinShort(rt *runtime, sep string, parts *val) (val, bool) {
	var room [shortText]byte
	text, n := room[:0], parts.Len()
	if n > shortText/4 {
		return val{}, false
	}
	rt.Step(n)
	for i := range uint64(n) {
		part := parts.PlainItem(i)
		if part == nil || len(text)+len(sep)+len(part.Text()) > shortText {
			return val{}, false
		}
		if i > 0 {
			text = append(text, sep...)
		}
		text = append(text, part.Text()...)
	}
	rt.Scan(len(text))
	return rt.String(string(text)), true
}

// join passes over the parts twice, to pay for the result before it is built.
func join(rt *runtime, sep string, parts iter.Seq[string]) val {
	size, gap := 0, ""
	for part := range parts {
		rt.Afford(int64(size) + int64(len(gap)+len(part)))
		size, gap = size+len(gap)+len(part), sep
	}
	b := rt.NewBuilder(size)
	gap = ""
	for part := range parts {
		b.Write(gap)
		b.Write(part)
		gap = sep
	}
	return b.Value()
}
