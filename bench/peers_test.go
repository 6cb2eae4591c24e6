package bench

import (
	"context"
	"testing"

	"github.com/d5/tengo/v2"
	"github.com/dop251/goja"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/probe"
	lua "github.com/yuin/gopher-lua"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// A runner runs a program that is already compiled.
type runner func() int64

func check(tb testing.TB, err error) {
	if err != nil {
		tb.Helper()
		tb.Fatal(err)
	}
}

// Grail runs with its default limits and a context that can be cancelled. The
// peers run with no limits and no cancellation, which is their fastest setting.
func prepareGrail(tb testing.TB, src string) runner {
	policy, err := grail.NewPolicy(grail.Tags("pii"))
	check(tb, err)
	program, err := grail.Compile(src, grail.WithPolicy(policy))
	check(tb, err)
	ctx, cancel := context.WithCancel(context.Background())
	tb.Cleanup(cancel)
	return func() int64 {
		res, err := grail.Machine{Clearance: "pii"}.Run(ctx, program)
		check(tb, err)
		n, err := grail.Decode[int64](res)
		check(tb, err)
		return n
	}
}

func prepareLabelled(tb testing.TB, src string) runner {
	policy, err := grail.NewPolicy(grail.Tags("pii"))
	check(tb, err)
	_, err = grail.Compile(src, grail.WithPolicy(policy), grail.Strict())
	check(tb, err)
	return prepareGrail(tb, src)
}

func prepareLua(tb testing.TB, src string) runner {
	state := lua.NewState()
	tb.Cleanup(state.Close)
	chunk, err := state.LoadString(src)
	check(tb, err)
	return func() int64 {
		state.Push(chunk)
		state.Push(lua.LNumber(0)) // The scripts in testdata take a seed and a bonus.
		state.Push(lua.LNumber(0))
		check(tb, state.PCall(2, 1, nil))
		defer state.Pop(1)
		return state.ToInt64(-1)
	}
}

func prepareStarlark(tb testing.TB, src string) runner {
	_, program, err := starlark.SourceProgramOptions(&syntax.FileOptions{Recursion: true}, "bench", src, func(string) bool { return false })
	check(tb, err)
	return func() int64 {
		globals, err := program.Init(new(starlark.Thread), nil)
		check(tb, err)
		n, _ := globals["result"].(starlark.Int).Int64()
		return n
	}
}

func prepareTengo(tb testing.TB, src string) runner {
	script := tengo.NewScript([]byte(src))
	compiled, err := script.Compile()
	check(tb, err)
	return func() int64 {
		check(tb, compiled.Run())
		return compiled.Get("result").Int64()
	}
}

func prepareGoja(tb testing.TB, src string) runner {
	program, err := goja.Compile("bench", "(function () {"+src+"})()", true)
	check(tb, err)
	vm := goja.New()
	return func() int64 {
		v, err := vm.RunProgram(program)
		check(tb, err)
		return v.ToInteger()
	}
}

// A workload is one job in every language. What plain Go computes is the result
// that the others must give.
type workload struct {
	name                       string
	native                     runner
	labelled, unlabelled       string
	lua, starlark, tengo, goja string
}

type entrant struct {
	name    string
	prepare func(testing.TB, string) runner
	src     string
}

func (w workload) entrants() []entrant {
	return []entrant{
		{"go", func(testing.TB, string) runner { return w.native }, ""},
		{"grail-labelled", prepareLabelled, w.labelled},
		{"grail-unlabelled", prepareGrail, w.unlabelled},
		{"gopher-lua", prepareLua, w.lua},
		{"starlark-go", prepareStarlark, w.starlark},
		{"tengo", prepareTengo, w.tengo},
		{"goja", prepareGoja, w.goja},
	}
}

func BenchmarkScripts(b *testing.B) {
	for _, w := range workloads {
		want := w.native()
		for _, e := range w.entrants() {
			b.Run(w.name+"/"+e.name, func(b *testing.B) {
				run := e.prepare(b, e.src)
				b.ReportAllocs()
				for b.Loop() {
					if got := run(); got != want {
						b.Fatalf("got %d, want %d", got, want)
					}
				}
			})
		}
	}
}

func TestScriptsAgree(t *testing.T) {
	defer probe.Verifying.Store(probe.Verifying.Swap(true))
	for _, w := range workloads {
		want := w.native()
		for _, e := range w.entrants() {
			if got := e.prepare(t, e.src)(); got != want {
				t.Errorf("%s in %s: got %d, want %d", w.name, e.name, got, want)
			}
		}
	}
}
