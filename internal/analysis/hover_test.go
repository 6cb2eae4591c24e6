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
