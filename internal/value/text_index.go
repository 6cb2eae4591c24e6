package value

import (
	"sort"
	"unicode/utf8"
)

// This file counts and finds the code points of a String. A long String gets an index, which it shares with
// its slices and with what is appended to it in place. So a loop scans each byte once.

// A textIndex has the number of code points before evenly spaced places in a text, as far as it has been read.
type textIndex struct {
	s       string
	spacing int   // in bytes
	counts  []int // counts[k] is the number of code points before place(k)
	// The first lastEnd bytes have lastCount code points. A loop tends to ask for the same length at each turn.
	lastEnd, lastCount int
}

// An indexedText says where a String starts in the text of an index. That is never inside a code point.
type indexedText struct {
	index *textIndex
	start int
}

const (
	// leastIndexed is the length in bytes below which a scan is about as quick as an index.
	leastIndexed  = 512
	leastSpacing  = 128
	textIndexSize = 80
)

// indexOf returns the index of a long String, and starts one if there is none.
func (rt *Runtime) indexOf(t *Text) indexedText {
	texts := &rt.more().texts
	if known, ok := texts.get(rt, t); ok {
		return known
	}
	// An input may be far longer than the memory limit. Its index still takes only a small part of that.
	mostCounts := max(rt.Limits.Memory/1024, 1)
	spacing := max(leastSpacing, int(int64(len(t.s))/mostCounts))
	rt.Charge(textIndexSize)
	fresh := indexedText{index: &textIndex{s: t.s, spacing: spacing, counts: []int{0}}}
	texts.age()
	texts.put(rt, t, fresh, int64(len(t.s)))
	return fresh
}

// knownIndex returns the index of a String, if it has one.
func (rt *Runtime) knownIndex(t *Text) (indexedText, bool) {
	if len(t.s) < leastIndexed || rt.extra == nil || rt.extra.texts.recent == nil && rt.extra.texts.older == nil {
		return indexedText{}, false
	}
	return rt.extra.texts.get(rt, t)
}

// shareIndex notes where a new String lies in an index.
func (rt *Runtime) shareIndex(v Value, in indexedText) {
	rt.extra.texts.age()
	rt.extra.texts.put(rt, v.P.(*Text), in, textSize)
}

// extendIndex gives longer, which was made by appending to t in place, any index that t has.
func (rt *Runtime) extendIndex(t *Text, longer Value) {
	if known, ok := rt.knownIndex(t); ok && len(known.index.s) == len(t.s) {
		known.index.s = longer.Text()
		rt.shareIndex(longer, known)
	}
}

// place returns an offset at or just before k times the spacing that is not inside a code point. It
// looks at no later byte, so appending to the text does not move it.
func (x *textIndex) place(k int) int {
	at := k * x.spacing
	for back := range min(utf8.UTFMax, at) {
		if utf8.RuneStart(x.s[at-back]) {
			return at - back
		}
	}
	return at
}

// readMore adds the count for the next place.
func (x *textIndex) readMore(rt *Runtime) {
	k := len(x.counts)
	if k == cap(x.counts) {
		rt.Charge(8 * 2 * int64(k))
		x.counts = append(make([]int, 0, 2*k), x.counts...)
	}
	x.counts = append(x.counts, x.counts[k-1]+rt.CountCodePoints(x.s[x.place(k-1):x.place(k)]))
}

// lastPlace returns the number of the last place that is before the offset end, or 0 if there is none.
func (x *textIndex) lastPlace(end int) int { return max(end-1, 0) / x.spacing }

// count returns the number of code points in the first end bytes.
func (x *textIndex) count(rt *Runtime, end int) int {
	switch end {
	case 0:
		return 0
	case x.lastEnd:
		return x.lastCount
	}
	k := x.lastPlace(end)
	for len(x.counts) <= k {
		x.readMore(rt)
	}
	x.lastEnd, x.lastCount = end, x.counts[k]+rt.CountCodePoints(x.s[x.place(k):end])
	return x.lastCount
}

// find returns the length of the first n code points of the first end bytes.
func (x *textIndex) find(rt *Runtime, n, end int) int {
	last := x.lastPlace(end)
	for len(x.counts) <= last && x.counts[len(x.counts)-1] <= n {
		x.readMore(rt)
	}
	known := min(len(x.counts), last+1)
	rt.bisect(known)
	k := sort.Search(known, func(k int) bool { return x.counts[k] > n }) - 1
	at, left := x.place(k), n-x.counts[k]
	if k+1 < known && x.counts[k+1]-x.counts[k] == x.place(k+1)-at { // Each code point here is one byte.
		return at + left
	}
	return at + rt.skipCodePoints(x.s[at:end], left)
}

// CountCodePoints is utf8.RuneCountInString, charged for.
func (rt *Runtime) CountCodePoints(s string) (n int) {
	if len(s) <= stride {
		rt.Scan(len(s))
		return utf8.RuneCountInString(s)
	}
	for piece := range rt.Pieces(s) {
		n += utf8.RuneCountInString(piece)
	}
	return n
}

// skipCodePoints returns the length in bytes of the first n code points of s.
func (rt *Runtime) skipCodePoints(s string, n int) int {
	for i := range s {
		if n <= 0 {
			return i
		}
		n--
		if n%8 == 0 {
			rt.Step(1)
		}
	}
	return len(s)
}

// TextLength returns the number of code points in a String.
func (rt *Runtime) TextLength(v Value) int {
	t := v.P.(*Text)
	if len(t.s) < leastIndexed {
		return rt.CountCodePoints(t.s)
	}
	in := rt.indexOf(t)
	return in.index.count(rt, in.start+len(t.s)) - in.index.count(rt, in.start)
}

// SliceText returns the code points of a String from one index until another, as far as it has them.
// Neither index is negative.
func (rt *Runtime) SliceText(v Value, from, until int) Value {
	if from >= until {
		return shortest("")
	}
	start := rt.textOffset(v.P.(*Text), from)
	if s := v.Text(); until-from < leastSpacing || len(s) < leastIndexed {
		return rt.CutText(v, start, start+rt.skipCodePoints(s[start:], until-from))
	}
	return rt.CutText(v, start, rt.textOffset(v.P.(*Text), until))
}

// textOffset returns the length in bytes of the first n code points of a String.
func (rt *Runtime) textOffset(t *Text, n int) int {
	switch {
	case n >= len(t.s):
		return len(t.s)
	case n < leastSpacing || len(t.s) < leastIndexed:
		return rt.skipCodePoints(t.s, n)
	}
	in := rt.indexOf(t)
	return in.index.find(rt, in.index.count(rt, in.start)+n, in.start+len(t.s)) - in.start
}

// CutText is [Runtime.Substring] for the bytes between two offsets, neither of which is inside a code point.
// Unless the part is copied, it shares any index that the whole has.
func (rt *Runtime) CutText(whole Value, start, end int) Value {
	part := rt.Substring(whole, whole.Text()[start:end])
	if end-start < leastIndexed || part.P.(*Text).buffer == nil {
		return part
	}
	if known, ok := rt.knownIndex(whole.P.(*Text)); ok {
		rt.shareIndex(part, indexedText{known.index, known.start + start})
	}
	return part
}
