package bench

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
)

// script returns a program of n lines, for n a multiple of 4, whose result is n / 4.
func script(n int) string {
	var b strings.Builder
	b.WriteString("let n0 = 0 in ")
	for i := range n / 4 {
		fmt.Fprintf(&b, "let f (x : Int) = x + 1 in\nlet r = {a = f n%d, b = [1, 2]} in\n", i)
		fmt.Fprintf(&b, "let ok = r.a > 0 && true in\nlet n%d = if ok then r.a else 0 in\n", i+1)
	}
	fmt.Fprintf(&b, "n%d", n/4)
	return b.String()
}

func BenchmarkCompile(b *testing.B) {
	for _, lines := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(lines), func(b *testing.B) {
			src := script(lines)
			var program *grail.Program
			var err error
			b.ReportAllocs()
			for b.Loop() {
				program, err = grail.Compile(src)
				check(b, err)
			}
			res, err := grail.Machine{}.Run(context.Background(), program)
			check(b, err)
			if got, want := res.String(), fmt.Sprint(lines/4); got != want {
				b.Fatalf("got %s, want %s", got, want)
			}
		})
	}
}
