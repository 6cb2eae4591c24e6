package limits

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"

	"github.com/grail-lang/grail"
)

// The families for what the checker encodes away, where a short text can stand for a long one.
func init() {
	maps.Copy(hostileScripts, map[string]family{
		"generic functions":      chain(names, "let g# y=y in ", "1"),
		"uses of one copy":       chain(names+"let g y=y in ", "g i;", "1"),
		"copies":                 chain(names+"let g y=y in ", "g{f#=1};", "1"),
		"generics in a row":      chain(names+"let g y=y in ", "let g y=g y in ", "g 1"),
		"generic callbacks":      chain(names+"let g h=h i in ", "g(fun y->y);", "1"),
		"partial generics":       chain(names+"let g y z=y in ", "let h=g i in h x;", "1"),
		"generic recursion":      chain(names, "let rec g y=if x then y else g y in g i;", "1"),
		"a generic group":        chain("let rec g y=y", " and g# y=g y", " in g 1"),
		"copies of a long body":  square(names+"let g y=(", "i;", "y) in ", "g{f#=1};", "1"),
		"copies of a long group": square("let rec g y=y", " and g# y=y", " in ", "g{f#=1};", "1"),
		"copies of a long text":  square(`let g y=$"`, "abcdefgh", `" in `, "g{f#=1};", "1"),
		"copies of long tags":    square("let g y=1@{", "t62,", "} in ", "g{f#=1};", "1"),
		"copies of a long match": square("let g y=match 1 with", "|#->1", "|_->1 in ", "g{f#=1};", "1"),
		"copies of many aliases": square("let g y=", "type T=Int in ", "y in ", "g{f#=1};", "1"),
		"generics in a scope":    square(names, "let v#=i in ", "", "let g# y=v0 in g# 1;", "1"),
		"copies with errors":     chain("let g y=y.z in ", "g{f#=1};", "1"),
		"wide copies":            wide("let g y=y in g a;"),
		"nested generics":        nests("let g y=", "i", " in g i", 300),

		"arms":             chain(names+"match i with", "|#->i", "|_->1"),
		"guards":           chain(names+"match i with", "|y if x->y", "|_->1"),
		"alternatives":     chain(names+"match i with -1", "|#", "->1|_->1"),
		"arms on records":  chain(names+"match{a=i,b=i}with", "|{a=#,b=#}->i", "|_->1"),
		"items of a list":  chain(names+"match xs with[", "1,y#,", "]->1|_->1"),
		"let patterns":     chain(names, "let{a}=p in ", "1"),
		"small matches":    chain(names, "(match xs with[]->i|[y,..z]->y);", "1"),
		"crossing arms":    square(names+"match{a=i,b=i}with", "|{a=#}->i", "", "|{b=#}->i", "|_->1"),
		"nested patterns":  nestedPatterns,
		"defaults":         chain(names+"o", "??o", "??i"),
		"optional fields":  chain(names+"let q=some p in ", "q?.a;", "1"),
		"entries":          chain(names+"{", `"#":i,`, "}"),
		"holes":            chain(names+`$"`, "a{i}", `"`),
		"nested holes":     nests(`$"{`, "i", `}"`, 490),
		"a raw string":     chain("`", "abc\r\n\\\"", "`"),
		"definitions":      chain(names, "let v=i ", ""),
		"warnings":         chain(names, "(if x then{a=1,b#=1}else p);", "1"),
		"swallowed steps":  chain(names, "(if x then let y=1 in ();\n());", "1"),
		"literal patterns": chain("", `String.matches"(a|b){9}#""";`, "1"),

		"decimals":                chain("[", "1e999d,", "]"),
		"long decimals":           chain("[", "0."+numbered("12345678", 120)+"d,", "]"),
		"paths into a Json":       chain("let j=Json.null in ", "j.a.b;", "1"),
		"decodings":               chain("let j=Json.null in ", "Json.to j??", "1"),
		"wide decodings":          wide("Json.to Json.null??a;"),
		"written functions":       chain(names, "List.distinct xs;", "1"),
		"written callbacks":       chain(names, `List.group_by(fun y->"")xs;`, "1"),
		"wide written functions":  wide("List.max_by(fun y->1)[a];"),
		"nested written function": nests("List.count(fun y->0<", "i", ")xs", 200),

		"imports":             chain("", `let M=import"small/#" in `, "1"),
		"imports of one file": chain("", `let M=import"large/0" in `, "1"),
		"members":             chain(`let M=import"large/0" in `, "M.g M.v0;", "1"),
	})
}

func init() {
	maps.Copy(hostilePolicies, map[string]family{
		"aliases":          chain("type T=Int ", "type U#=List T input x#:U#@low ", ""),
		"uses of an alias": chain("type T={"+numbered("f#:Int,", 3000)+"} ", "input x#:T@low ", ""),
		"doubling aliases": func(n int) string { return aliases(n, "type T%d={a:T%d,b:T%[2]d} ") },
		"aliases in a row": func(n int) string { return aliases(n, "type T%d=T%d ") },
		"entries":          chain("", "entry e#:Int@low->Int state s#:Int@low ", ""),
	})
}

// aliases returns n of them, each made of the next.
func aliases(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, n-1-i, n-i)
	}
	return b.String() + fmt.Sprintf("type T%d=Int", n)
}

// TestDistinctAndGroupByAreNotQuadratic counts steps at two sizes.
func TestDistinctAndGroupByAreNotQuadratic(t *testing.T) {
	for _, use := range []string{
		"List.distinct xs", "List.distinct (List.map (fun x -> {a = x, b = [x % 7]}) xs)", "List.group_by String.of xs",
		"List.group_by (fun x -> String.of (x % 3)) xs", `List.group_by (fun x -> "") xs`,
	} {
		for _, typ := range []string{"", " : List Int@high : List Int"} {
			steps := func(n int) int64 {
				steps, err := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf("let xs = (List.range 0 %d%s) in %s; ()", n, typ, use)))
				testkit.Check(err)
				return steps
			}
			if few, many := steps(2000), steps(20000); many > 15*few {
				t.Errorf("%s%s takes %d steps, and for ten times the items %d", use, typ, few, many)
			}
		}
	}
}

func nestedPatterns(n int) string {
	const depth = 300
	open, shut := numbered("[", depth), numbered("]", depth)
	return names + "let q=" + open + "i" + shut + " in " + numbered("(match q with"+open+"y"+shut+"->y|_->1);", 1+n/depth) + "1"
}

// endless has a module at every path kind/number.
type endless struct{}

func (endless) Open(name string) (fs.File, error) {
	kind, file := path.Split(strings.TrimSuffix(name, ".grail"))
	n, _ := strconv.Atoi(file)
	text := "let v = 1"
	switch kind {
	case "large/":
		text = "let g y = y " + numbered("let v# = 1 ", 1000)
	case "deep/":
		text = fmt.Sprintf(`let M = import "deep/%d"`, n+1)
	case "tree/":
		if n < 1<<29 {
			text = fmt.Sprintf(`let L = import "tree/%d" let R = import "tree/%d"`, 2*n, 2*n+1)
		}
	case "diamond/":
		if n > 0 {
			text = fmt.Sprintf(`let L = import "diamond/%d" let R = import "diamond/%[1]d" let v = max L.v R.v`, n-1)
		}
	}
	return fstest.MapFS{name: {Data: []byte(text)}}.Open(name)
}

// TestWhatMultipliesIsStopped tries short texts that stand for exponentially much. Each has to
// meet a limit after little work.
func TestWhatMultipliesIsStopped(t *testing.T) {
	pairs := numbered("a#=x,b#=x,", 40)
	for name, c := range map[string]struct {
		src   string
		limit grail.Kind
	}{
		"copies at new types":  {"let g y=1 in " + numbered("let g y=g{a=y}+g{b=y} in ", 60) + "g 1", grail.ErrTypeLimit},
		"copies of callbacks":  {"let g h=h 1 in " + numbered("let g h=g(fun y->h y+h y)+g h in ", 60) + "g(fun y->y)", grail.ErrTypeLimit},
		"functions of doubles": {"let d f y=f(f y) in " + numbered("d(", 60) + "fun y->y" + numbered(")", 60) + " 1", grail.ErrTypeLimit},
		"guesses in guesses":   {numbered("let rec g y=", 60) + "y" + numbered(" in g y", 59) + " in g 1", grail.ErrTypeLimit},
		"growing types":        {"let g y={a=y,b=y} in " + numbered("let g y=g(g y) in ", 60) + "g 1", grail.ErrTypeLimit},
		"self-application":     {"let w f=f f in w w", grail.ErrNestingLimit},
		"cases":                {names + "match{" + pairs + "}with" + numbered("|{a#=true,b#=true}->1", 40) + "|_->1", grail.ErrTypeLimit},
		"alternatives":         {names + "match{" + numbered("a#=i,", 60) + "}with{" + numbered("a#=1|2,", 60) + "}->1|_->1", grail.ErrTypeLimit},
		"endless imports":      {`let M=import"deep/0" in 1`, grail.ErrNestingLimit},
		"a tree of imports":    {`let M=import"tree/1" in 1`, grail.ErrSourceLimit},
	} {
		t.Run(name, func(t *testing.T) {
			counter := &polled{Context: ctx}
			_, err := grail.CompileContext(counter, c.src, grail.WithModules(endless{}), grail.WithCompileLimits(grail.CompileLimits{Source: 1 << 18}))
			if wantLimit(t, err, c.limit); counter.polls > 10_000 {
				t.Errorf("it took %d polls", counter.polls)
			}
		})
	}
	if _, err := grail.Compile(`let M=import"diamond/500" in M.v`, grail.WithModules(endless{})); err != nil {
		t.Errorf("a module that is imported along many ways is read once, but: %v", err)
	}
}
