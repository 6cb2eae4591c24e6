package policy

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail/surface"
)

// A policy prints with every label written out, and each declaration gives scripts a type.
func ExampleParse() {
	set, _ := Parse(surface.Config{}, `
		input people : (List {name : String, age : Int@pii})@low
		output audit : String@pii
		source next[pii] : Int@pii
		pure initial : String -> String
		tags pii // which may come last`)
	fmt.Print(set)
	for _, e := range set.Entries[predeclared+1:][:2] {
		fmt.Println(e.Name, "is", e.Type().Format(set.Tags))
	}
	// Output:
	// tags pii
	// input people : (List {age : Int@pii, name : String@low}@low)@low
	// output audit : String@pii
	// source next[pii] : Int@pii
	// pure initial : String -> String
	// audit is (String@pii -[pii]-> Unit@low)@low
	// next is (Unit@low -[pii]-> Int@pii)@low
}

// TestWhatCouldLeakIsRefused has each declaration beside the reason that it is refused, if
// it is.
func TestWhatCouldLeakIsRefused(t *testing.T) {
	for declaration, want := range map[string]string{
		"effect f : Int@a -> Int@{a, b}":       "",
		"effect f : Int@a -> Int@b":            "it takes data labelled a",
		"effect f : (List Int@a)@low -> Int@b": "it takes data labelled a",
		"effect f : Int@a -> Unit":             "", // it has no result to carry anything
		"effect f : Int@a -> Int@*":            "", // the result is stamped at run time
		"effect f[a] : Unit -> Int@low":        "its effect label is a",
		"source s[a] : Int@low":                "its effect label is a",
		"declassifier f : Int@a -> Bool@low":   "",
		"output o : (List Int@*)@low":          "would accept every secret",
		"input x : Int":                        "must be written",
		"input f : (Int -> Int)@low":           "only data passes",
		"pure f : Int@a -> Int":                "declares no labels",
		"input publish : Int@low":              "already declared",
		"tags low":                             "already a label",
	} {
		_, err := Parse(surface.Config{}, "tags a, b\n"+declaration)
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: want %q, got %v", declaration, want, err)
		}
	}
}
