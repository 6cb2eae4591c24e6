package analysis

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestLabels(t *testing.T) {
	p, err := ParsePolicy("policy", "tags pii\ninput c : {age : Int@pii, plan : String}@low")
	if err != nil {
		t.Fatal(err)
	}
	// The last line has an error, which does not hide what comes before it.
	a, err := Analyze(t.Context(), Script{Name: "script", Text: "let n = c.age + 1\nlet m : Int = n in\nnothing", Policy: p})
	if err != nil || len(a.Errors) != 1 {
		t.Fatal(err, a.Errors)
	}
	var got []string
	for _, l := range a.Labels() {
		got = append(got, fmt.Sprint(l.Span, " ", l.Label))
	}
	if diff := cmp.Diff([]string{"1:5-1:6 pii", "1:9-1:14 pii", "1:17-1:18 low", "2:5-2:6 *", "2:15-2:16 pii"}, got); diff != "" {
		t.Error(diff)
	}
}
