package analysis

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDefinition(t *testing.T) {
	const text = "let T = import \"lib/text\" in\n"
	for _, c := range []struct{ script, want string }{
		{"let a = 1\nlet a = ‸a in a", "script 0:4-0:5"},
		{"let a = 1\nlet a = a in ‸a", "script 1:4-1:5"},
		{"let unused (p : Int) q = ‸p", "script 0:12-0:13"},
		{"let rec f n = ‸g n and g n = f n", "script 0:22-0:23"},
		{"for x in [1] do ‸x done", "script 0:4-0:5"},
		{"match none with some (v) -> (‸v) | none -> 1", "script 0:22-0:23"},
		{"match [1] with [_, ..rest] -> ‸rest | _ -> []", "script 0:21-0:25"},
		{"let a = 1 in {‸a}", "script 0:4-0:5"},
		{"let a = 1 in $\"😀{‸a}\"", "script 0:4-0:5"},
		{"type T = Int let T = 1 in (T : ‸T)", "script 0:5-0:6"},
		{"let r = {a = {b = 1}, c = 2}\nlet s = {r with c = 3} in s.a.‸b", "script 0:14-0:15"},
		{"let s = (\"open\nlet a = 1 in [‸a", "script 1:4-1:5"},
		{"‸customer", "shop.policy 2:6-2:14"},
		{"let c = customer in c.‸age", "shop.policy 2:6-2:14"},
		{"let log = 1 in ‸log", "script 0:4-0:7"},
		{"(1 : Int@‸finance)", "shop.policy 0:10-0:17"},
		{"let ‸on_order o = true", "shop.policy 6:6-6:14"},
		{`let T = import "lib/‸text"`, "lib/text.grail 0:0-0:0"},
		{text + "‸T.slug", "script 0:4-0:5"},
		{text + "T.‸slug", "lib/text.grail 3:4-3:8"},
		{text + "T.Inner.‸deep", "lib/inner.grail 0:4-0:8"},
		{text + "T.limits.‸most", "lib/text.grail 4:14-4:18"},
		{text + "(customer : T.‸Named)", "lib/text.grail 1:5-1:10"},
		{text + "(customer : ‸T.Named)", "script 0:4-0:5"},
		{text + "T.‸absent", ""},
		{`let import s = s let T = import "lib/‸text"`, ""},
		{`let T = import "../‸up"`, ""},
		{"match access with #member m -> ‸m", "script 0:26-0:27"},
		{"type D = #ask | #deny in\n#de‸ny", "script 0:16-0:21"},
		{"decide (#deny‸ \"no\")", "shop.policy 9:26-9:31"},
		{`match access with #"gu‸est" -> 1`, "shop.policy 7:16-7:22"},
		{text + "‸#formal", "lib/text.grail 5:21-5:28"},
		{"‸#undeclared", ""},
		{"let r = {a = 1, b = 2} in {r without ‸b}", "script 0:16-0:17"},
		{"let r = {a = 1, b = 2} in {r without b}.‸a", "script 0:9-0:10"},
		{"let r = {a = 1, b = 2} in {r without b}.‸b", ""},
		{"{event without ‸ip}", "shop.policy 8:6-8:11"},
		{"‸person", "shop.policy 12:6-12:12"},
		{"List.‸map", ""},
		{"‸publish", ""},
		{"‸nothing", ""},
	} {
		a, at := analyze(t, c.script)
		got := ""
		if l, ok := a.Definition(t.Context(), at); ok {
			got = showLocation(l)
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s\n%s", c.script, diff)
		}
	}
}
