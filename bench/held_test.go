package bench

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/grail-lang/grail"
)

// A ruleCompiler compiles the rule of fourComparisons with another number in it, so that no two
// programs are the same.
type ruleCompiler func(number int) any

func withNumber(rule string, number int) string {
	return strings.Replace(rule, "100", fmt.Sprint(number), 1)
}

var ruleCompilers = []struct {
	name    string
	prepare func(testing.TB) ruleCompiler
}{
	{"grail", func(tb testing.TB) ruleCompiler {
		policy := newPolicy(tb, grail.Tags("pii"), grail.NewInput[booking]("b", "pii"))
		return func(number int) any { return compileGrail(tb, withNumber(scriptRule, number), policy) }
	}},
	{"expr", func(tb testing.TB) ruleCompiler {
		options := []expr.Option{expr.Env(new(booking)), expr.AsBool()}
		return func(number int) any {
			program, err := expr.Compile(withNumber(peerRule, number), options...)
			check(tb, err)
			return program
		}
	}},
	{"cel", func(tb testing.TB) ruleCompiler {
		env := newCELEnv(tb, bookingVariables)
		return func(number int) any {
			program, err := planCEL(env, withNumber(peerRule, number))
			check(tb, err)
			return program
		}
	}},
}

// liveHeap collects twice, because a sync.Pool keeps its contents through one collection.
func liveHeap() float64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// heldByEach returns the live heap that one more compiled rule adds, its source included.
func heldByEach(compile ruleCompiler) float64 {
	programs := make([]any, 1000)
	compile(0) // The first one fills the caches that all share.
	before := liveHeap()
	for i := range programs {
		programs[i] = compile(i)
	}
	after := liveHeap()
	runtime.KeepAlive(programs)
	runtime.KeepAlive(compile)
	return (after - before) / float64(len(programs))
}

// BenchmarkHeld reports the memory that a compiled one-line rule holds.
func BenchmarkHeld(b *testing.B) {
	for _, c := range ruleCompilers {
		b.Run(c.name, func(b *testing.B) {
			compile, total := c.prepare(b), 0.0
			for b.Loop() {
				total += heldByEach(compile)
			}
			b.ReportMetric(total/float64(b.N), "B/rule")
			b.ReportMetric(0, "ns/op")
		})
	}
}
