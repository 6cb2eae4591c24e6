package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"
)

// A decider passes Go data to a rule, and returns the rule's answer.
type decider[T any] func(context.Context, *T) (bool, error)

// An engine compiles a rule, and makes ready all that does not depend on the data.
type engine[T any] func(testing.TB) decider[T]

// A request is one rule in each language, with data that it allows and data that
// it denies. The benchmarks use the first.
type request[T any] struct {
	name             string
	allowed, denied  *T
	grail, expr, cel engine[T]
}

// A contender is a request in one language, whatever the type of its data.
type contender struct {
	workload, language string
	// prepare returns a function that fails unless the rule answers want, on the
	// data for that answer.
	prepare func(tb testing.TB, want bool) func(context.Context) error
}

func (r request[T]) contenders() []contender {
	return []contender{r.in("grail", r.grail), r.in("expr", r.expr), r.in("cel", r.cel)}
}

func (r request[T]) in(language string, e engine[T]) contender {
	return contender{r.name, language, func(tb testing.TB, want bool) func(context.Context) error {
		decide, data := e(tb), r.denied
		if want {
			data = r.allowed
		}
		return func(ctx context.Context) error {
			got, err := decide(ctx, data)
			if err == nil && got != want {
				return fmt.Errorf("%s in %s: got %t, want %t", r.name, language, got, want)
			}
			return err
		}
	}}
}

func (c contender) benchmark(b *testing.B) {
	serve, ctx := c.prepare(b, true), cancellable(b)
	b.ReportAllocs()
	for b.Loop() {
		if err := serve(ctx); err != nil {
			b.Fatal(err)
		}
	}
}

func (c contender) test(t *testing.T) {
	for _, want := range []bool{true, false} {
		check(t, c.prepare(t, want)(cancellable(t)))
	}
}

func cancellable(tb testing.TB) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	tb.Cleanup(cancel)
	return ctx
}

// lightRequests run a compiled rule on data that the host already holds.
func lightRequests() []contender {
	return slices.Concat(
		anyThird(5000).contenders(),
		header(30).contenders(),
		regex().contenders(),
		contains().contenders(),
		hostCalls().contenders(),
		allItems().contenders(),
		fourComparisons().contenders(),
		literalMap().contenders(),
		deepPath(200).contenders(),
		timeAndPrefix().contenders(),
	)
}

func requests(tb testing.TB) []contender {
	return slices.Concat(lightRequests(), jsonBody(tb).contenders(), compileRule().contenders())
}

// BenchmarkRequest times what a service does for one request: data in, and a Go bool out.
func BenchmarkRequest(b *testing.B) {
	for _, c := range requests(b) {
		b.Run(c.workload+"/"+c.language, c.benchmark)
	}
}

// unreached visits requests in Grail, with more and more input that the rule never reaches.
func unreached(visit func(name string, c contender)) {
	for _, shape := range []struct {
		name  string
		grown func(times int) []contender
	}{
		{"slice-tail", func(times int) []contender { return anyThird(500 * times).contenders() }},
		{"map-keys", func(times int) []contender { return header(30 * times).contenders() }},
		{"any-parts", func(times int) []contender { return deepPath(20 * times).contenders() }},
	} {
		for _, times := range []int{1, 10, 100} {
			visit(fmt.Sprintf("%s/%d", shape.name, times), onlyGrail(shape.grown(times))[0])
		}
	}
}

func onlyGrail(all []contender) []contender {
	return slices.DeleteFunc(all, func(c contender) bool { return c.language != "grail" })
}

// BenchmarkUnreached shows what Grail pays for the parts of an input that a rule never reaches.
func BenchmarkUnreached(b *testing.B) {
	unreached(func(name string, c contender) { b.Run(name, c.benchmark) })
}

// serveMix serves n requests, taken from mix in turn. The goroutines share the
// programs and the data, and each has a context of its own.
func serveMix(tb testing.TB, mix []func(context.Context) error, goroutines, n int) {
	var wg sync.WaitGroup
	for g := range goroutines {
		ctx := cancellable(tb)
		wg.Go(func() {
			for i := n * g / goroutines; i < n*(g+1)/goroutines; i++ {
				if err := mix[i%len(mix)](ctx); err != nil {
					tb.Error(err)
					return
				}
			}
		})
	}
	wg.Wait()
}

// prepareMix leaves out parsing and compiling, whose time would hide the rest.
func prepareMix(tb testing.TB) (mix []func(context.Context) error) {
	for _, c := range onlyGrail(lightRequests()) {
		mix = append(mix, c.prepare(tb, true))
	}
	return mix
}

// BenchmarkGoroutines reports how many requests Grail serves in a second.
func BenchmarkGoroutines(b *testing.B) { benchmarkGoroutines(b, prepareMix(b)) }

// BenchmarkGoroutinesInGo does so for work in Go that shares and allocates nothing. It shows
// how much a second core gives on the machine at hand.
func BenchmarkGoroutinesInGo(b *testing.B) {
	data := header(30).allowed
	benchmarkGoroutines(b, []func(context.Context) error{func(ctx context.Context) error {
		for range 50 {
			if data.Headers["X-Tenant"] != "acme" {
				return errors.New("the header is wrong")
			}
		}
		return ctx.Err()
	}})
}

func benchmarkGoroutines(b *testing.B, mix []func(context.Context) error) {
	for _, goroutines := range []int{1, 2} {
		b.Run(fmt.Sprint(goroutines), func(b *testing.B) {
			b.ReportAllocs()
			start := time.Now()
			serveMix(b, mix, goroutines, b.N)
			b.ReportMetric(float64(b.N)/time.Since(start).Seconds(), "requests/s")
		})
	}
}

func TestRequestsAgree(t *testing.T) {
	for _, c := range requests(t) {
		t.Run(c.workload+"/"+c.language, c.test)
	}
}

func TestUnreachedAgree(t *testing.T) {
	unreached(func(name string, c contender) { t.Run(name, c.test) })
}

func TestGoroutinesAgree(t *testing.T) {
	mix := prepareMix(t)
	serveMix(t, mix, 2, 2*len(mix))
}
