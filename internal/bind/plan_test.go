package bind

import (
	"fmt"
	"reflect"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A plan gives a Go type its script type. Narrowed to the names that a script reads, it
// converts only those.
func ExamplePlan() {
	type line struct {
		Price int    `json:"price"`
		Note  string `grail:"note,label=pii"`
	}
	tags := label.Tags{"pii"}
	plan, _ := Planner{Tags: tags}.Plan(reflect.TypeFor[[]line](), "lines", label.Low.Gradual())
	fmt.Println(plan.Type.Format(tags))

	rt, layout := value.NewRuntime(), value.Layout{"price": true}
	lines := (&Importer{Runtime: rt}).Import(plan.Narrow(layout), reflect.ValueOf([]line{{7, "secret"}}), "lines")
	fmt.Println("the first stored field is", rt.Field(rt.Read(rt.Item(lines, 0)), 0).Int())
	fmt.Println("the run has seen", tags.Format(Floor(plan.Type, layout).Gradual()))
	// Output:
	// (List {note : String@pii, price : Int@low}@low)@low
	// the first stored field is 7
	// the run has seen low
}

// An error names the path to a value, and never a key or the value itself.
func ExampleError() {
	type sizes map[string][]int8
	plan, _ := Planner{Direction: FromScript}.Plan(reflect.TypeFor[sizes](), "sizes", label.Low.Gradual())
	rt := value.NewRuntime()
	v := rt.Set(value.Value{}, rt.String("secret"), rt.ListOf([]value.Value{value.Int(1), value.Int(300)}))
	_, err := plan.Export(rt, v, plan.Type)
	fmt.Println(err.Problem("sizes"))
	// Output: sizes[…][1] is out of range for the Go type int8
}
