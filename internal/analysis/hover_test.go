package analysis

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/lib"
)

func TestHover(t *testing.T) {
	const pii, low = " | Label `pii`.", " | Label `low`."
	for _, c := range []struct{ script, want string }{
		{"let ‸n = customer.age + 1", "0:4-0:5 n : Int@pii" + pii},
		{"let n = customer.age in n‸", "0:24-0:25 n : Int@pii" + pii},
		{"customer.a‸ge", "0:9-0:12 age : Int@pii" + pii},
		{"customer.age ‸+ 1", "0:0-0:16 Int@pii" + pii},
		{"let f (‸x : Int) = x", "0:7-0:8 x : Int@* | Label `*`, which is known only at run time."},
		{"let ‸r = {a = customer.age}", "0:4-0:5 r : {a : Int@pii}@low | Label `low`, with `pii` inside."},
		{"{‸a = customer.age}", "0:1-0:2 a : Int@pii" + pii},
		{"let {‸age = years} = customer", "0:5-0:8 age : Int@pii" + pii},
		{"for ‸n in [customer.age] do () done", "0:4-0:5 n : Int@pii" + pii},
		{"match some 1 with none -> 0 | some ‸n -> n", "0:35-0:36 n : Int@low" + low},
		{"List.count (fun ‸n -> n > 1) [customer.age]", "0:16-0:17 n : Int@pii" + pii},
		{"let id x = ‸x in id 1; id customer.age; id 2", "0:11-0:12 x : Int@low\nx : Int@pii" + pii},
		{"// Gives it back.\nlet ‸id x // any\n  (y : Int) = x", "1:4-1:6 // Gives it back.\nlet id x (y : Int)"},
		{"type T = List Int in ([] : ‸T)", "0:27-0:28 type T = List Int"},
		{"(1 : Int@‸pii)", "0:9-0:12 tags pii"},
		{"‸log \"a\"", "0:0-0:3 output log : String@low\n// this call gives Unit@low"},
		{"‸initial", "0:0-0:7 pure initial : String -> String"},
		{"‸staff", "0:0-0:5 input staff : (List {salary : Int@finance, team : String@low}@low)@low | Label `low`, with `finance` inside."},
		{"String.‸upper customer.name", "0:7-0:12 String.upper s : String -> String\n// this call gives String@pii | " + lib.Lookup("String.upper").Doc},
		{"‸abs", "0:0-0:3 abs x : A -> A\n// where A is Int, Float or Decimal | " + lib.Lookup("abs").Doc},
		{"let T = import \"lib/text\" in\nT.‸slug customer.name", "1:2-1:6 // Makes a part of a URL.\nlet slug s\n// this call gives String@pii"},
		{"let T = import \"lib/text\" in\n‸T.limits", "1:0-1:1 let T = import \"lib/text\""},
		{"let s = \"open\nlet n = (customer.age\nlet m = n‸", "2:8-2:9 n : Int@pii" + pii},
		{"let n = 1 in log (n‸", "0:18-0:19 n : Int@low" + low},
		{"#o‸k customer.age", "0:0-0:3 (#ok Int@pii)@low | Label `low`, with `pii` inside."},
		{"(#ok‸)", "0:1-0:4 (#ok)@low" + low},
		{"#ok‸@pii", "0:0-0:3 (#ok)@pii" + pii},
		{"match access with ‸#member m -> 1", "0:18-0:25 (#member {id : Int@pii}@low)@low | Label `low`, with `pii` inside."},
		{`match access with #"read‸-only" -> 1 | _ -> 2`, `0:18-0:30 (#"read-only")@low` + low},
		{"match access with #ab‸sent -> 1 | _ -> 2", ""},
		{"match #ok@pii 1 with #ok ‸n -> n", "0:25-0:26 n : Int@pii" + pii},
		{"match if true then #a@pii 1 else #b true with #b ‸x ->", "0:49-0:50 x : Bool@pii" + pii},
		{"match access with #member {‸id = 1} -> 1", "0:27-0:29 id : Int@pii" + pii},
		{"{event without ‸ip}", "0:15-0:17 ip : String@pii" + pii},
		{`{{"a b" = 1} without "a‸ b"}`, `0:21-0:26 "a b" : Int@low` + low},
		{"{event with‸out ip, kind}", "0:0-0:24 {..@finance}@low | Label `low`, with `finance` inside."},
		{"‸person", "0:0-0:6 // Looks a person up.\nquery person[pii] : #by_id | #by_name -> String -> Json@pii"},
		{"‸person #by_id \"a\"", "0:0-0:6 // Looks a person up.\nquery person[pii] : #by_id | #by_name -> String -> Json@pii\n// this call gives Json@pii"},
		{"‸nothing", ""},
		{"1 // ‸customer", ""},
		{"1 ‸ + 2", ""},
	} {
		a, at := analyze(t, c.script)
		got := ""
		if h, ok := a.Hover(t.Context(), at); ok {
			got = strings.Join(append([]string{showRange(h.Range) + " " + h.Code}, h.Prose...), " | ")
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s\n%s", c.script, diff)
		}
	}
}
