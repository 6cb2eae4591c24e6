package value

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"pgregory.net/rapid"
)

// Generated scripts have short lists and small maps. These tests take long ones
// through every change of representation, beside a plain model, and use old
// versions as freely as new ones.

// An item is an element as the model has it, with its casts already applied.
type item struct {
	N     uint64
	L     label.Label
	Blame label.Blame
}

// A rig is a Runtime with some casts on elements.
type rig struct {
	*Runtime
	t     *rapid.T
	count uint64
}

func newRig(t *rapid.T) *rig { return &rig{Runtime: NewRuntime(), t: t} }

// held is roots for a census.
type held []Value

func (h held) ShowRoots(c *Census) { c.Values(h) }

func (r *rig) intn(n int) int { return rapid.IntRange(0, n-1).Draw(r.t, "") }

// recent returns an index below n, most often the last.
func (r *rig) recent(n int) int { return n - 1 - r.intn(n)*r.intn(2) }

func (r *rig) fresh() (Value, item) {
	r.count++
	l := label.Label(r.count * 7 % 11 / 8) // mostly low
	return Value{N: r.count, L: l}, item{N: r.count, L: l}
}

// cast puts a cast on the elements of v, and returns what it does to an item.
func (r *rig) cast(v Value) (Value, func(item) item) {
	to, p := label.Label(r.intn(4)), label.Blame(1+r.count%16)
	check := Check{Join: to}
	if r.intn(2) == 0 {
		check = CheckBetween(label.Star, to.Gradual(), p).then(check)
	}
	id := r.intern(Node{Inner: r.intern(Node{Check: check})})
	return r.Cast(id, v), func(x item) item {
		switch {
		case x.Blame != 0:
			return x
		case x.L&check.Deny != 0:
			return item{Blame: p}
		}
		return item{N: x.N, L: x.L | to}
	}
}

func (r *rig) read(s Slot) (x item) {
	if p := source.Catch(func() {
		v := r.Read(s)
		x = item{N: v.N, L: v.L}
	}); p != nil {
		x.Blame = p.Blame
	}
	return x
}

func TestListsFollowTheirModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, lists, models := newRig(t), []Value{{}}, [][]item{nil}
		for range 40 {
			i := r.recent(len(lists))
			xs, model := lists[i], slices.Clone(models[i])
			switch r.intn(9) {
			case 6: // which may pack it
				labelled := label.Label(r.intn(2))
				for range 1 + r.intn(40) {
					v, x := r.fresh()
					v.L, x.L = v.L&labelled, x.L&labelled
					xs, model = r.Append(xs, v), append(model, x)
				}
			case 7:
				v, x := r.fresh()
				xs, model = r.Prepend(v, xs), append([]item{x}, model...)
			case 8:
				if rest, known := xs.KnownRest(); known {
					xs = rest
				} else {
					xs = r.Rest(xs)
				}
				model = model[min(1, len(model)):]
			case 0, 1:
				for range 1 + r.intn(30) {
					v, x := r.fresh()
					xs, model = r.Push(xs, v), append(model, x)
				}
			case 2:
				var change func(item) item
				xs, change = r.cast(xs)
				for i := range model {
					model[i] = change(model[i])
				}
			case 3:
				if j := r.intn(len(lists)); len(model) < 500 {
					xs, model = r.Concat(xs, lists[j]), append(model, models[j]...)
				}
			case 4:
				until := len(model) - r.intn(len(model)+1)
				from := r.intn(until + 1)
				xs, model = r.Slice(xs, from, until), model[from:until]
			case 5:
				var moved Value
				for i := range xs.Len() {
					moved = r.PushSlot(moved, r.Item(xs, i))
				}
				xs = moved
			}
			lists, models = append(lists, xs), append(models, model)
		}
		for i, xs := range lists {
			var got []item
			var cursor Value
			for j := range xs.Len() {
				s := cursor.Advance()
				if !s.Found() {
					cursor = r.Cursor(xs, j)
					s = cursor.Advance()
				}
				got = append(got, r.read(s))
			}
			if !slices.Equal(got, models[i]) {
				t.Fatalf("version %d (-model +list):\n%s", i, cmp.Diff(models[i], got))
			}
			balanced(t, r.rope(xs))
		}
	})
}

func balanced(t *rapid.T, tr tree) {
	if tr.branch != nil && tr.height > 0 {
		if lean := tr.left.height - tr.right.height; lean < -1 || lean > 1 {
			t.Fatalf("a branch leans by %d", lean)
		}
		balanced(t, tr.left)
		balanced(t, tr.right)
	}
}

func TestListsLongerThanOneBuffer(t *testing.T) {
	const n = 3*longTail + 5
	rt := NewRuntime()
	var pushed, packed Value
	for i := range n {
		pushed, packed = rt.Push(pushed, Int(int64(i))), rt.Append(packed, Int(int64(i)))
	}
	if _, _, ok := packed.PackedItem(n - 1); !ok {
		t.Error("a list of Ints is not packed")
	}
	for _, xs := range []Value{pushed, packed, rt.Built(packed), rt.Range(0, n), rt.Built(rt.Range(0, n))} {
		for i, x := range rt.Items(xs) {
			if x.Int() != int64(i) {
				t.Fatalf("item %d is %d", i, x.Int())
			}
		}
		if xs.Len() != n {
			t.Errorf("the length is %d", xs.Len())
		}
	}
}

func TestMapsFollowTheirModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, tables, models := newRig(t), []Value{{}}, []map[string]item{{}}
		key := func(i int) Value { return r.String(strings.Repeat("k", i%97%19) + strconv.Itoa(i%97)) }
		agree := func(i int) {
			m, model, got := tables[i], models[i], map[string]item{}
			var keys []string
			for k, s := range r.Entries(m) {
				keys, got[k.Text()] = append(keys, k.Text()), r.read(s)
			}
			if !maps.Equal(got, model) || !slices.IsSorted(keys) || len(keys) != len(model) || m.Size() != len(model) {
				t.Fatalf("version %d has size %d and keys %v (-model +map):\n%s", i, m.Size(), keys, cmp.Diff(model, got))
			}
			for k := range 97 {
				want, has := model[key(k).Text()]
				if s := r.Lookup(m, key(k)); s.Found() != has || has && r.read(s) != want {
					t.Fatalf("version %d is wrong about key %d", i, k)
				}
			}
		}
		for range 40 {
			i := r.recent(len(tables))
			m, model, start := tables[i], maps.Clone(models[i]), r.intn(97)
			switch op := r.intn(5); op {
			case 0, 1:
				set := r.Set
				if op == 1 {
					m.Pin()
					set = func(m, key, x Value) Value { return r.Overwrite(&m, &key, &x) }
				}
				for j := range 1 + r.intn(60) {
					k := key(start + j*j)
					var v Value
					v, model[k.Text()] = r.fresh()
					if m = set(m, k, v); op == 1 && r.intn(3) == 0 {
						gone := key(start + r.intn(9))
						m = r.Overwrite(&m, &gone, nil)
						delete(model, gone.Text())
					}
				}
			case 2:
				for j := range 1 + r.intn(97) {
					m = r.Remove(m, key(start+j))
					delete(model, key(start+j).Text())
				}
			case 3:
				for j := range 1 + 40*r.intn(2) { // one cast, or many with writes between
					if k := key(start + j); j > 0 {
						var v Value
						v, model[k.Text()] = r.fresh()
						m = r.Set(m, k, v)
					}
					var change func(item) item
					m, change = r.cast(m)
					for k, x := range model {
						model[k] = change(x)
					}
				}
			case 4:
				agree(r.intn(len(tables)))
			}
			tables, models = append(tables, m), append(models, model)
			if r.intn(4) == 0 { // forget a version, and let a census drop what only that saw
				i := r.intn(len(tables))
				tables[i], models[i], r.Roots = Value{}, map[string]item{}, held(tables)
				r.newCensus().take()
			}
		}
		for i := range tables {
			agree(i)
		}
	})
}

func TestStringsFollowTheirModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(t)
		texts, models := []Value{r.String("")}, []string{""}
		for n := range 80 {
			i, more := r.recent(len(texts)), strings.Repeat(strconv.Itoa(n), r.intn(100))
			texts, models = append(texts, r.ConcatText(texts[i], r.String(more))), append(models, models[i]+more)
			if r.intn(8) == 0 { // A part lies in the same buffer, and may be appended to as well.
				from, to := r.intn(2)*len(models[i])/4, len(models[i])-r.intn(2)*len(models[i])/4
				texts, models = append(texts, r.Substring(texts[i], texts[i].Text()[from:to])), append(models, models[i][from:to])
			}
		}
		for i, text := range texts {
			if text.Text() != models[i] {
				t.Fatalf("version %d is %q, want %q", i, text.Text(), models[i])
			}
		}
	})
}

func TestConstantStringsAreNeverChanged(t *testing.T) {
	shared := NewSharedRuntime(t.Context(), &Unlimited)
	constant := shared.String(strings.Repeat("a", 1000))
	for range 3 { // In a run, this would leave room to spare.
		constant = shared.ConcatText(constant, shared.String("b"))
	}
	before, rt := *constant.P.(*Text), NewRuntime()
	rt.Roots = held{rt.ConcatText(constant, rt.String("c")), rt.Substring(constant, constant.Text()[1:])}
	rt.newCensus().take()
	if after := *constant.P.(*Text); after != before || after.buffer != nil || uncounted.Mark != Shared {
		t.Errorf("the constant has the buffer %+v and the mark %v", after.buffer, after.Mark)
	}
}
