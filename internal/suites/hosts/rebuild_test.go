package hosts

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// A short script drops the checker's output and checks its source again when that is needed. A long one
// keeps it. These tests hold the two to the same behaviour.

// compileThenDelete compiles a script that ends in blame inside a module, and then deletes the modules.
// The last module has so many definitions, which change no position.
func compileThenDelete(t *testing.T, definitions int) *grail.Program {
	modules := fstest.MapFS{
		"a.grail":       {Data: []byte("let B = import \"lib/b\"\r\nlet pass x = B.lower x")},
		"lib/b.grail":   {Data: []byte("let lower (n : Int) = (n : Int@low)")},
		"padding.grail": {Data: []byte(strings.Repeat("let n = 1\n", definitions))},
	}
	p := harness.Compile(t, "let A = import \"a\"\nlet P = import \"padding\" in\nA.pass 1 + A.pass (2@high : Int)", grail.WithModules(modules))
	clear(modules)
	return p
}

func TestAShortScriptExplainsItselfAsALongOneDoes(t *testing.T) {
	failure := func(p *grail.Program) string {
		_, err := grail.Machine{Clearance: grail.High}.Run(t.Context(), p)
		return fmt.Sprintf("%+v", err)
	}
	long := compileThenDelete(t, 20_000)
	wantFailure, wantChecks := failure(long), long.Checks()
	if !strings.Contains(wantFailure, "lib/b.grail:1") || len(wantChecks) == 0 {
		t.Fatalf("the long script has the checks %v, and ends in %s", wantChecks, wantFailure)
	}
	for range 10 {
		short := compileThenDelete(t, 1)
		var wg sync.WaitGroup
		for _, diff := range []func() string{
			func() string { return cmp.Diff(wantFailure, failure(short)) },
			func() string { return cmp.Diff(wantChecks, short.Checks()) },
			func() string {
				_, err := grail.Machine{Clearance: grail.High}.Trace(t.Context(), short, func(grail.Step) {})
				return cmp.Diff(wantChecks[0].Span, harness.Details(err).Span)
			},
		} {
			wg.Go(func() {
				d := diff()
				if d != "" {
					t.Errorf("(-long +short):\n%s", d)
				}
			})
		}
		wg.Wait()
	}
}

func TestAScriptIsCheckedAgainAtMostOnce(t *testing.T) {
	for definitions, wantAgain := range map[int]bool{100: true, 20_000: false} {
		p := compileThenDelete(t, definitions)
		var allocations [3]uint64
		for i := range allocations {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			p.Checks()
			runtime.ReadMemStats(&after)
			allocations[i] = after.Mallocs - before.Mallocs
		}
		const few = 100
		if (allocations[0] > few) != wantAgain || allocations[1] > few || allocations[2] > few {
			t.Errorf("with %d definitions, three calls of Checks made %v allocations", definitions, allocations)
		}
	}
}

func TestACompiledRuleIsSmall(t *testing.T) {
	type booking struct {
		Origin, Country string
		Value, Adults   int
	}
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.NewInput[booking]("b", "pii"))
	testkit.Check(err)
	liveHeap := func() int {
		runtime.GC()
		runtime.GC() // A sync.Pool keeps its contents through one collection.
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	programs := make([]*grail.Program, 1000)
	before := liveHeap()
	for i := range programs {
		src := fmt.Sprintf(`(b.Origin == "MOW" || b.Country == "RU") && (b.Value >= %d || b.Adults == 1)`, i)
		programs[i] = harness.Compile(t, src, grail.WithPolicy(policy))
		programs[i].Warnings() // Hosts ask for these, and for the checks, of every rule that they load.
		programs[i].Checks()
	}
	each := (liveHeap() - before) / len(programs)
	runtime.KeepAlive(programs)
	if each > 4000 {
		t.Errorf("a one-line rule holds %d bytes", each)
	}
}
