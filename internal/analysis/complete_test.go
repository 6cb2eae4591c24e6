package analysis

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func completionTexts(c Completions) (texts []string) {
	for _, item := range c.Items {
		texts = append(texts, item.Text)
	}
	return texts
}

func TestCompleteExactly(t *testing.T) {
	const customer, member = "age home name plan", "salary team"
	for _, c := range []struct{ script, want string }{
		{"customer.‸", customer},
		{"customer.na‸", customer},
		{"customer.‸name", customer},
		{"let x = customer.‸\nlet y = 2 in y", customer},
		{"let x = customer.‸\nif x then 1 else 2", customer},
		{"log (customer.‸", customer},
		{"log (String.of [customer.‸\nlog \"next\"", customer},
		{"if customer.‸", customer},
		{"match customer.‸", customer},
		{"{a = customer.‸", customer},
		{`log $"hello {customer.‸`, customer},
		{`log $"hello {customer.‸"`, customer},
		{`log $"hello {customer.‸}!"`, customer},
		{"let a = \"open\nlet b = (1 +\nlet c = customer in\nc.‸", customer},
		{"let a = # ? ' )\nlet c = customer in c.‸", customer},
		{"let a = customer.\nlet c = customer in c.‸", customer},
		{"let c = customer in\nlog 1 2 c.‸", customer},
		{"let f c = c.‸ in f customer", customer},
		{"let f (c : {a : Int}) = c.‸", "a"},
		{"let f (c : {a : Int}) =\n  c.‸\nlet g = 1", "a"},
		{"{customer with ‸}", customer},
		{"let {na‸} = customer", customer},
		{"match customer with {‸ = 1} -> 1 | _ -> 2", customer},
		{"\ufeff// 😀\r\nlet s = \"😀\" in customer.‸\r\n", customer},
		{"customer.home?.‸", "city"},
		{"customer.home.‸", ""},
		{"match customer.home with some h -> h.‸", "city"},
		{"match customer.home with some h -> h.‸ | none -> 1", "city"},
		{"match {all = staff} with {all = [p, ..]} -> p.‸", member},
		{"for p in staff do p.‸", member},
		{"for p in staff do\n  log p.‸\n  log \"x\"\ndone", member},
		{"staff |> List.map (fun p -> p.‸", member},
		{"staff |> List.map (fun p -> p.‸\nlog \"next\"", member},
		{"List.map (fun p -> p.‸) staff", member},
		{"(List.get 0 staff ?? fail \"none\").‸", member},
		{`{"a b" = 1, type = 2}.type‸`, `"a b" type`},
		{"Hex.‸", "encode decode"},
		{"let Hex = {own = 1} in Hex.‸", "own"},
		{`let T = import "lib/text" in T.‸`, "limits slug Inner"},
		{`let T = import "lib/text" in T.Inner.‸`, "deep"},
		{`let T = import "lib/text" in T.limits.‸`, "most"},
		{`let T = import "lib/text" in let x : T.‸`, "Named"},
		{`let H = import "lib/half" in H.‸`, "unfinished early"},
		{`let N = import "nowhere" in N.‸`, ""},
		{"(1 : Int@‸", "pii finance low high"},
		{"ref@{pii, ‸", "pii finance low high"},
		{"let on‸", "on_order"},
		{"fun ‸", ""},
		{`log "customer.‸"`, ""},
		{`log "customer.‸`, ""},
		{`log $"{1} customer.‸"`, ""},
		{"1 // customer.‸", ""},
		{"1.‸", ""},
	} {
		a, at := analyze(t, c.script)
		if diff := cmp.Diff(c.want, strings.Join(completionTexts(a.Complete(t.Context(), at)), " ")); diff != "" {
			t.Errorf("%s\n%s", c.script, diff)
		}
	}
}

func TestCompleteNamesInScope(t *testing.T) {
	for _, c := range []struct{ script, has, lacks string }{
		{"‸", "customer log initial user-input List min let", "on_order map Bool"},
		{"List.ma‸", "map max_by", "customer List"},
		{"let a = 1\nlet x = ‸", "a", "x"},
		{"let a = 1\nlet x =‸\nlet later = 2", "a", "x later"},
		{"let input = 1 in in‸", "input", "_"},
		{"let unused p q = ‸", "p q", "unused"},
		{"let rec even n = o‸ and odd m = true", "even odd n", "m"},
		{"let f p = p in ‸", "f", "p"},
		{"let a = (let inner = 1 in inner) in [1, ‸", "a", "inner"},
		{"let a = [1,\nlet b = 2 in\n‸", "a b", ""},
		{"match [1] with [first, ..rest] if ‸", "first rest", ""},
		{"match [1] with [first] -> 1 | other -> ‸", "other", "first"},
		{"let {name, age = years} = customer in\nlog \"a\"\nif ‸", "name years", "age"},
		{"for item in [1] do ‸ done", "item", ""},
		{"for item in [1] do () done; ‸", "log", "item"},
		{"type T = Int in let T2 = import \"lib/text\" in let x : List ‸", "T T2 Int Json", "customer x"},
	} {
		a, at := analyze(t, c.script)
		got := completionTexts(a.Complete(t.Context(), at))
		for _, name := range strings.Fields(c.has + " " + c.lacks) {
			if want := slices.Contains(strings.Fields(c.has), name); slices.Contains(got, name) != want {
				t.Errorf("%s\nwhether %s is offered should be %v, in %v", c.script, name, want, got)
			}
		}
	}
}

func TestCompletionDetails(t *testing.T) {
	a, at := analyze(t, "let log = 1\nlet log = customer.age\nlet id x = x in \"😀\"; lo‸g2")
	got := a.Complete(t.Context(), at)
	want := Completions{Range: Range{Point{2, 22}, Point{2, 24}}, Items: []Completion{
		{Text: "id", Kind: Function, Detail: "let id x"},
		{Text: "log", Kind: Variable, Detail: "Int@pii"},
		{Text: "user-input", Kind: Function, Detail: "source user-input : Bool@high"},
	}}
	got.Items = got.Items[:3]
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestALongListIsNarrowed(t *testing.T) {
	var script strings.Builder
	for i := range mostCompletions {
		fmt.Fprintf(&script, "let n%d = 1\n", i)
	}
	a, at := analyze(t, script.String()+"in cust‸")
	got := a.Complete(t.Context(), at)
	if diff := cmp.Diff([]string{"customer"}, completionTexts(got)); diff != "" || !got.Partial {
		t.Error(got.Partial, diff)
	}
}
