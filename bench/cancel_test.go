package bench

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
)

// BenchmarkCancel reports how long after its context ends a run returns. Each script
// repeats one costly operation without end, and is cancelled at varying moments.
func BenchmarkCancel(b *testing.B) {
	const text = `let rec double (s : String) (n : Int) : String = if n == 0 then s else double (s + s) (n - 1) in
let s = double "a" 23 in let xs = List.range 0 300000 in `
	for _, c := range []struct{ name, work string }{
		{"loop", "()"},
		{"sort", "List.sort_by (fun x -> x * 7919 % 10007) xs"},
		{"match", `String.matches "(a|b){9}c" s`},
		{"concat", "s + s"},
		{"recursion", "let rec down (n : Int) : Int = if n == 0 then 0 else 1 + down (n - 1) in down 99999"},
	} {
		b.Run(c.name, func(b *testing.B) {
			program, err := grail.Compile(text + "let rec again () : Unit = (" + c.work + "); again () in publish true; again ()")
			check(b, err)
			var delays []float64
			for b.Loop() {
				ctx, cancel := context.WithCancel(context.Background())
				cancelled := make(chan time.Time, 1)
				m := grail.Machine{Limits: grail.Limits{Memory: 1 << 32}}
				m.Publish = func(context.Context, bool) error {
					time.AfterFunc(time.Duration(len(delays)%40)*time.Millisecond, func() {
						cancelled <- time.Now()
						cancel()
					})
					return nil
				}
				if _, err := m.Run(ctx, program); !errors.Is(err, context.Canceled) {
					b.Fatal(err)
				}
				delays = append(delays, time.Since(<-cancelled).Seconds()*1000)
			}
			reportDelays(b, delays)
		})
	}
}

// BenchmarkCancelCompile is the same for CompileContext, on 4 MiB of operands.
func BenchmarkCancelCompile(b *testing.B) {
	src := "let x : Bool = true in x" + strings.Repeat("||x", (4<<20)/3-10)
	var delays []float64
	for b.Loop() {
		ctx, cancel := context.WithCancel(context.Background())
		cancelled := make(chan time.Time, 1)
		time.AfterFunc(time.Duration(len(delays)*97%1500)*time.Millisecond, func() {
			cancelled <- time.Now()
			cancel()
		})
		if _, err := grail.CompileContext(ctx, src); errors.Is(err, context.Canceled) {
			delays = append(delays, time.Since(<-cancelled).Seconds()*1000)
		}
	}
	reportDelays(b, delays)
}

func reportDelays(b *testing.B, delays []float64) {
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(delays[len(delays)/2], "median-ms")
	b.ReportMetric(delays[len(delays)-1], "worst-ms")
}
