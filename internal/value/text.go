package value

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// stride is the most text that is handled between two charges, so that no one
// operation on a long string delays cancellation.
const stride = 32 << 10

// A Text is the object of a String.
type Text struct {
	Foreign
	s string
	// owner is the Text that holds the memory that s lies in, if that is another.
	owner *Text
	// words is the memory that the Text holds itself, in units of 8 bytes. It is zero
	// for one that a census is not to count or touch: a constant, or part of an input.
	words uint32
	Mark
}

const textSize = 32

func (t *Text) size() int64 { return 8 * int64(t.words) }

// Wipe implements [Recyclable]. The bytes of a string cannot be used again.
func (t *Text) Wipe() (room, bytes int) {
	*t = Text{}
	return 0, textSize
}

// root returns the Text that holds the memory of t.
func (t *Text) root() *Text { return cmp.Or(t.owner, t) }

// newText returns a String that holds a buffer of the given size, which is paid for.
func (rt *Runtime) newText(s string, buffer int, owner *Text) Value {
	if rt.Charge(textSize); rt.mark == Shared {
		return Value{P: &Text{s: s}}
	}
	t := rt.makeText()
	t.s, t.owner, t.words = s, owner, uint32(min((textSize+int64(buffer)+7)/8, math.MaxUint32))
	return Value{P: t}
}

// shortTexts has each String of one byte, and then the empty one. All runs share them.
var shortTexts = func() (all [257]Text) {
	for i := range 256 {
		all[i].s = string([]byte{byte(i)})
	}
	return all
}()

func shortest(s string) Value {
	if s == "" {
		return Value{P: &shortTexts[256]}
	}
	return Value{P: &shortTexts[s[0]]}
}

// Copy returns a copy of s as a Value. It is for text from the host, which may be a small
// part of something large, such as the very argument that the script passed.
func (rt *Runtime) Copy(s string) Value {
	if len(s) <= 1 {
		return shortest(s)
	}
	return rt.newText(rt.copyOf(s), len(s), nil)
}

// String returns s as a Value, and charges for it. It is for text that has just been
// made, and that keeps nothing larger alive.
func (rt *Runtime) String(s string) Value {
	if len(s) <= 1 {
		return shortest(s)
	}
	rt.Charge(int64(len(s)))
	return rt.newText(s, len(s), nil)
}

// Substring returns a part of the String whole as a Value. A part that would keep much
// more than itself alive is copied.
func (rt *Runtime) Substring(whole Value, part string) Value {
	const small = 128
	if root := whole.P.(*Text).root(); len(part) > 1 && root.size() <= max(small, 2*int64(len(part))) {
		return rt.newText(part, 0, root)
	}
	return rt.Copy(part)
}

// Detached returns the content of a String for the host to keep, and charges for it.
// It keeps nothing else alive.
func (rt *Runtime) Detached(v Value) string {
	t := v.P.(*Text)
	if t.owner != nil {
		return rt.copyOf(t.s)
	}
	rt.Charge(int64(len(t.s)))
	return t.s
}

func (rt *Runtime) copyOf(s string) string {
	if len(s) <= stride {
		rt.Charge(int64(len(s)))
		return strings.Clone(s)
	}
	b := rt.NewBuilder(len(s))
	b.Write(s)
	return b.Text()
}

// Pieces yields s in short pieces that split no character, and charges for
// scanning each.
func (rt *Runtime) Pieces(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for len(s) > 0 {
			n := min(len(s), stride)
			// If no character starts this near the cut, none runs across it.
			for back := 0; n < len(s) && back < utf8.UTFMax; back++ {
				if utf8.RuneStart(s[n-back]) {
					n -= back
					break
				}
			}
			rt.Scan(n)
			if !yield(s[:n]) {
				return
			}
			s = s[n:]
		}
	}
}

// CompareText is strings.Compare, charged for.
func (rt *Runtime) CompareText(a, b string) int {
	for len(a) > stride && len(b) > stride {
		rt.Scan(stride)
		if order := strings.Compare(a[:stride], b[:stride]); order != 0 {
			return order
		}
		a, b = a[stride:], b[stride:]
	}
	rt.Step(1 + min(len(a), len(b))>>4)
	return strings.Compare(a, b)
}

// A Builder builds a string, and charges for memory before it takes it.
type Builder struct {
	rt   *Runtime
	room int // bytes that are paid for and unused
	text *strings.Builder
}

// NewBuilder returns a Builder with room for size bytes.
func (rt *Runtime) NewBuilder(size int) *Builder {
	rt.Charge(int64(size))
	b := &Builder{rt: rt, room: size, text: new(strings.Builder)}
	b.text.Grow(size)
	return b
}

// Write appends s.
func (b *Builder) Write(s string) {
	if len(s) > b.room {
		old := b.text.String()
		*b = *b.rt.NewBuilder(2*len(old) + len(s) + 16)
		b.Write(old)
	}
	b.room -= len(s)
	for len(s) > stride {
		b.rt.Scan(stride)
		b.text.WriteString(s[:stride])
		s = s[stride:]
	}
	b.rt.Scan(len(s))
	b.text.WriteString(s)
}

// Text returns what was written.
func (b *Builder) Text() string { return b.text.String() }

// Value returns what was written, as a String.
func (b *Builder) Value() Value { return b.rt.newText(b.Text(), b.text.Len()+b.room, nil) }

// SameText is a == b, charged for.
func (rt *Runtime) SameText(a, b string) bool {
	if len(a) <= 64 || len(a) != len(b) {
		return a == b
	}
	return rt.CompareText(a, b) == 0
}

// A draft is a long String that was made by appending, with the buffer that holds it.
type draft struct {
	text   *Text
	buffer *Builder
}

// shortConcat is the longest String that is made by copying all of its parts.
const shortConcat = 256

// Join returns the Strings in parts, run together. Each one whose bit is set in ints is an Int
// instead, and is written in decimal.
func (rt *Runtime) Join(parts []Value, ints uint64) Value {
	var room [shortConcat + len("-9223372036854775808")]byte
	text, i := room[:0], 0
	for ; i < len(parts) && len(text) <= shortConcat; i++ {
		if ints>>i&1 != 0 {
			rt.Step(1)
			text = strconv.AppendInt(text, parts[i].Int(), 10)
		} else if s := parts[i].Text(); len(text)+len(s) <= shortConcat {
			text = append(text, s...)
		} else {
			break
		}
	}
	rt.Step(len(parts)/2 + len(text)>>4)
	var all Value
	if i == 0 { // it may grow in place
		all, i = Value{P: parts[0].P}, 1
	} else {
		all = rt.joined(text)
	}
	for ; i < len(parts); i++ {
		next := parts[i]
		if rt.Step(1); ints>>i&1 != 0 {
			next = rt.String(strconv.FormatInt(next.Int(), 10))
		}
		all = rt.ConcatText(all, next)
	}
	return all
}

// ConcatText returns the String a + b. Adding a little at a time to a long string
// takes amortised time in what is added, since the latest few such strings grow in
// place. The shorter strings that share the buffer never see past their own ends.
func (rt *Runtime) ConcatText(a, b Value) Value {
	left, right := a.Text(), b.Text()
	n := len(left) + len(right)
	if n <= longestKey {
		var room [longestKey]byte
		return rt.joined(append(append(room[:0], left...), right...))
	}
	if n <= shortConcat {
		rt.Scan(n)
		return rt.String(left + right)
	}
	i := slices.IndexFunc(rt.more().drafts[:], func(d draft) bool { return a.P == Object(d.text) })
	var buffer *Builder
	var owner *Text
	switch {
	case i >= 0 && len(right) <= rt.more().drafts[i].buffer.room:
		buffer, owner, left = rt.more().drafts[i].buffer, rt.more().drafts[i].text.root(), ""
	case i >= 0 && len(right) <= len(left)/2:
		buffer = rt.NewBuilder(n + n/4)
	default:
		buffer, i = rt.NewBuilder(n), len(rt.more().drafts)-1
	}
	buffer.Write(left)
	buffer.Write(right)
	var both Value
	if owner != nil {
		both = rt.newText(buffer.Text(), 0, owner)
	} else {
		both = buffer.Value()
	}
	copy(rt.more().drafts[1:i+1], rt.more().drafts[:])
	rt.more().drafts[0] = draft{both.P.(*Text), buffer}
	return both
}
