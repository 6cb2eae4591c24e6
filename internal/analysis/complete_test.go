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
	const access, decision = `#guest #member #"read-only"`, "#allow #deny"
	const inPolicy = access + " #click #view #allow #deny #by_id #by_name"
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
		{`let T = import "lib/text" in let x : T.‸`, "Tone Named"},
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

		// Cases in patterns.
		{"match access with #‸", access},
		{"match access with\n| #guest -> 1\n| #me‸\nlet later = 1", access},
		{`match access with #guest | #"re‸" -> 1`, access},
		{"let #‸ = access", access},
		{"match some [event] with some [{kind = #‸", "#click #view"},
		{"match #outer access with #outer #‸", access},
		{"let f a = match a with #‸ -> 1 in f access", access},
		{"let f (a : #x | #y) =\n  match a with\n  | #‸", "#x #y"},
		{"match access with #member m -> m.‸", "id"},
		{"match access with #member {‸", "id"},
		{"match access with #guest g -> g.‸", ""},
		{"match access with #absent g -> g.‸ | _ -> 1", ""},
		{"access.‸", ""},
		{"access?.‸", ""},
		{"for a in access do a.‸", ""},

		// Cases in expressions and types.
		{"decide #‸", decision},
		{"decide (#de‸ \"no\")", decision},
		{"decide (if true then #allow else #‸", decision},
		{"person #‸", "#by_id #by_name"},
		{"access == #‸", access},
		{"if #‸ != event.kind then 1 else 2", "#click #view"},
		{"let all : List (#x | #y) = [#x, #‸", "#x #y"},
		{"let f n : #x (#y | #z) = #x #‸ in f 1", "#y #z"},
		{"match access with #guest -> decide #‸", decision},
		{"let f (n : Int) (a : #x | #y) = n in\nmatch access with #guest -> f 1 #‸", "#x #y"},
		{"let a = #own // #not\nlet b = #ty‸\nlet c = #later", "#own #later " + inPolicy},
		{"type T = #own | #‸", "#own " + inPolicy},
		{`let a = #"\q" in $"{#‸}"`, inPolicy},
		{"type T = #x | // more |\nlet f (a : T) = match a with #‸", "#x"},
		{`"#‸"`, ""},

		// Open records, without, and literals whose type is known.
		{"event.‸", "ip kind"},
		{"{event with ‸}", "ip kind"},
		{"let {‸} = event", "ip kind"},
		{"{event without ‸", "ip kind"},
		{"{event without ip}.‸", "kind"},
		{"log (String.of {customer without name, ‸}", "age home plan"},
		{"let c = {customer without\n  ag‸,\n  name,\n}", "age home plan"},
		{"mail {‸ = \"a\"}", "cc to"},
		{"mail {to = \"a\", c‸ = none}", "cc"},
		{"type T = {a : Int, ..@‸", "pii finance low high"},
		{"#ok@‸", "pii finance low high"},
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
		{"mail {‸", "to cc customer", ".."},
		{"{event wi‸", "with without", ""},
		{"match access with #member {id} if ‸", "id person", "#guest"},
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

func TestACompletionReplacesTheWholeCase(t *testing.T) {
	for script, end := range map[string]int{"access == #‸": 11, "access == #me‸": 13, `access == #"r‸e"`: 15} {
		a, at := analyze(t, script)
		want := Completions{Range: Range{Point{0, 10}, Point{0, end}}, Items: []Completion{
			{Text: "#guest", Kind: Case},
			{Text: "#member", Kind: Case, Detail: "{id : Int@pii}@low"},
			{Text: `#"read-only"`, Kind: Case},
		}}
		if diff := cmp.Diff(want, a.Complete(t.Context(), at)); diff != "" {
			t.Errorf("%s\n%s", script, diff)
		}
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
