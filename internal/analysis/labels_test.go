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

func TestLabelsOfVariantsAndOpenRecords(t *testing.T) {
	a, _ := analyze(t, `let v = #ok (some customer.age) let w = #no@finance in
match v with #ok n -> {event without ip, kind}`)
	var got []string
	for _, l := range a.Labels() {
		got = append(got, fmt.Sprint(l.Span, " ", l.Label, " ", l.Type))
	}
	want := []string{
		"1:5-1:6 pii (#ok (Option Int@pii)@low)@low",
		"1:19-1:31 pii Int@pii",
		"1:37-1:38 finance (#no)@finance",
		"1:41-1:52 finance (#no)@finance",
		"2:7-2:8 pii (#ok (Option Int@pii)@low)@low",
		"2:18-2:19 pii (Option Int@pii)@low",
		"2:24-2:29 low {ip : String@pii, kind : (#click | #view)@low, ..@finance}@low",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
