package limits

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// A family is hostile text that grows with n.
type family func(n int) string

// chain repeats the middle of a text, with its number for each #.
func chain(start, middle, end string) family {
	return func(n int) string { return start + numbered(middle, n) + end }
}

func numbered(text string, n int) string {
	if !strings.Contains(text, "#") {
		return strings.Repeat(text, n)
	}
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)))
	}
	return b.String()
}

// withCases writes a # for each ^ of a family, in which a # stands for a number.
func withCases(f family) family {
	return func(n int) string { return strings.ReplaceAll(f(n), "^", "#") }
}

// square has two parts that both grow, to find work that is their product.
func square(start, first, between, second, end string) family {
	return func(n int) string { return start + numbered(first, n) + between + numbered(second, n) + end }
}

// nests repeats a term that is nested nearly as deeply as the default limit allows.
func nests(open, core, shut string, depth int) family {
	return func(n int) string {
		return names + strings.Repeat("let _ = "+strings.Repeat(open, depth)+core+strings.Repeat(shut, depth)+" in ", 1+n/depth) + "1"
	}
}

// wide repeats a use of a, b and c, which are records with nearly the largest type. All
// but one level down, b has none of the fields, and c has a's at other labels.
func wide(use string) family {
	return func(n int) string { // only now, since each child process would otherwise make the text
		return chain("type A = {x : {"+numbered("f# : Int, ", 3000)+"}} in type C = {x : {"+numbered("f# : Int@low, ", 3000)+"}} in "+
			"fun (a : A) (b : {x : {}}) (c : C) (fa : A -> Int) (fb : {x : {}} -> Int) (ra : Ref A) (rc : Ref C) -> ", use, "1")(n)
	}
}

// names defines what the families use. What it annotates is at *, which is dearer.
const names = `let x : Bool = true in let i : Int = 1 in let xs : List Int = [1] in let o : Option Int = none in
let r : Ref Int = ref 0 in let f : Int -> Int = fun y -> y in let p : {a : Int} = {a = 1} in let m : Map Int = Map.empty in `

var hostilePolicy = "tags " + numbered("t#, ", 62) + "t62\noutput log : Int@low\ninput big : {" + numbered("f# : Int, ", 3000) + "}@low\n" +
	"query look[t1] : List Int -> Int@low\npure many : " + numbered("Int -> ", 900) + "Int\npure broad : {" + numbered("f# : Int, ", 3000) + "} -> {" + numbered("f# : Int, ", 3000) + "}\n"

var hostileScripts = map[string]family{
	"or":                          chain(names+"x", "||x", ""),
	"and":                         chain(names+"x", "&&x", ""),
	"sum":                         chain(names+"i", "+i", ""),
	"difference":                  chain(names+"i", "-1", ""),
	"comparison":                  chain(names+"x", "==x", ""),
	"text":                        chain(`""`, `+""`, ""),
	"pipe":                        chain(names+"i", "|>f", ""),
	"pipe with no casts":          chain("let rec f (y : Int@low) : Int@low = if y > 0 then f (y - 1) + 1 else 0 in 1", "|>f", ""),
	"pipe into the library":       chain(names+"xs", "|>List.map f", ""),
	"let":                         chain(names, "let v#=i in ", "1"),
	"let of a call":               chain(names, "let i=f i in ", "1"),
	"functions":                   chain(names, "let f(y:Int)=f y in ", "1"),
	"let rec":                     chain("let rec f():Int=1", " and f#():Int=f()", " in 1"),
	"aliases":                     chain("type T=Int in ", "type U#=List T in ", "1"),
	"steps":                       chain(names, "i;", "1"),
	"assignments":                 chain(names, "r:=!r;", "1"),
	"cells":                       chain(names, "ref i;", "1"),
	"else if":                     chain(names, "if x then i else ", "1"),
	"else if in a function":       chain(names+"fun()->", "if x then f i else ", "1"),
	"ascriptions":                 chain("(1", ":Int:Int@low", ")"),
	"casts of a function":         chain(names+"(f", ":Int@low->Int:Int->Int@low", ")"),
	"items":                       chain("[", "1,", "]"),
	"lists":                       chain("[", "[1],", "]"),
	"empty lists":                 chain("[[1],", "[],", "]"),
	"options":                     chain(names+"[", "some i,none,", "]"),
	"records":                     chain(names+"[", "{a=i,b#=1},", "]"),
	"cases in a list":             withCases(chain("[", "^c#,", "]")),
	"cases in branches":           withCases(chain(names, "if x then ^c# i else ", "^z")),
	"arms for cases":              withCases(square(names+"let v:^z", "|^c# Int", "=^z in match v with ^z->0", "|^c# y->y", "")),
	"arms for absent cases":       withCases(chain("match ^z with ^z->0", "|^c# y->y", "")),
	"a case in a wide variant":    withCases(square(names+"let g(v:^z", "|^c# Int", ")=1 in ", "g(^c# i);", "1")),
	"cases in a fold":             withCases(chain(names+"List.fold(fun v y->match v with ^c0->^c1", "|^d#->^e#", "|_->v)^c0 xs")),
	"removals":                    wide("{a.x without f1};"),
	"other members":               chain(names+"({", "f#=i,", "}:{..})"),
	"options that are left out":   square("let g(r:{", "f#:Option Int,", "})=1 in ", "g{};", "1"),
	"queries":                     chain(names, "look xs;", "1"),
	"fields":                      chain("{", "f#=1,", "}"),
	"selections":                  chain(names, "p.a;", "1"),
	"updates":                     chain(names, "{p with a=i};", "1"),
	"matches":                     chain(names, "(match o with some y->y|none->i);", "1"),
	"loops":                       chain(names, "for y in xs do y done;", "1"),
	"folds":                       chain(names, `List.fold(fun m y->Map.set""(Option.default y(Map.get""m))m)m xs;`, "1"),
	"searches":                    chain(names, "List.any(fun y->x)xs;", "1"),
	"fields in loops":             chain(names, "for y in xs do p.a+p.a done;", "1"),
	"fields of the host in loops": chain(names+"let b=big in ", "for y in xs do b.f1+p.a done;", "1"),
	"records that are not made":   chain(names, "let q={a=i,b=x}in q.a;", "1"),
	"folds in folds":              chain(names, `List.fold(fun m y->List.fold(fun m z->Map.set""z m)m xs)m xs;`, "1"),
	"defaults of items":           chain(names, "List.get(i+1)xs??", "1"),
	"paths":                       chain(names+"let j=Json.of i in ", "j.a.b.c;", "1"),
	"partial calls":               chain(names+"[", "min i,", "]"),
	"prefixes":                    chain(names, "not x;-i;", `fail""`),
	"closures":                    chain(names+"[", "fun(y:Int)->i,", "]"),
	"floats":                      chain("[", "4e-324,", "]"),
	"tags":                        chain("1@{", "t62,", "}"),
	"outputs":                     chain(names, "log i;", "1"),
	"arguments":                   chain(names+"f", " i", ""),
	"a long name":                 chain("", "abcdefgh", ""),
	"a long number":               chain("0.", "12345678", ""),
	"a long string":               chain(`"`, `\x00\u00e9`, `"`),
	"comments":                    chain("", "//\r\n", "1"),
	"errors":                      chain("let v = w in ", "v;", "1"),
	"misspellings":                square("", "let "+strings.Repeat("a", 56)+"#=1 in ", "", strings.Repeat("a", 56)+"xyz;", "1"),

	"captures":              square(names+"fun()->", "let v#=f i in ", "fun()->", "v#;", "1"),
	"captures from far out": square(names+"fun()->", "let v#=f i in ", strings.Repeat("fun()->", 900), "v#;", "1"),
	"gathered arguments": func(n int) string {
		return names + numbered("(", min(n/10, 990)) + "f" + numbered(" i)", min(n/10, 990)) + numbered(" i", n)
	},
	"updates of long names": func(n int) string {
		return "let p={a=1," + numbered("b", min(8*n, 600_000)) + "=1} in " + numbered("{p with a=1}.a;", n) + "1"
	},
	"joins of nested records": func(n int) string {
		return "let a={x={" + numbered("f#=1,", min(n, 9000)) + "}} in let b={x={}} in [b" + numbered(",a", n) + "]"
	},

	"wide joins":             wide("[a,b,c,a];"),
	"wide branches":          wide("(if true then a else c);"),
	"wide meets":             wide("[fa,fb];"),
	"wide casts":             wide("(a:C);"),
	"wide narrowing":         wide("(a:{x:{}});"),
	"wide cells":             wide("(ra:Ref C);[ra,rc];"),
	"wide comparisons":       wide("a==c;"),
	"wide elements":          wide("List.contains a [c];"),
	"wide map values":        wide(`Map.set""a(Map.set""c Map.empty);`),
	"wide updates":           wide("{a.x with f0=1};"),
	"wide accumulators":      wide("List.fold(fun s _->s)a[1];"),
	"wide partial calls":     wide("let _=List.push a in "),
	"wide calls of the host": chain("", "broad big;", "1"),
	"long calls of the host": chain("", "let _=many in ", "1"),
	"doubling types":         chain("let a=1 in ", "let a={a=a,b=a} in ", "1"),

	"nested parentheses": nests("(", "i", ")", 990),
	"nested lists":       nests("[", "i", "]", 990),
	"nested records":     nests("{a=", "i", "}", 990),
	"nested updates":     nests("{", "p", " with a=i}", 990),
	"nested options":     nests("some(", "i", ")", 990),
	"nested cells":       nests("!(ref(", "1", "))", 490),
	"nested calls":       nests("f(", "i", ")", 990),
	"nested operators":   nests("i+i*(", "i", ")", 990),
	"nested conditions":  nests("if ", "x", " then x else x", 990),
	"nested functions":   nests("fun()->", "i", "", 990),
	"nested lets":        nests("let y=", "i", " in y", 990),
	"nested matches":     nests("match o with none->i|some y->", "i", "", 990),
	"nested loops":       nests("for y in xs do ", "i", " done", 990),
	"nested callbacks":   nests("List.any(fun y->", "x", ")xs", 490),
	"nested ascriptions": nests("(", "f", ":Int@low->Int)", 990),
	"nested types":       chain("type T="+numbered("Ref ", 990)+"Int in type U="+numbered("Ref ", 990)+"Int@low in fun(a:T)->", "(a:U);", "1"),
	"nested type errors": chain("type T="+numbered("Ref ", 990)+"Int@high in type U="+numbered("Ref ", 990)+"Int@low in fun(a:T)->", "(a:U);", "1"),
	"fields of fields":   func(n int) string { return numbered("(", 990) + "p" + numbered(numbered(".a", 1+n/990)+")", 990) },
	"functions in lets": func(n int) string {
		return numbered("let g"+numbered("()", 1+n/990)+"=", 990) + "1" + numbered(" in 1", 990)
	},
}

var hostilePolicies = map[string]family{
	"declarations":  chain("", "input v#:Int@low\n", ""),
	"outputs":       chain("tags a\n", "output v#:Unit@a\n", ""),
	"sources":       chain("tags a\n", "source v#[a]:Int@a\n", ""),
	"functions":     chain("", "effect v#:"+numbered("Unit->", 20)+"Unit\n", ""),
	"declassifiers": chain("", "declassifier v#:Int@high->Int@low\n", ""),
	"tags":          chain("tags t", ",t#", ""),
	"known tags":    chain(hostilePolicy+"input v:Int@{", "t62,", "}"),
	"unknown tags":  chain(hostilePolicy+"input v:Int@{", "t6x,", "}"),
	"fields":        chain("input v:{", "f#:Int,", "}@low"),
	"nested types":  chain("", "pure v#:"+numbered("Map ", 20)+"Int->Int\n", ""),
	"a long name":   chain("input ", "abcdefgh", ":Int@low"),
}

// polled is a context that counts how often it is asked whether it has ended. Compiling
// asks once for each so much work, so that measures work without a clock.
type polled struct {
	context.Context
	polls int
}

func (p *polled) Err() error {
	p.polls++
	return nil
}

// An effort is what reading a text took.
type effort struct {
	polls int
	bytes int64
	err   error
}

// A reader compiles a script or parses a policy.
type reader func(text string, limits grail.CompileLimits) effort

// eachFamily calls test with each hostile family, and a way to read its members.
func eachFamily(tb testing.TB, test func(name string, text family, read reader)) {
	policy := grail.WithPolicy(harness.ParsePolicy(tb, hostilePolicy))
	for name, text := range hostileScripts {
		test("script/"+name, text, func(text string, limits grail.CompileLimits) (e effort) {
			counter := &polled{Context: ctx}
			e.bytes = testkit.Allocated(func() {
				_, e.err = grail.CompileContext(counter, text, policy, grail.WithModules(endless{}), grail.WithCompileLimits(limits), grail.Strict())
			})
			e.polls = counter.polls
			return e
		})
	}
	for name, text := range hostilePolicies {
		test("policy/"+name, text, func(text string, limits grail.CompileLimits) (e effort) {
			e.bytes = testkit.Allocated(func() { _, e.err = grail.ParsePolicy(text, grail.WithCompileLimits(limits)) })
			return e
		})
	}
}

// collectSeldom is for a test that counts all that is allocated, and would spend half its time collecting.
func collectSeldom(t *testing.T) {
	percent, limit := debug.SetGCPercent(-1), debug.SetMemoryLimit(256<<20)
	t.Cleanup(func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	})
}

// TestHostileTextIsLinear reads each family at n and at 10n. Go's maps grow in jumps, so it
// tries several n.
func TestHostileTextIsLinear(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	collectSeldom(t)
	limits := grail.CompileLimits{Memory: 64 << 20}
	eachFamily(t, func(name string, text family, read reader) {
		t.Run(name, func(t *testing.T) {
			for _, n := range []int{850, 1000, 1500} {
				small, large := read(text(n), limits), read(text(10*n), limits)
				if errors.Is(small.err, grail.ErrSyntax) {
					t.Fatalf("the family is not read to its end: %v", small.err)
				}
				if errors.Is(large.err, grail.ErrLimit) {
					return // TestCompileMemoryIsCharged says that it stopped in time
				}
				if large.bytes > 12*small.bytes || large.polls > 12*(small.polls+1) {
					t.Errorf("at %d it takes %d bytes and %d polls, and at ten times that %d and %d", n, small.bytes, small.polls, large.bytes, large.polls)
				}
			}
		})
	})
}

// largest returns the largest member of a family that is at most so long.
func largest(text family, size int) string {
	n := 1000
	for range 3 {
		each := float64(len(text(2*n))-len(text(n))) / float64(n)
		n = max(n+int(float64(size-len(text(n)))/max(each, 1)), 1000)
	}
	for len(text(n)) > size && n > 1000 {
		n -= 1 + n/500
	}
	return text(n)
}

// TestCompileMemoryIsCharged holds the charges against Go's allocator, with limits that
// stop a compile in each of its stages.
func TestCompileMemoryIsCharged(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	collectSeldom(t)
	eachFamily(t, func(name string, text family, read reader) {
		t.Run(name, func(t *testing.T) {
			const reporting = 3 << 20 // wording up to ten errors is bounded, but not charged
			src := text(10_000)
			for limit := int64(2 << 20); limit <= 64<<20; limit *= 2 {
				e := read(src, grail.CompileLimits{Memory: limit})
				if e.bytes > limit+limit/5+reporting {
					t.Errorf("it took %d KiB under a limit of %d, and gave %.200v", e.bytes>>10, limit>>10, e.err)
				}
				if !errors.Is(e.err, grail.ErrMemoryLimit) {
					break
				}
				if wantLimit(t, e.err, grail.ErrMemoryLimit); harness.Details(e.err).Span.Start.Line == 0 {
					t.Errorf("the error has no position: %v", e.err)
				}
			}
		})
	})
}

// BenchmarkHostileText reads the largest member of each family under the default limits.
func BenchmarkHostileText(b *testing.B) {
	eachFamily(b, func(name string, text family, read reader) {
		b.Run(name, func(b *testing.B) {
			src := largest(text, 4<<20)
			var e effort
			for b.Loop() {
				e = read(src, grail.CompileLimits{})
			}
			b.ReportMetric(float64(e.bytes)/(1<<20), "MiB")
		})
	})
}

func TestLongestFlatScripts(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	for _, name := range []string{"or", "sum", "difference", "pipe"} {
		harness.Compile(t, hostileScripts[name](500_000))
	}
}

// TestNestingFitsTheStack tries the deepest that each permitted nesting limit allows,
// on a stack as small as that of 32-bit platforms. An overflow ends the process.
func TestNestingFitsTheStack(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	defer debug.SetMaxStack(debug.SetMaxStack(250_000_000))
	limits := grail.WithCompileLimits(grail.CompileLimits{Nesting: 1 << 30, TypeSize: 1 << 30})
	const operators = "*i*i*i*i*i*i+i+i+i+i+i+i>i==x==x==x==x==x&&x&&x&&x&&x&&x&&x||x||x||x||x||x||x|>g|>f|>f|>f|>f|>f"
	prelude := names + "let g (y : Bool) = i in let h " + numbered("(y : Int)", 30) + " = i in "
	for _, c := range []struct {
		open, shut string
		refused    bool
	}{
		{"(", operators + numbered(":Int@low:Int", 3) + ")", false},
		{"h (", ")" + numbered(" i", 29) + operators, false},
		{"{a=", operators + "}.a", false},
		{"(", numbered(".a", 200) + ")", true},
		{"let g" + numbered("()", 200) + "=", " in 1", true},
		{"let _=fun" + numbered("()", 200) + "->", " in 1", true},
	} {
		depth := 4960
		if strings.HasPrefix(c.open, "let _") {
			depth /= 2
		}
		_, err := grail.Compile(prelude+strings.Repeat(c.open, depth)+"i"+strings.Repeat(c.shut, depth), limits)
		if c.refused {
			wantLimit(t, err, grail.ErrNestingLimit)
		} else if err != nil {
			t.Errorf("%s…%s: %.300v", c.open, c.shut, err)
		}
	}
}

func TestCompileEndsWithItsContext(t *testing.T) {
	src := hostileScripts["or"](20_000)
	whole := &polled{Context: ctx}
	_, err := grail.CompileContext(whole, src)
	testkit.Check(err)
	for left := 0; left < whole.polls; left += 1 + whole.polls/16 { // through every stage
		f := &fuse{ctx, left}
		if _, err := grail.CompileContext(f, src); !errors.Is(err, grail.ErrCanceled) || !errors.Is(err, context.DeadlineExceeded) || f.left < -2 {
			t.Errorf("after %d polls, and %d more: %v", left, -1-f.left, err)
		}
	}

	// A context that can be waited for is heeded even between polls.
	reason := errors.New("the tenant left")
	inner, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	_, err = grail.CompileContext(awaited{inner, func() { cancel(reason) }}, src)
	if !errors.Is(err, grail.ErrCanceled) || !errors.Is(err, context.Canceled) || !errors.Is(err, reason) {
		t.Error(err)
	}
	live, stop := context.WithCancel(ctx)
	p, err := grail.CompileContext(live, src)
	if stop(); err != nil || (harness.Trial{}).Run(p).Value != "true" {
		t.Errorf("a program does not outlive the context that it was compiled in: %v", err)
	}
}
