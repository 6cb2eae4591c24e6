package grail_test

import (
	"context"
	"errors"
	"io"
	"math"
	"math/big"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

func TestAdapters(t *testing.T) {
	next, lines, rows := grail.NewSource[string]("next", grail.Low), grail.NewOutput[string]("line", grail.Low), grail.NewOutput[[]string]("row", grail.Low)
	policy, err := grail.NewPolicy(next, lines, rows)
	check(err)
	p := harness.Compile(t, "let s = next () in line s; row [s]; next ()", grail.WithPolicy(policy))
	var w strings.Builder
	queue := make(chan string, 1)
	bindings := []grail.Binding{next.Bind(grail.FromChan(queue)), lines.Bind(grail.ToWriter[string](&w)), rows.Bind(grail.ToWriter[[]string](&w))}

	queue <- "é\nforged\x1b\u009b"
	close(queue)
	_, err = grail.Machine{}.Run(ctx, p, bindings...)
	if want := `é\nforged\x1b\u009b` + "\n" + `["é\nforged\u001b\u009b"]` + "\n"; !errors.Is(err, io.EOF) || w.String() != want {
		t.Errorf("wrote %q, and ended with %v", w.String(), err)
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := grail.FromChan(make(chan int))(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("a blocked receive gave %v", err)
	}
}

type unwritable struct{}

func (unwritable) MarshalJSON() ([]byte, error) { panic("no") }

func written[T any](v T) string {
	var b strings.Builder
	if err := grail.ToWriter[T](&b)(ctx, v); err != nil {
		return err.Error()
	}
	return strings.TrimSuffix(b.String(), "\n")
}

func TestToWriter(t *testing.T) {
	type row struct {
		Total  big.Int
		ByName map[string]big.Int `json:"by_name,omitempty"`
		Ratio  float32            `json:"ratio,omitempty"`
	}
	type cycle struct{ Next *cycle }
	loop := new(cycle)
	loop.Next = loop
	for i, c := range [][2]string{
		{written("山田\u3000太郎, 10\u00a0€, 👩\u200d💻"), "山田\u3000太郎, 10\u00a0€, 👩\u200d💻"},
		{written([]string{"10\u00a0€"}), "[\"10\u00a0€\"]"},
		{written("a\u2028\u0085\u202e\u200b\U000e0041\xff"), `a\u2028\u0085\u202e\u200b\U000e0041\xff`},
		{written(row{Total: *big.NewInt(5)}), `{"Total":5}`},
		{written(row{ByName: map[string]big.Int{"a": *big.NewInt(5)}}), `{"Total":0,"by_name":{"a":5}}`},
		{written(math.NaN()), `"NaN"`},
		{written([]row{{Ratio: float32(math.Inf(-1))}}), `[{"Total":0,"ratio":"-Infinity"}]`},
		{written(map[int]any{1: unwritable{}, 2: func() {}, 3: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), 4: 4}), `{"1":"\u003cunwritable\u003e","2":"\u003cunwritable\u003e","3":"\u003cunwritable\u003e","4":4}`},
		{written(loop)[:16], `{"Next":{"Next":`},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d wrote %s, want %s", i, c[0], c[1])
		}
	}

	// A run does not wait past its context for another's write.
	r, w := io.Pipe()
	write := grail.ToWriter[string](w)
	var wg sync.WaitGroup
	wg.Go(func() { _ = write(ctx, "first") })
	_, err := r.Read(make([]byte, 1))
	check(err)
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := write(cancelled, "second"); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	r.Close()
	wg.Wait()
}
