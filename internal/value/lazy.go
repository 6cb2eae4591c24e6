package value

import (
	"math"
	"reflect"
	"strings"

	"github.com/grail-lang/grail/label"
)

// A Lazy is the object of a list, a map or a Json that still lies in the host's input. Its parts
// are converted as they are reached, and kept. Like all of an input, it lasts as long as the run.
type Lazy struct {
	Foreign
	Mark
	Origin
	kind   lazyKind
	done   bool  // whether the host's value is no longer needed
	leaves uint8 // how often a leaf was asked for
	length int
	misses int   // how many parts were converted on their own
	next   *Lazy // the one that the run made before

	// built is all of the value once it is done. Until then, a list has its first items there.
	built Value
	// first and others are the parts that were converted on their own, and kept.
	firstKey *Text
	first    Value
	others   map[lazyKey]Slot
}

// An Origin is where a Lazy lies, and how it converts. Only its Reader looks at the other fields.
type Origin struct {
	Reader Reader
	Plan   Object
	Host   reflect.Value
	Around label.Label
	// Root is the plan that a declaration has for a Json. It is nil for a part of a Json.
	Root Object
	// The value is inside item Index of Parent, if that is not nil.
	Parent *Lazy
	Index  int
}

// A Reader converts the parts of inputs. For a part that does not convert, it gives what
// [Runtime.Failing] does.
type Reader interface {
	// Items converts those of a list from some index on, to fill into.
	Items(l *Lazy, from int, into []Value)
	// Entry converts the value of a key. That is costly if it called the host's code, which is not to be
	// called again for it.
	Entry(l *Lazy, key string) (_ Value, found, costly bool)
	// Leaf converts what lies some keys deep in a Json, if that is quick, cannot fail and has no parts.
	Leaf(l *Lazy, keys []Value) (_ Value, ok bool)
	// Whole converts a map or a Json, but takes the parts that [Lazy.Converted] has as they are.
	Whole(l *Lazy) Value
}

type lazyKind uint8

const (
	lazyList lazyKind = iota
	lazyMap
	lazyJSON
)

type lazyKey struct {
	key   string
	index int
}

const lazySize = 240

// ShowParts implements [Holder]. The object itself is kept.
func (l *Lazy) ShowParts(c *Census) int {
	c.Value(l.built)
	c.Value(l.first)
	// Go's order makes no difference to the count.
	for _, s := range l.others {
		c.rt.Step(1)
		c.visit(s.home)
	}
	return 0
}

func (rt *Runtime) newLazy(kind lazyKind, length int) *Lazy {
	rt.Step(2)
	rt.Keep(lazySize)
	l := carve(&rt.inputs.lazies, 8)
	l.kind, l.length, l.next = kind, length, rt.lazies
	rt.lazies = l
	return l
}

// guardIf returns the cast for a container that may hold poisons.
func guardIf(fallible bool) CastID {
	if fallible {
		return guard
	}
	return 0
}

// LazyList returns a list of n items, for n > 0, of which some may fail to convert if fallible is set.
// The caller fills in its [Value.Origin].
func (rt *Runtime) LazyList(n int, fallible bool) Value {
	if n > math.MaxInt32 {
		rt.outOfMemory()
	}
	return view(rt.newLazy(lazyList, n), n, guardIf(fallible))
}

// LazyMap is the same for a map.
func (rt *Runtime) LazyMap(n int, fallible bool) Value {
	return view(rt.newLazy(lazyMap, n), 0, guardIf(fallible))
}

// LazyJSON returns an array or an object with n parts.
func (rt *Runtime) LazyJSON(k JSONKind, n int) Value {
	return Value{N: uint64(k), P: rt.newLazy(lazyJSON, n)}
}

// IsJSON reports whether l stands for an array or an object of a Json.
func (l *Lazy) IsJSON() bool { return l.kind == lazyJSON }

// Converted returns the value of a key if that was converted on its own, and kept. l may be nil.
func (l *Lazy) Converted(key string) (_ Value, found bool) {
	if l == nil {
		return Value{}, false
	}
	if l.firstKey != nil && l.firstKey.s == key {
		return l.first, true
	}
	if s, ok := l.others[lazyKey{key: key}]; ok {
		return *s.at, true
	}
	return Value{}, false
}

// GuardIf returns a new list or map as it may be used, if some of its parts are poisons.
func (v Value) GuardIf(poisoned bool) Value {
	if !poisoned {
		return v
	}
	return view(v.P, v.part(), guard)
}

// Origin returns that of a Lazy.
func (v Value) Origin() *Origin { return &v.P.(*Lazy).Origin }

// Snapshot converts all that still lies in the host's inputs, which may then change. The Reader
// must have stopped making Lazies.
func (rt *Runtime) Snapshot() {
	for l := rt.lazies; l != nil; l = l.next {
		rt.Begin()
		l.whole(rt)
	}
}

// whole returns all of the value. That of a Json may be a [partialJSON].
func (l *Lazy) whole(rt *Runtime) Value {
	switch {
	case l.done:
	case l.kind == lazyList:
		l.extend(rt, l.length)
	default:
		l.built, l.done = l.Reader.Whole(l), true
		l.built.Pin() // all who hold the Lazy see this version
	}
	return l.built
}

// extend converts the items of a list up to n.
func (l *Lazy) extend(rt *Runtime, n int) {
	const batch = 64
	for i, n := l.built.Len(), min(n, l.length); i < n; {
		b := l.room(rt, i, n)
		have := len(b.values)
		more := min(n-i, cap(b.values)-have, batch)
		if l.others != nil { // Any of them may have been converted on its own.
			more = 1
		}
		rt.Step(more)
		b.values = b.values[:have+more] // first, so that a census sees each item as it comes
		if s, ok := l.others[lazyKey{index: i}]; ok {
			b.values[have] = *s.at
		} else {
			l.Reader.Items(l, i, b.values[have:])
		}
		l.built.N, i = l.built.N+uint64(more), i+more
	}
	l.done = l.built.Len() == l.length
}

// room returns the block for item i of a list, when n are wanted. It grows in a few long steps, since the
// length is known.
func (l *Lazy) room(rt *Runtime, i, n int) *block {
	const few = 8
	if i == 0 {
		l.built = rt.inputList(min(l.length, few))
	}
	xs := l.built.P.(*list)
	if len(xs.tail.values) < cap(xs.tail.values) {
		return xs.tail
	}
	if i >= longTail {
		l.built = rt.newList(rt.rope(l.built), min(l.length-i, longTail))
		return l.built.P.(*list).tail
	}
	room := min(l.length, longTail)
	if n <= middling {
		room = min(room, middling)
	}
	grown := rt.inputBlock(room)
	grown.values, xs.tail = append(grown.values, xs.tail.values...), grown
	return grown
}

// alone reports whether one more part is better converted on its own than with all the others. That is
// always so in a Json, since all of one is copied to its full depth.
func (l *Lazy) alone() bool {
	l.misses++
	return l.misses <= 8+l.length/8 || l.kind == lazyJSON
}

// remember keeps a part that was converted on its own.
func (l *Lazy) remember(rt *Runtime, key lazyKey, x Value) Slot {
	if l.others == nil {
		rt.Keep(512)
		l.others = map[lazyKey]Slot{}
	}
	rt.Step(8)
	rt.Keep(int64(128 + len(key.key)))
	s := rt.place(x)
	l.others[lazyKey{strings.Clone(key.key), key.index}] = s
	return s
}

// item returns item i of a list.
func (l *Lazy) item(rt *Runtime, i int) Slot {
	const near = 16
	if have := l.built.Len(); i >= have+near {
		if s, ok := l.others[lazyKey{index: i}]; ok {
			return s
		}
		if l.alone() {
			s := l.remember(rt, lazyKey{index: i}, Value{})
			l.Reader.Items(l, i, s.home.values[s.index:][:1])
			return s
		}
	}
	l.extend(rt, i+1)
	return rt.Item(l.built, i)
}

// cursor converts item i of a list and some after it: more, the further a loop has come.
func (l *Lazy) cursor(rt *Runtime, i int, pending CastID) Value {
	if i >= l.built.Len() {
		l.extend(rt, i+min(max(i, 4), 64))
	}
	return rt.Cursor(view(l.built.P, l.built.part(), pending), i)
}

// entry returns the value of a key in a map or an object. It reports false if that is now to be
// looked for in the whole.
func (l *Lazy) entry(rt *Runtime, key *Text) (s Slot, ok bool) {
	if l.done {
		return s, false
	}
	if rt.Step(2 + len(key.s)>>4); l.firstKey != nil && l.firstKey.s == key.s {
		return SlotOf(&l.first), true
	}
	if l.others != nil {
		s, ok = l.others[lazyKey{key: key.s}]
	}
	if ok || !l.alone() {
		return s, ok
	}
	const few = 6
	x, found, costly := l.Reader.Entry(l, key.s)
	switch _, isText := x.P.(*Text); {
	case !found:
	case l.firstKey == nil && key.words == 0: // it outlasts the run, or is the input's
		l.firstKey, l.first.N, l.first.L, l.first.P = key, x.N, x.L, x.P
		s = SlotOf(&l.first)
	case l.misses <= few && !costly && (x.P == nil || isText): // it is quicker to convert again than to keep
		s = rt.place(x)
	default:
		s = l.remember(rt, lazyKey{key: key.s}, x)
	}
	return s, true
}

// place returns a slot for a part of an input.
func (rt *Runtime) place(x Value) Slot {
	record, room := rt.InputRecord(1)
	room[0] = x
	return record.P.(*block).slot(record.part(), 0)
}

// Built returns a list, a map or a Json in its ordinary form, which may take building it.
func (rt *Runtime) Built(v Value) Value {
	var whole Value
	switch o := v.P.(type) {
	case *Lazy:
		if o.kind == lazyJSON {
			return rt.builtJSON(v, 0)
		}
		whole = o.whole(rt)
	case *partialJSON, *editedJSON:
		return rt.builtJSON(v, 0)
	case *interval:
		whole = o.whole(rt)
	case *packed:
		whole = o.first(rt, v.part())
	default:
		return v
	}
	return view(whole.P, whole.part(), v.Pending())
}
