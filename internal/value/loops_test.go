package value

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// The texts have broken characters, which appending can complete.
func TestIndexedTextAgreesWithAScan(t *testing.T) {
	piece := rapid.SampledFrom([]string{"a", "é", "𐐀", "\xf0\x90", "\x90", "\x80\x80\x80\x80\x80", strings.Repeat("a", 150)})
	rapid.Check(t, func(t *rapid.T) {
		rt := NewRuntime()
		some := func() string { return strings.Join(rapid.SliceOfN(piece, 1, 5).Draw(t, "pieces"), "") }
		start := strings.Repeat(some(), 600)
		texts := []Value{rt.String(start[:min(len(start), 2000)])}
		for range 30 {
			v := texts[max(0, len(texts)-rapid.IntRange(1, 3).Draw(t, "age"))]
			points := strings.Split(v.Text(), "")
			switch rapid.IntRange(0, 3).Draw(t, "operation") {
			case 0:
				if got := rt.TextLength(v); got != len(points) {
					t.Fatalf("the length is %d, want %d", got, len(points))
				}
			case 1:
				from := rapid.IntRange(0, len(points)).Draw(t, "from")
				until := max(from, len(points)-rapid.IntRange(-2, len(points)).Draw(t, "dropped"))
				part := rt.SliceText(v, from, until)
				if want := strings.Join(points[from:min(until, len(points))], ""); part.Text() != want {
					t.Fatalf("the slice is %q, want %q", part.Text(), want)
				}
				texts = append(texts, part)
			default:
				texts = append(texts, rt.ConcatText(v, rt.String(some())))
			}
		}
	})
}

func TestForcingSharedListsAgreesWithForcingEachItem(t *testing.T) {
	ints := types.NewContainer(types.List, types.NewBase(types.Int, label.Star), 0)
	rapid.Check(t, func(t *rapid.T) {
		rt := NewRuntime()
		var casts []CastID
		for _, check := range []Check{{Join: 8}, {Deny: 1, blame: 1}, {Deny: 2, blame: 2}} {
			casts = append(casts, rt.intern(Node{Inner: rt.intern(Node{Check: check})}))
		}
		items := make([]Value, 300)
		for _, l := range []label.Label{1, 2, 4} {
			items[rapid.IntRange(0, len(items)-1).Draw(t, "secret")].L |= l
		}
		var packed Value
		for _, x := range items {
			packed = rt.Append(packed, x)
		}
		lists := []Value{rt.ListOf(items), packed}
		for range 30 {
			xs := rapid.SampledFrom(lists).Draw(t, "list")
			i := rapid.IntRange(0, xs.Len()).Draw(t, "i")
			switch rapid.IntRange(0, 5).Draw(t, "operation") {
			case 0:
				xs = rt.Slice(xs, i, xs.Len())
			case 1:
				xs = rt.Slice(xs, 0, xs.Len()-i)
			case 2:
				xs = rt.Concat(xs, rapid.SampledFrom(lists[:2]).Draw(t, "other"))
			case 3:
				xs = rt.Cast(rapid.SampledFrom(casts).Draw(t, "cast"), xs)
			case 4:
				xs = rt.Push(xs, Value{L: 16})
			case 5:
				if i < xs.Len() {
					xs = rt.SetItem(xs, i, Value{L: 32})
				}
			}
			lists = append(lists, xs)
			outcome := func(force func(Value, types.Type) label.Label) string {
				var l label.Label
				problem := source.Catch(func() { l = force(xs, ints) })
				if problem != nil {
					return fmt.Sprintf("blame %d from %d", problem.Blame, uint64(problem.Flow.From))
				}
				return fmt.Sprint(uint64(l))
			}
			if got, want := outcome(rt.ForceShared), outcome(rt.Force); got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	})
}

func TestEditedObjectsAgreeWithMaps(t *testing.T) {
	type version struct {
		j     Value
		model map[string]bool
	}
	rapid.Check(t, func(t *rapid.T) {
		rt := NewRuntime()
		versions := []version{{Value{}, map[string]bool{}}}
		for i := range 120 {
			old := versions[len(versions)-1]
			key, operation := rt.String(fmt.Sprint(i)), 0
			if i >= 20 {
				old = versions[len(versions)-rapid.IntRange(1, 2).Draw(t, "age")]
				key, operation = rt.String(fmt.Sprint(rapid.IntRange(0, 40).Draw(t, "key"))), rapid.IntRange(0, 9).Draw(t, "operation")
			}
			want, has := old.model[key.Text()]
			if rt.JSONHas(old.j, key) != has || rt.JSONGet(old.j, key).JSONBool() != want {
				t.Fatalf("the key %s is wrong in %v", key.Text(), old.model)
			}
			next := version{old.j, maps.Clone(old.model)}
			switch {
			case operation < 6:
				next.j, next.model[key.Text()] = rt.JSONSet(old.j, key, JSONOfBool(!want)), !want
			case operation < 9:
				next.j = rt.JSONRemove(old.j, key)
				delete(next.model, key.Text())
			default:
				rt.Built(old.j)
			}
			versions = append(versions, next)
		}
		for _, v := range versions[1:] {
			var parts []Value
			for _, key := range slices.Sorted(maps.Keys(v.model)) {
				parts = append(parts, rt.String(key), JSONOfBool(v.model[key]))
			}
			if !rt.sameJSON(rt.Built(v.j), rt.nest(JSONObject, parts)) {
				t.Fatalf("the object is not %v", v.model)
			}
		}
	})
}
