package grail_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

type (
	Stamp struct{ Created time.Time }
	Extra struct {
		Level uint8 `grail:",label=finance"`
	}
	code string

	employee struct {
		Stamp
		*Extra   `grail:",label=pii"`
		Name     string           `json:"name,omitempty"`
		Salary   int64            `json:"pay" grail:"salary,label=finance"`
		Codes    []code           `grail:"codes,label={pii,finance}"`
		Scores   map[code]float32 `json:"first-scores"`
		Boss     *string          `grail:",label=pii"`
		Pair     [2]bool
		Password string `json:"-"`
		Skipped  func() `grail:"-"`
		private  int
	}
)

// through declares an input x of type T, and runs a script on a value.
func through[T any](t *testing.T, src string, value T) (grail.Result, error) {
	t.Helper()
	x := grail.NewInput[T]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii", "finance"), x)
	if err != nil {
		t.Fatal(err)
	}
	return grail.Machine{Clearance: grail.High}.Run(ctx, harness.Compile(t, src, grail.WithPolicy(policy)), x.Bind(value))
}

func TestGoValuesGoInAndComeOut(t *testing.T) {
	boss := "b"
	in := employee{
		Stamp{time.Date(2024, 6, 24, 0, 0, 0, 0, time.UTC)}, &Extra{255}, "n", math.MinInt64,
		[]code{"c"}, map[code]float32{"k": 0.5}, &boss, [2]bool{true, false}, "secret", func() {}, 1,
	}
	res, err := through(t, "x", in)
	check(err)
	const typ = `{Boss : (Option String@pii)@pii, Created : String@low, Level : Int@{pii, finance}, Pair : (List Bool@low)@low, ` +
		`codes : (List String@{pii, finance})@{pii, finance}, "first-scores" : (Map Float@low)@low, name : String@low, salary : Int@finance}@low`
	if res.Type() != typ {
		t.Errorf("the type is %s", res.Type())
	}
	out, err := grail.Decode[employee](res)
	in.Password, in.Skipped, in.private = "", nil, 0
	if diff := cmp.Diff(in, out, cmp.AllowUnexported(employee{})); err != nil || diff != "" {
		t.Errorf("%v (-in +out):\n%s", err, diff)
	}
}

func TestConversionErrorsNameThePath(t *testing.T) {
	type big struct{ Sizes map[string][]uint64 }
	_, tooLarge := through(t, "x.Sizes", big{map[string][]uint64{"SECRET": {1, 1<<63 + 77}}})
	_, nilEmbedded := through(t, "x.Level", employee{})
	_, unlabelled := through(t, "x", []grail.Labeled[int]{{Value: 77}})
	_, badTime := through(t, "x", struct{ At time.Time }{time.Date(-77, 1, 1, 0, 0, 0, 0, time.UTC)})
	result := func(src string) grail.Result {
		res, err := through(t, src, 0)
		check(err)
		return res
	}
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"x.Sizes[…][1] is too large":          tooLarge,
		"x.Level is missing":                  nilEmbedded,
		"x[0] needs a Label":                  unlabelled,
		"x.At could not be written":           badTime,
		"result[1] is out of range":           failure(grail.Decode[[]int8](result("[1, 7777]"))),
		"result is out of range":              failure(grail.Decode[uint](result("-77"))),
		"result.Level is out of range":        failure(grail.Decode[Extra](result("{Level = 777}"))),
		"result[…] is out of range":           failure(grail.Decode[map[string]float32](result(`Map.set "SECRET" 1e77 Map.empty`))),
		"result.Level is missing":             failure(grail.Decode[Extra](result("{level = 77}"))),
		"result has type String":              failure(grail.Decode[int64](result(`"SECRET"`))),
		"result has the wrong length":         failure(grail.Decode[[2]int](result("[77]"))),
		"result is not the text of a netip.A": failure(grail.Decode[netip.Addr](result(`"SECRET"`))),
	} {
		if !errors.Is(err, grail.ErrData) || !strings.Contains(err.Error(), want) || strings.Contains(harness.Details(err).Message, "SECRET") || strings.Contains(harness.Details(err).Message, "77") {
			t.Errorf("want %q and no content, got %v", want, err)
		}
	}
}

func TestJSONData(t *testing.T) {
	p := harness.ParsePolicy(t, "tags pii\ninput x : {n : Int, o : Option Float, m : Map (List Bool), d : String@*}@low")
	good := `{"other": [1], "x": {"n": 9007199254740993.0, "m": {"b": [true], "a": null}, "d": {"value": "v", "label": "pii"}, "extra": {}}}`
	got := harness.Trial{Bindings: harness.BindJSON(t, p, good)}.Run(harness.Compile(t, "x", grail.WithPolicy(p)))
	if want := `{d = <hidden>, m = {"a": [], "b": [true]}, n = 9007199254740993, o = none}`; got.Value != want {
		t.Errorf("got %+v", got)
	}
	for want, data := range map[string]string{
		"data:1:13: data error: data.x.n is not an Int":        `{"x": {"n": 77.5}}`,
		"data.x.n is not an Int: a whole number that fits":     `{"x": {"n": 77777777777777777777}}`,
		"data.x.n is a string, but Int is expected":            `{"x": {"n": "SECRET"}}`,
		"data.x.m[…][1] is null":                               `{"x": {"m": {"SECRET": [true, null]}}}`,
		"data.x.m has the same key twice":                      `{"x": {"m": {"SECRET": [], "SECRET": []}}}`,
		"data:2:6: data error: data.x.d is missing":            "{\n\"x\": {}}",
		"data.x.d.label is not low":                            `{"x": {"d": {"value": "", "label": "SECRET"}}}`,
		"no comma before a closing":                            `{"y": [1, ]}`,
		"JSON has no comments":                                 `// SECRET`,
		"data.x.o is missing: a key differs":                   `{"x": {"n": 1, "O": 1.5, "m": {}, "d": {"value": "", "label": "low"}}}`,
		"data is an array, but an object is expected":          `["SECRET"]`,
		"data:1:7: data error: the data is not JSON from here": `{"x": SECRET}`,
		"data:1:4: data error: the data is not JSON":           `{} {}`,
	} {
		_, err := p.BindJSON([]byte(data))
		if !errors.Is(err, grail.ErrData) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") || strings.Contains(err.Error(), "77") {
			t.Errorf("want %q and no content, got %v", want, err)
		}
	}
}

func TestNeitherSideChangesTheOther(t *testing.T) {
	xs, out := grail.NewInput[[]int]("xs", grail.Low), grail.NewOutput[[]int]("out", grail.Low)
	policy, err := grail.NewPolicy(xs, out)
	check(err)
	data := append(make([]int, 0, 8), 1, 2)
	var sent grailtest.Recorder[[]int]
	res, err := grail.Machine{}.Run(ctx, harness.Compile(t, "out (List.push 3 xs); xs", grail.WithPolicy(policy)), xs.Bind(data),
		out.Bind(func(ctx context.Context, v []int) error {
			data[0], v[1] = -1, -2
			return sent.Send(ctx, v)
		}))
	if err != nil || res.String() != "[1, 2]" || data[:3][2] != 0 || !cmp.Equal(sent.Values(), [][]int{{1, -2, 3}}) {
		t.Errorf("the result is %v (%v), the host's data %v and the output %v", res, err, data[:3], sent.Values())
	}
}

func TestUnreadFieldsCostNothing(t *testing.T) {
	type item struct {
		Price int
		Blob  []uint64
	}
	// To convert a blob would be an error, and far past the memory limit.
	blob := append(make([]uint64, 1<<16), math.MaxUint64)
	x := grail.NewInput[[]item]("x", grail.Low)
	policy, err := grail.NewPolicy(x)
	check(err)
	p := harness.Compile(t, "let copy = x in copy |> List.map (fun i -> i.Price) |> List.sum", grail.WithPolicy(policy))
	res, err := grail.Machine{Limits: grail.Limits{Memory: 1000}}.Run(ctx, p, x.Bind([]item{{1, blob}, {2, blob}}))
	if err != nil || res.String() != "3" {
		t.Error(res, err)
	}
}

func TestRuleAllocations(t *testing.T) {
	if testkit.Racing {
		t.Skip("the race detector makes sync.Pool drop runs")
	}
	x := grail.NewInput[employee]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii", "finance"), x)
	check(err)
	p := harness.Compile(t, `(x.name == "a" || x.name == "") && (x.salary > 5 || x.salary == 0)`, grail.WithPolicy(policy))
	if n := testing.AllocsPerRun(100, func() {
		res, _ := grail.Machine{Clearance: "finance"}.Run(ctx, p, x.Bind(employee{}))
		if ok, _ := grail.Decode[bool](res); !ok {
			t.Fatal("the rule is false")
		}
	}); n > 2 {
		t.Errorf("a run made %v allocations", n)
	}
}

func TestClearance(t *testing.T) {
	p := harness.Compile(t, `{open = 1, part = [(2 : Int), 3@pii], whole = [4]@finance}`, grail.WithPolicy(harness.ParsePolicy(t, "tags pii, finance")))
	for clearance, want := range map[grail.Label]string{
		"":               `{"open":1,"part":[2,"<hidden>"],"whole":"<hidden>"}`,
		"pii":            `{"open":1,"part":[2,3],"whole":"<hidden>"}`,
		"{finance, pii}": `{"open":1,"part":[2,3],"whole":[4]}`,
	} {
		o, res, _ := harness.Trial{Clearance: clearance}.RunFully(p)
		_, err := grail.Decode[struct {
			Part []int `json:"part"`
		}](res)
		if o.JSON != want || errors.Is(err, grail.ErrClearance) != (clearance == "") {
			t.Errorf("at %q the result is %s, and decoding gives %v", clearance, o.JSON, err)
		}
	}
	_, res, _ := harness.Trial{}.RunFully(harness.Compile(t, "true@high"))
	_, err := grail.Decode[bool](res)
	if label, visible := res.Label(); visible || label != "" || !errors.Is(err, grail.ErrClearance) {
		t.Errorf("a hidden result has the label %q, and decoding gives %v", label, err)
	}
}

func TestLongTextIsCutBetweenCharacters(t *testing.T) {
	for before := range 8 {
		for _, odd := range []string{"😀\x80", "😀\x80\x80\x80\x80", "é\xf0\x9f€"} {
			s := strings.Repeat("a", 32<<10-before) + odd
			if got, want := either(public(s, "String.length x")), fmt.Sprint(utf8.RuneCountInString(s)); got != want {
				t.Errorf("%q, %d before the cut: got %s, want %s", odd, before, got, want)
			}
		}
	}
}

func TestBadDataIsPointedAt(t *testing.T) {
	for data, want := range map[string]string{"// c\n{}": "1:1", "é": "1:1", `{"x": 1,}`: "1:9", `{"x": 01}`: "1:8", `{} x`: "1:4", `{"x": tru}`: "1:10"} {
		if _, err := harness.ParsePolicy(t, "input x : Int@low").BindJSON([]byte(data)); !errors.Is(err, grail.ErrData) || harness.Details(err).Span.Start.String() != want {
			t.Errorf("%s: want an error at %s, got %v", data, want, err)
		}
	}
}

func TestEqualScalarsAreEqualResults(t *testing.T) {
	run := func(src string) grail.Result {
		r, err := grail.Machine{}.Run(t.Context(), harness.Compile(t, src))
		testkit.Check(err)
		return r
	}
	for _, c := range []struct {
		a, b  string
		equal bool
	}{{"1 + 2", "3", true}, {"3", "4", false}, {"1", "true", false}, {"1@high", "2@high", true}} {
		if got := run(c.a) == run(c.b); got != c.equal {
			t.Errorf("the results of %s and %s: == is %t", c.a, c.b, got)
		}
	}
}
