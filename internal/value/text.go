package value

import (
	"iter"
	"math"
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
	// buffer holds the memory that s lies in. It is nil if the Text holds that itself.
	buffer *buffer
	// words is the memory that the Text holds itself, in units of 8 bytes. It is zero
	// for one that a census is not to count or touch: a constant, or part of an input.
	words uint32
	// Mark is Shared in a constant that belongs to no run, which a result may therefore point to.
	Mark
}

// A buffer is memory that several Strings may lie in. It belongs to one run.
type buffer struct {
	Mark
	bytes int // those that are paid for, used or not
	// text is what has been written, if the buffer was made by appending. More may be written, up to
	// bytes in all. The Strings that lie in it never see past their own ends.
	text *strings.Builder
}

// uncounted is the buffer of each part of a constant or an input, whose bytes are not the run's.
var uncounted = &buffer{Mark: Shared}

const textSize, bufferSize, builderSize = 32, 24, 32

func (t *Text) size() int64 { return 8 * int64(t.words) }

func (b *buffer) size() int64 {
	if b.text != nil {
		return int64(b.bytes) + bufferSize + builderSize
	}
	return int64(b.bytes) + bufferSize
}

// held returns the bytes of text that t keeps alive, and that the run is charged for.
func (t *Text) held() int64 {
	if t.buffer != nil {
		return int64(t.buffer.bytes)
	}
	return max(t.size()-textSize, 0)
}

// bufferOf returns the buffer that t lies in. If t holds its bytes itself, it hands them to a new one.
func (rt *Runtime) bufferOf(t *Text) *buffer {
	if t.words == 0 {
		return uncounted
	}
	if t.buffer == nil {
		rt.Charge(bufferSize)
		t.buffer, t.words = &buffer{bytes: int(t.held())}, textSize/8
	}
	return t.buffer
}

// newText returns a String that lies in a buffer, or else holds some bytes of its own, which are paid for.
func (rt *Runtime) newText(s string, own int, in *buffer) Value {
	rt.Charge(textSize)
	if rt.mark == Shared { // A constant has no buffer, so nothing is ever appended to it in place.
		return Value{P: &Text{s: s, Mark: Shared}}
	}
	t := new(Text)
	t.s, t.buffer, t.words = s, in, uint32(min((textSize+int64(own)+7)/8, math.MaxUint32))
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
	if rt.keepsText(s) {
		rt.Keep(int64(len(s)))
		return rt.InputString(s)
	}
	rt.Charge(int64(len(s)))
	return rt.newText(s, len(s), nil)
}

// Substring returns a part of the String whole as a Value. A part that would keep much
// more than itself alive is copied.
func (rt *Runtime) Substring(whole Value, part string) Value {
	const small = 128
	if t := whole.P.(*Text); len(part) > 1 && textSize+t.held() <= max(small, 2*int64(len(part))) {
		return rt.newText(part, 0, rt.bufferOf(t))
	}
	return rt.Copy(part)
}

// Detached returns the content of a String for the host to keep, and charges for it.
// It keeps nothing else alive.
func (rt *Runtime) Detached(v Value) string {
	t := v.P.(*Text)
	if t.buffer == uncounted || t.buffer != nil && t.buffer.bytes > len(t.s) {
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
		all = rt.String(string(text))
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

// ConcatText returns the String a + b. Adding a little at a time to a long string takes amortised
// time in what is added, since the String that has all of its buffer's text grows in place.
func (rt *Runtime) ConcatText(a, b Value) Value {
	left, right := a.Text(), b.Text()
	n := len(left) + len(right)
	switch {
	case n <= shortConcat:
		rt.Scan(n)
		return rt.String(left + right)
	case left == "":
		return Value{P: b.P}
	case right == "":
		return Value{P: a.P}
	}
	in := a.P.(*Text).buffer
	growing := in != nil && in.text != nil && in.text.Len() == len(left)
	if growing && n <= in.bytes {
		rest := Builder{rt: rt, room: in.bytes - len(left), text: in.text}
		rest.Write(right)
		longer := rt.newText(rest.Text(), 0, in)
		rt.extendIndex(a.P.(*Text), longer)
		return longer
	}
	// A String gets room to spare only once it is appended to for the second time, since most never are.
	size := n
	if growing && len(right) <= len(left)/2 {
		size += n / 4
	}
	rt.Charge(bufferSize + builderSize)
	both := rt.NewBuilder(size)
	both.Write(left)
	both.Write(right)
	return rt.newText(both.Text(), 0, &buffer{bytes: size, text: both.text})
}
