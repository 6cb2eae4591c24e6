package value

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// stride is the most text that is handled between two charges, so that no one
// operation on a long string delays cancellation.
const stride = 32 << 10

// String returns s as a Value. It charges for the reference alone: s is either
// paid for or not the run's.
func (rt *Runtime) String(s string) Value {
	rt.Charge(16)
	text := &rt.texts.Take(1)[0]
	*text = Text(s)
	return Value{P: text}
}

// Pieces yields s in short pieces that split no character, and charges for
// scanning each.
func (rt *Runtime) Pieces(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for len(s) > 0 {
			n := min(len(s), stride)
			for back := 0; n < len(s) && back < utf8.UTFMax-1 && !utf8.RuneStart(s[n]); back++ {
				n--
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
func (b *Builder) Value() Value { return b.rt.String(b.Text()) }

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

// ConcatText returns the String a + b. Adding a little at a time to a long string
// takes amortised time in what is added, since the latest few such strings grow in
// place. The shorter strings that share the buffer never see past their own ends.
func (rt *Runtime) ConcatText(a, b Value) Value {
	const short = 256
	left, right := a.Text(), b.Text()
	n := len(left) + len(right)
	if n <= short {
		rt.Charge(int64(n))
		rt.Scan(n)
		return rt.String(left + right)
	}
	i := slices.IndexFunc(rt.drafts[:], func(d draft) bool { return a.P == Object(d.text) })
	var buffer *Builder
	switch {
	case i >= 0 && len(right) <= rt.drafts[i].buffer.room:
		buffer, left = rt.drafts[i].buffer, ""
	case i >= 0 && len(right) <= len(left)/2:
		buffer = rt.NewBuilder(n + n/4)
	default:
		buffer, i = rt.NewBuilder(n), len(rt.drafts)-1
	}
	buffer.Write(left)
	buffer.Write(right)
	both := buffer.Value()
	copy(rt.drafts[1:i+1], rt.drafts[:])
	rt.drafts[0] = draft{both.P.(*Text), buffer}
	return both
}
