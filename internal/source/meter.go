package source

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"reflect"
)

// The default limits of a compile, in bytes: on the size of source, and on memory.
const (
	DefaultSize   = 4 << 20
	DefaultMemory = 1 << 30
)

// A Meter bounds one compile. Every stage charges it for memory before taking any, and
// for work that takes none, and it stops the stage by panicking with a *Problem. It is
// also the compile's context. A nil *Meter bounds nothing.
type Meter struct {
	context.Context
	// At is the place in the source that is being worked on.
	At Span

	limit, left int64
	untilPoll   int
	worked      int64 // the units of work that are done, plus untilPoll
}

// NewMeter returns a Meter that allows so many bytes, until ctx ends.
func NewMeter(ctx context.Context, bytes int64) *Meter {
	return &Meter{Context: ctx, limit: bytes, left: bytes}
}

// MeterOf returns ctx if it is a Meter, and otherwise one that only heeds it. A nil ctx
// never ends.
func MeterOf(ctx context.Context) *Meter {
	m, ok := ctx.(*Meter)
	if m != nil {
		return m
	}
	if ok || ctx == nil {
		ctx = context.Background()
	}
	return NewMeter(ctx, math.MaxInt64)
}

// Take charges for n bytes.
func (m *Meter) Take(n int) {
	if m == nil {
		return
	}
	m.left -= int64(n)
	if m.left < 0 {
		m.outOfMemory()
	}
	m.Work(1 + n/64)
}

//go:noinline
func (m *Meter) outOfMemory() {
	panic(&Problem{Kind: MemoryLimit, Span: m.At,
		Message: fmt.Sprintf("compiling this is past the memory limit of %d bytes", m.limit)})
}

// Left returns how many more bytes may be charged.
func (m *Meter) Left() int64 {
	if m == nil {
		return math.MaxInt64
	}
	return m.left
}

// Work counts n units of work, each about that of visiting a node of a tree.
func (m *Meter) Work(n int) {
	if m == nil {
		return
	}
	m.untilPoll -= n
	if m.untilPoll < 0 {
		m.poll()
	}
}

func (m *Meter) poll() {
	const pollEvery = 1024
	m.worked += int64(pollEvery - m.untilPoll)
	m.untilPoll = pollEvery
	Yield()
	err := m.Err()
	if err != nil {
		panic(Stopped(m.Context, err, "compiling"))
	}
}

// Worked returns the units of work that were counted. Taking 64 bytes counts as one.
func (m *Meter) Worked() int64 { return m.worked - int64(m.untilPoll) }

func sizeOf[T any]() int { return int(reflect.TypeFor[T]().Size()) }

// Make is make, charged for.
func Make[T any](m *Meter, n int) []T {
	m.Take(n * sizeOf[T]())
	return make([]T, n)
}

// Append is append, charged for. A slice that is often long is better built as a [List].
func Append[T any](m *Meter, s []T, x T) []T {
	if len(s) == cap(s) {
		grown := Make[T](m, len(s)+max(min(len(s), pageLength), len(s)/4, 1))
		s = grown[:copy(grown, s)]
	}
	return append(s, x)
}

// Put sets a key in a map that is made when it is first needed, as most are not for a short script.
// The caller has paid.
func Put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// A List is a sequence that can get as long as the source. It grows a page at a time,
// so a long one is never copied. The zero List is empty.
type List[T any] struct {
	full [][]T
	last []T
}

const pageLength = 256

// Len returns the number of items.
func (l *List[T]) Len() int { return len(l.full)*pageLength + len(l.last) }

// Expect gives an empty list room for about n items, which spares a short one its growth.
func (l *List[T]) Expect(m *Meter, n int) {
	l.last = Make[T](m, 1<<bits.Len(uint(min(n, pageLength-1))))[:0]
}

// Add appends x. Pointers from [List.At] may no longer point into l.
func (l *List[T]) Add(m *Meter, x T) {
	if len(l.last) == pageLength {
		l.full, l.last = Append(m, l.full, l.last), Make[T](m, pageLength)[:0]
	}
	l.last = Append(m, l.last, x)
}

// At returns item i.
func (l *List[T]) At(i int) *T {
	if page := i / pageLength; page < len(l.full) {
		return &l.full[page][i%pageLength]
	}
	return &l.last[i-len(l.full)*pageLength]
}

// Slice returns the items side by side. It copies only a long list.
func (l *List[T]) Slice(m *Meter) []T {
	if l.full == nil {
		return l.last
	}
	all := Make[T](m, l.Len())[:0]
	for _, page := range l.full {
		m.Work(pageLength / 8)
		all = append(all, page...)
	}
	return append(all, l.last...)
}

// All yields the items in order.
func (l *List[T]) All() iter.Seq2[int, *T] {
	return func(yield func(int, *T) bool) {
		for i := range l.Len() {
			if !yield(i, l.At(i)) {
				return
			}
		}
	}
}
