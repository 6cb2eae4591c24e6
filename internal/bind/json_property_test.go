package bind

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// These tests hold binding to package json, on Go types that are made at random. The
// generator keeps clear of the differences that are meant, which the manual lists and
// TestMeantDifferences pins.

// Package reflect cannot make types with methods, so those are written out.
type (
	word string
	// A role is checked on its way in, and has no MarshalText.
	role string
	// A level has both its methods on its pointer.
	level struct{ n int }
	// A masked has its own methods, and would otherwise have those that it embeds.
	masked struct {
		netip.Addr
		Token string
	}
	// A maskedAt is the same, on its pointer and with a type parameter.
	maskedAt[T any] struct {
		time.Time
		Token T
	}
	// A linked embeds itself, and a struct that is not exported.
	linked struct {
		*Linked
		secluded
	}
	Linked   struct{ A, B int }
	secluded struct{ C, hidden bool }
	branch   struct {
		N    int      `json:"n,omitempty" grail:"number"`
		More []branch `json:",omitempty"`
	}
	Cycle struct {
		*Cycle
		D string
	}
)

func (r *role) UnmarshalText(text []byte) error {
	if string(text) == "2" {
		return errors.New("no such role")
	}
	*r = role("role " + string(text))
	return nil
}

func (l *level) MarshalText() ([]byte, error) { return []byte(strconv.Itoa(l.n)), nil }
func (l *level) UnmarshalText(text []byte) (err error) {
	l.n, err = strconv.Atoi(string(text))
	return err
}

func (masked) MarshalText() ([]byte, error)            { return []byte("****"), nil }
func (m *masked) UnmarshalText(text []byte) error      { m.Token = string(text); return nil }
func (*maskedAt[T]) MarshalText() ([]byte, error)      { return []byte("####"), nil }
func (m *maskedAt[T]) UnmarshalText(text []byte) error { return json.Unmarshal(text, &m.Token) }

// Package json would otherwise prefer these methods of the embedded types.
func (masked) AppendText(b []byte) ([]byte, error) { return append(b, "****"...), nil }
func (*maskedAt[T]) MarshalJSON() ([]byte, error)  { return []byte(`"####"`), nil }
func (m *maskedAt[T]) UnmarshalJSON(text []byte) error {
	return m.UnmarshalText([]byte(strings.Trim(string(text), `"`)))
}

func typesOf(values ...any) (all []reflect.Type) {
	for _, v := range values {
		all = append(all, reflect.TypeOf(v))
	}
	return all
}

var (
	plainLeaves = typesOf(false, 0, int8(0), int64(0), uint16(0), uint64(0), 0.0, "", word(""), time.Duration(0), netip.Addr{}, masked{}, linked{}, Cycle{})
	// Package json does not find these types' methods on the values of a map.
	pointerLeaves = typesOf(level{}, maskedAt[int]{})
)

// A typeMaker makes Go types that bind in one direction.
type typeMaker struct {
	*rapid.T
	direction Direction
	made      *int
	options   bool // whether tags may have options, which binding ignores
	// mapping, if not nil, also has it make the types that package json writes in forms of their own.
	mapping *Mapping
}

func (g typeMaker) intn(n int) int { return rapid.IntRange(0, n-1).Draw(g.T, "") }

func (g typeMaker) any(depth int, inMap bool) reflect.Type {
	leaves, keys := plainLeaves, typesOf("", word(""), role(""), 0, uint8(0))
	if !inMap {
		leaves = slices.Concat(leaves, pointerLeaves)
	}
	if g.mapping != nil {
		leaves = slices.Concat(leaves, typesOf([]byte{}, time.Time{}, sql.NullInt64{}, sql.Null[string]{}, json.Number(""), branch{}))
	}
	if g.direction == FromScript {
		leaves = slices.Concat(leaves, typesOf(role("")))
	}
	switch choice := g.intn(9); {
	case depth == 0 || choice < 2:
		return leaves[g.intn(len(leaves))]
	case choice == 2:
		return reflect.SliceOf(g.any(depth-1, false))
	case choice == 3:
		return reflect.ArrayOf(g.intn(3), g.any(depth-1, inMap))
	case choice == 4:
		return reflect.PointerTo(g.any(depth-1, false))
	case choice == 5:
		return reflect.MapOf(keys[g.intn(len(keys))], g.any(depth-1, true))
	}
	return g.record(depth, inMap)
}

// record uses few names, so that fields often hide each other.
func (g typeMaker) record(depth int, inMap bool) reflect.Type {
	var fields []reflect.StructField
	for i, name := range rapid.Permutation([]string{"A", "B", "C", "D"}).Draw(g.T, "")[:1+g.intn(3)] {
		f := reflect.StructField{Name: name}
		tag := []string{"", "", "", "A", "a", "x y", "é", "-"}[g.intn(8)]
		if g.options && tag != "-" {
			tag += []string{"", ",omitempty", ",omitzero", ",string"}[g.intn(4)]
		}
		// Package json misjudges what hides what if one type is embedded twice, so a number
		// keeps the types apart.
		*g.made++
		if f.Tag = reflect.StructTag(fmt.Sprintf(`json:%q n:"%d"`, tag, *g.made)); depth > 1 && g.intn(3) == 0 {
			if f.Anonymous, f.Type = true, g.record(depth-1, inMap); g.intn(2) == 0 {
				f.Type = reflect.PointerTo(f.Type)
			}
		} else if f.Type = g.any(depth-1, inMap); i > 0 && g.intn(8) == 0 {
			f.Name, f.PkgPath, f.Tag, f.Type = strings.ToLower(name), "test", "", reflect.TypeFor[func()]()
		}
		fields = append(fields, f)
	}
	return reflect.StructOf(fields)
}

// plan makes types until one binds.
func (g typeMaker) plan() *Plan {
	for {
		t := g.any(4, false)
		plan, err := Planner{Direction: g.direction, Mapping: g.mapping}.Plan(t, "x", label.Low.Gradual())
		if err == nil && plan.LeftOut() == nil {
			return plan
		}
		if err == nil {
			continue
		}
		if text := err.Error(); !strings.Contains(text, "two fields") && !strings.Contains(text, "no exported fields") {
			g.Fatalf("%v", err)
		}
	}
}

// fill sets v at random. It sets every float to the given one, and every embedded pointer.
func fill(t *rapid.T, v reflect.Value, float float64, embedded bool) {
	n := rapid.IntRange(0, 2).Draw(t, "")
	switch x := v.Addr().Interface().(type) {
	case *netip.Addr:
		*x = netip.AddrFrom4([4]byte{192, 0, 2, byte(n)})
		return
	case *level:
		x.n = n
		return
	case *Cycle:
		x.D = "d"
		return
	case *linked:
		*x = linked{&Linked{n, 2}, secluded{n == 1, true}}
		return
	case *time.Time:
		*x = time.Unix(int64(n), 5).UTC()
		return
	case *json.Number:
		*x = json.Number(fmt.Sprint(n, ".50"))
		return
	case *branch:
		*x = branch{n, make([]branch, n)}
		return
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(n == 1)
	case reflect.Int, reflect.Int8, reflect.Int64:
		v.SetInt([]int64{0, -1, math.MinInt64 >> (64 - v.Type().Bits())}[n])
	case reflect.Uint8, reflect.Uint16, reflect.Uint64:
		v.SetUint([]uint64{0, 1, math.MaxInt64 >> (64 - v.Type().Bits())}[n])
	case reflect.Float64:
		v.SetFloat(float)
	case reflect.String:
		v.SetString([]string{"", "a<\"\n", "é😀\u2028"}[n])
	case reflect.Pointer:
		if n > 0 || embedded {
			v.Set(reflect.New(v.Type().Elem()))
			fill(t, v.Elem(), float, false)
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			fill(t, v.Index(i), float, false)
		}
	case reflect.Map:
		for i := range n {
			if i == 0 {
				v.Set(reflect.MakeMap(v.Type()))
			}
			x := reflect.New(v.Type().Elem()).Elem()
			fill(t, x, float, false)
			key := reflect.ValueOf(fmt.Sprint("k", i))
			if v.Type().Key().Kind() != reflect.String {
				key = reflect.ValueOf(9 + i)
			}
			v.SetMapIndex(key.Convert(v.Type().Key()), x)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanSet() {
				fill(t, v.Field(i), float, v.Type().Field(i).Anonymous)
			}
		}
	}
}

// tree reads JSON, keeping the digits of numbers.
func tree(t rapid.TB, text string) (v any) {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	if err := d.Decode(&v); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return v
}

// withoutEmpties puts null for each empty array and object, as package json does for a nil
// slice or map.
func withoutEmpties(v any) any {
	n := 1
	switch v := v.(type) {
	case []any:
		for i := range v {
			v[i] = withoutEmpties(v[i])
		}
		n = len(v)
	case map[string]any:
		for key := range v {
			v[key] = withoutEmpties(v[key])
		}
		n = len(v)
	}
	if n == 0 {
		return nil
	}
	return v
}

// seen returns as JSON what a script sees of v.
func seen(plan *Plan, v reflect.Value) (text string, problem *source.Problem) {
	rt := value.NewRuntime()
	problem = source.Catch(func() {
		x := (&Importer{Runtime: rt}).Import(plan, v, "x")
		if text = rt.Print(x, plan.Type, value.LooseJSON).Text(); plan.form == stringForm && !utf8.ValidString(x.Text()) {
			text = `"` + x.Text() + `"` // writing it as JSON would hide that
		}
	})
	return text, problem
}

// sent returns the Go value that a script's value, given as JSON, becomes.
func sent(t rapid.TB, plan *Plan, text string) (reflect.Value, *Error) {
	values, problem := ReadJSON(`{"x": `+text+`}`, map[string]Member{"x": {Type: plan.Type}}, nil, 100)
	if problem != nil {
		t.Fatalf("%v in %s", problem, text)
	}
	return plan.Export(value.NewRuntime(), values["x"].Value, plan.Type)
}

func TestScriptsSeeWhatJSONWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := typeMaker{T: t, made: new(int), direction: ToScript}.plan()
		v := reflect.New(plan.goType)
		fill(t, v.Elem(), 0.1, false)
		want, err := json.Marshal(v.Interface())
		got, problem := seen(plan, v.Elem())
		if err != nil || problem != nil {
			t.Fatalf("%v: %v, %v", plan.goType, err, problem)
		}
		if diff := cmp.Diff(withoutEmpties(tree(t, string(want))), withoutEmpties(tree(t, got))); diff != "" {
			t.Fatalf("%v (-json +script):\n%s", plan.goType, diff)
		}
	})
}

// TestDataFilesAreWhatJSONWrites reads what package json writes for a Go value, whatever its tags'
// options, and finds what binding the value itself gives.
func TestDataFilesAreWhatJSONWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mapping := &Mapping{Standard: rapid.Bool().Draw(t, "standard")}
		plan := typeMaker{T: t, made: new(int), direction: ToScript, options: true, mapping: mapping}.plan()
		v := reflect.New(plan.goType)
		fill(t, v.Elem(), 0.1, false)
		text, err := json.Marshal(v.Interface())
		want, problem := seen(plan, v.Elem())
		if err != nil || problem != nil {
			t.Fatalf("%v: %v, %v", plan.goType, err, problem)
		}
		data, problem := ReadJSON(`{"x": `+string(text)+`}`, map[string]Member{"x": {Type: plan.Type, Plan: plan}}, nil, 100)
		if problem != nil {
			t.Fatalf("%v: %v in %s", plan.goType, problem, text)
		}
		got := value.NewRuntime().Print(data["x"].Value, plan.Type, value.LooseJSON).Text()
		if !cmp.Equal(withoutEmpties(tree(t, got)), withoutEmpties(tree(t, want))) { // null is a nil pointer, and also one to a nil slice
			t.Fatalf("%v: read %s\nas   %s\nwant %s", plan.goType, text, got, want)
		}
	})
}

// TestAnyIsTheSameAsItsType compares a value inside an interface with the value itself.
func TestAnyIsTheSameAsItsType(t *testing.T) {
	mapping := &Mapping{Standard: true}
	dynamic, _ := Planner{Mapping: mapping}.Plan(reflect.TypeFor[any](), "x", label.Low.Gradual())
	rapid.Check(t, func(t *rapid.T) {
		plan := typeMaker{T: t, made: new(int), direction: ToScript, options: true, mapping: mapping}.plan()
		v := reflect.New(plan.goType)
		fill(t, v.Elem(), 0.1, false)
		inside := v.Interface()
		want, _ := seen(plan, v.Elem())
		if got, problem := seen(dynamic, reflect.ValueOf(&inside).Elem()); problem != nil || got != want {
			t.Fatalf("%v: %v\ngot  %s\nwant %s", plan.goType, problem, got, want)
		}
	})
}

// literal writes a value that has the script type of plan, and may not fit its Go type.
func literal(t *rapid.T, plan *Plan) string {
	n := rapid.IntRange(0, 2).Draw(t, "")
	rarely := func(odd, usual string) string {
		if rapid.IntRange(0, 9).Draw(t, "") == 5 {
			return odd
		}
		return usual
	}
	var parts []string
	switch plan.form {
	case boolForm:
		return strconv.FormatBool(n == 1)
	case intForm, uintForm, floatForm:
		return rarely([]string{"-1", "128", "9223372036854775807"}[n], strconv.Itoa(n))
	case stringForm, textForm:
		if plan.goType == reflect.TypeFor[netip.Addr]() {
			return rarely(`"here"`, `"192.0.2.1"`)
		}
		return rarely([]string{`"é"`, `"2"`, `"-"`}[n], `"1"`)
	case pointerForm:
		if n == 0 {
			return "null"
		}
		return literal(t, plan.elem)
	case listForm:
		if plan.goType.Kind() == reflect.Array {
			n = plan.goType.Len()
		}
		for range n {
			parts = append(parts, literal(t, plan.elem))
		}
		return "[" + strings.Join(parts, ",") + "]"
	case mapForm:
		for i := range n {
			parts = append(parts, fmt.Sprintf(`"%s":%s`, rarely(strconv.Itoa(2+i), strconv.Itoa(i)), literal(t, plan.elem)))
		}
	}
	for _, f := range plan.fields {
		parts = append(parts, strconv.Quote(f.name)+":"+literal(t, f.plan))
	}
	return "{" + strings.Join(parts, ",") + "}"
}

func TestHostsGetWhatJSONReads(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := typeMaker{T: t, made: new(int), direction: FromScript}.plan()
		text, want := literal(t, plan), reflect.New(plan.goType)
		err := json.Unmarshal([]byte(text), want.Interface())
		got, bad := sent(t, plan, text)
		if (err != nil) != (bad != nil) {
			t.Fatalf("%s as %v: package json gives %v, and binding %v", text, plan.goType, err, bad)
		}
		everything := cmp.Exporter(func(reflect.Type) bool { return true })
		if err == nil && !cmp.Equal(want.Elem().Interface(), got.Interface(), everything) {
			t.Fatalf("%s (-json +bound):\n%s", text, cmp.Diff(want.Elem().Interface(), got.Interface(), everything))
		}
	})
}

// TestMarshalIsJSONButForFailing has NaN for every float, so that package json refuses
// every part that has one.
func TestMarshalIsJSONButForFailing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		typ := reflect.StructOf([]reflect.StructField{
			{Name: "E", Anonymous: true, Type: typeMaker{T: t, made: new(int), options: true}.record(4, false)}, {Name: "F", Type: reflect.TypeFor[float64]()},
		})
		values := func(float float64) *rapid.Generator[reflect.Value] {
			return rapid.Custom(func(t *rapid.T) reflect.Value {
				v := reflect.New(typ)
				fill(t, v.Elem(), float, false)
				return v
			})
		}
		seed := rapid.Int().Draw(t, "seed")
		want, err := json.Marshal(values(0.125).Example(seed).Interface())
		var m marshaler
		m.value(values(math.NaN()).Example(seed).Elem(), 0)
		if want := strings.NewReplacer(`"0.125"`, `"NaN"`, "0.125", `"NaN"`).Replace(string(want)); err != nil || m.String() != want {
			t.Fatalf("%v: %v\ngot  %s\nwant %s", typ, err, &m, want)
		}
	})
}

type (
	bilingual struct{}
	dated     struct {
		time.Time
		N int
	}
	quiet struct{ N int }
)

func (bilingual) MarshalJSON() ([]byte, error) { return []byte(`"json"`), nil }
func (bilingual) MarshalText() ([]byte, error) { return []byte("text"), nil }

// TestMeantDifferences has a case for each row of the manual's table of differences.
func TestMeantDifferences(t *testing.T) {
	type out struct {
		text string
		into any
	}
	manual, err := os.ReadFile("../../docs/go-types.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "## Differences from `encoding/json`")
	cases := map[string]struct {
		value any // a Go value going in, or an out
		want  string
	}{
		"A nil slice or map":                      {struct{ A []int }{}, `{"A":[]}`},
		"NaN and the infinities":                  {math.Inf(1), `"Infinity"`},
		"An unsigned integer above":               {uint64(1 << 63), `too large`},
		"Text that is not UTF-8":                  {"\xff", "\"\xff\""},
		"A value of another shape":                {out{`1`, 0.0}, `does not fit`},
		"`uintptr`":                               {uintptr(1), `no script type`},
		"`struct{}`":                              {struct{}{}, `null`},
		"A struct with no field to show":          {struct{ n int }{1}, `no exported fields`},
		"A struct that only embeds":               {dated{N: 1}, `{"N":1,"Time":"0001-01-01T00:00:00Z"}`},
		"A text method for the other direction":   {role("a"), `not in this direction`},
		"A pointer method on the values of a map": {map[string]level{"a": {1}}, `{"a":"1"}`},
		"Two fields of one name at one depth": {struct {
			A int
			B int `json:"A"`
		}{}, `two fields`},
		"A field behind a nil embedded pointer": {struct{ *Linked }{}, `embedded struct that is nil`},
		"An embedded struct that is not exported": {struct {
			quiet `json:"q"`
			A     int
		}{}, `{"A":0}`},
		"The tag options": {struct {
			A int `json:",omitempty,string"`
		}{}, `{"A":0}`},
		"A tag name that": {struct {
			//lint:ignore SA5008 the tag is the point
			A int `json:"-,"`
			B int `json:"b€"`
		}{}, `{"b€":0}`},
		"An interface with methods":                 {[]error{}, `no script type`},
		"A type with both":                          {bilingual{}, `"text"`},
		"An array, coming out":                      {out{`[1]`, [2]int{}}, `wrong length`},
		"Two keys that `UnmarshalText` makes equal": {out{`{"a": 1, "A": 2}`, map[folded]int{}}, `two keys`},
		"A field that is missing":                   {out{`{"a": 1}`, struct{ A int }{}}, `missing`},
	}
	if rows := strings.Count(table, "\n| ") - 1; rows != len(cases) {
		t.Errorf("the manual lists %d differences, and this test %d", rows, len(cases))
	}
	for row, c := range cases {
		var got string
		if o, comesOut := c.value.(out); comesOut {
			plan, _ := Planner{Direction: FromScript}.Plan(reflect.TypeOf(o.into), "x", label.Low.Gradual())
			typ := plan.Type
			if plan.form == floatForm {
				typ = types.NewBase(types.Int, typ.Label())
			}
			values, problem := ReadJSON(`{"x": `+o.text+`}`, map[string]Member{"x": {Type: typ}}, nil, 9)
			if problem == nil {
				_, bad := plan.Export(value.NewRuntime(), values["x"].Value, typ)
				problem = bad.Problem("x")
			}
			got = problem.Message
		} else if plan, err := (Planner{Mapping: &Mapping{Standard: true}}).Plan(reflect.TypeOf(c.value), "x", label.Low.Gradual()); err != nil {
			got = err.Error()
		} else if text, problem := seen(plan, reflect.ValueOf(c.value)); problem != nil {
			got = problem.Message
		} else {
			got = text
		}
		if !strings.Contains(got, c.want) || !strings.Contains(table, "\n| "+row) {
			t.Errorf("%s: got %s; want %s, and a row in the manual", row, got, c.want)
		}
	}
}

type folded string

func (f *folded) UnmarshalText(text []byte) error {
	*f = folded(strings.ToLower(string(text)))
	return nil
}
