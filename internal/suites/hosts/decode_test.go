package hosts

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func resultAt(t *testing.T, clearance grail.Label, p *grail.Program, bindings ...grail.Binding) grail.Result {
	t.Helper()
	res, err := grail.Machine{Clearance: clearance}.Run(t.Context(), p, bindings...)
	if err != nil {
		t.Error(grail.Reveal(err))
	}
	return res
}

func decodesTo[T any](t *testing.T, res grail.Result, want T) {
	t.Helper()
	got, err := grail.Decode[T](res)
	diff := cmp.Diff(want, got)
	if err != nil || diff != "" {
		t.Errorf("decoding to %T gives the error %v, and (-want +got):\n%s", want, err, diff)
	}
}

func isHiddenFrom[T any](t *testing.T, res grail.Result) {
	t.Helper()
	var zero T
	got, err := grail.Decode[T](res)
	if !errors.Is(err, grail.ErrClearance) || !cmp.Equal(got, zero) {
		t.Errorf("decoding to %T gives %v and the error %v, want nothing and ErrClearance", zero, got, err)
	}
}

// What Decode remembers about a program depends on the Go type, and not on the value or the clearance.
func TestOneProgramDecodesToManyTypesAtOnce(t *testing.T) {
	type inner struct{ Y string }
	type public struct {
		D      []inner
		Absent *int
		A      int
	}
	type secret struct {
		A int
		B string
	}
	p := harness.Compile(t, `{A = 1, B = "secret"@high, C = true, D = [{X = 1, Y = "one"}, {X = 2, Y = "two"}]}`)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 20 {
				all, some := resultAt(t, grail.High, p), resultAt(t, grail.Low, p)
				decodesTo(t, all, secret{1, "secret"})
				isHiddenFrom[secret](t, some)
				isHiddenFrom[map[string]any](t, some)
				decodesTo(t, some, public{D: []inner{{"one"}, {"two"}}, A: 1})
				_, err := grail.Decode[struct{ C string }](all)
				if !errors.Is(err, grail.ErrData) {
					t.Errorf("decoding a Bool to a string gives %v", err)
				}
			}
		})
	}
	wg.Wait()
	isHiddenFrom[string](t, resultAt(t, grail.Low, harness.Compile(t, `"secret"@high`)))
}

func TestDecodeKeepsNothingOfTheLastValue(t *testing.T) {
	type maybe struct {
		Name  *string
		Items []int
	}
	name := "a"
	first := resultAt(t, grail.Low, harness.Compile(t, `{Name = some "a", Items = [1, 2]}`))
	kept, err := grail.Decode[maybe](first)
	testkit.Check(err)
	decodesTo(t, resultAt(t, grail.Low, harness.Compile(t, `{Items = [3]}`)), maybe{Items: []int{3}})
	decodesTo(t, resultAt(t, grail.Low, harness.Compile(t, `{Items = ([] : List Int)}`)), maybe{Items: []int{}})
	if !cmp.Equal(kept, maybe{&name, []int{1, 2}}) || cap(kept.Items) != 2 {
		t.Errorf("the first value has become %+v", kept)
	}
}

// A selfAware keeps the pointer that it was unmarshalled through.
type selfAware struct {
	text string
	self *selfAware
}

func (s *selfAware) UnmarshalText(text []byte) error {
	s.text, s.self = string(text), s
	return nil
}

func TestAnUnmarshalerMayKeepItsReceiver(t *testing.T) {
	type outer struct{ Parts [1]selfAware }
	var all []outer
	for _, text := range []string{"first", "second"} {
		v, err := grail.Decode[outer](resultAt(t, grail.Low, harness.Compile(t, fmt.Sprintf("{Parts = [%q]}", text))))
		testkit.Check(err)
		all = append(all, v)
	}
	got := all[0].Parts[0].self.text + " " + all[1].Parts[0].self.text
	if got != "first second" {
		t.Errorf("the receivers now hold %q", got)
	}
}

// The parts of a result share allocations. These lengths are on both sides of each size that those have.
func TestListsOfEveryLengthComeOutWhole(t *testing.T) {
	type place struct{ Town string }
	type item struct {
		N     int
		Name  string
		Note  *string
		Place place
		Tags  []string
	}
	n := grail.NewInput[int]("n", grail.Low)
	policy, err := grail.NewPolicy(n)
	testkit.Check(err)
	p := harness.Compile(t, `List.range 0 n |> List.map (fun i -> {
  N = i, Name = $"n{i}", Note = if i % 2 == 0 then some $"o{i}" else none, Place = {Town = $"t{i}"},
  Tags = List.take (i % 3) ["constant", $"g{i}"], Unseen = {a = i, b = "b"}@high,
})`, grail.WithPolicy(policy))
	for _, length := range []int{0, 1, 2, 9, 28, 29, 257, 1 << 15, 1<<15 + 1, 1<<16 + 2} {
		res := resultAt(t, grail.Low, p, n.Bind(length))
		resultAt(t, grail.Low, p, n.Bind(3)) // This run is given the room that the last one used.
		items, err := grail.Decode[[]item](res)
		if err != nil || len(items) != length {
			t.Fatalf("got %d of %d items, and the error %v", len(items), length, err)
		}
		for i, x := range items {
			tags := []string{"constant", fmt.Sprint("g", i)}[:i%3]
			if x.N != i || x.Name != fmt.Sprint("n", i) || x.Place.Town != fmt.Sprint("t", i) || strings.Join(x.Tags, " ") != strings.Join(tags, " ") ||
				(x.Note != nil) != (i%2 == 0) || x.Note != nil && *x.Note != fmt.Sprint("o", i) {
				t.Fatalf("item %d of %d is %+v", i, length, x)
			}
		}
	}
}

// Room is set aside for the fields of a record before it is known to be hidden.
func TestRoomForHiddenPartsIsCharged(t *testing.T) {
	var fields []string
	for i := range 50 {
		fields = append(fields, fmt.Sprintf("f%d = 0", i))
	}
	p := harness.Compile(t, "let one = [{"+strings.Join(fields, ", ")+"}@high] in List.range 0 2000 |> List.map (fun _ -> one)")
	_, err := grail.Machine{Limits: grail.Limits{Memory: 1 << 20}}.Run(t.Context(), p)
	if !errors.Is(err, grail.ErrMemoryLimit) {
		t.Errorf("a result that takes 3 MB gives %v under a limit of 1 MiB", err)
	}
}

func TestEachOfManyClearancesMeansItself(t *testing.T) {
	var tags, items []string
	for i := range 20 {
		tags, items = append(tags, fmt.Sprint("t", i)), append(items, fmt.Sprintf("(%d@t%d : Int)", i, i))
	}
	policy := harness.ParsePolicy(t, "tags "+strings.Join(tags, ", "))
	p := harness.Compile(t, "["+strings.Join(items, ", ")+"]", grail.WithPolicy(policy))
	for range 2 {
		_, err := grail.Machine{Clearance: "unknown"}.Run(t.Context(), p)
		if !errors.Is(err, grail.ErrSetup) {
			t.Errorf("an unknown tag gives %v", err)
		}
		for i, tag := range tags {
			want := "[" + strings.Repeat("<hidden>, ", i) + fmt.Sprint(i) + strings.Repeat(", <hidden>", len(tags)-1-i) + "]"
			got := resultAt(t, grail.Label(tag), p).String()
			if got != want {
				t.Errorf("at %s the result is %s", tag, got)
			}
		}
	}
}

func TestARecordTakesFewAllocations(t *testing.T) {
	if testkit.Racing {
		t.Skip("the race detector makes sync.Pool drop runs")
	}
	type person struct {
		Name, Email string `grail:",label=pii"`
		Age         int
	}
	x := grail.NewInput[person]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), x)
	testkit.Check(err)
	p, in := harness.Compile(t, `{x with Email = "mailto:" + x.Email}`, grail.WithPolicy(policy)), &person{"Ann", "a@example.com", 30}
	n := testing.AllocsPerRun(100, func() {
		out, err := grail.Decode[person](resultAt(t, "pii", p, x.BindPointer(in)))
		if err != nil || out.Email != "mailto:a@example.com" {
			t.Fatalf("got %v and the error %v", out, err)
		}
	})
	// The script makes a record and some text, and the result has its fields and its Strings.
	if n > 4 {
		t.Errorf("a request made %v allocations", n)
	}
}
