package label_test

import (
	"fmt"

	"github.com/grail-lang/grail/label"
)

// The no-sensitive-upgrade check: a PC that a secret branch has stamped cannot be
// projected to the label of a public cell.
func ExampleExpr() {
	pc := label.Low.Expr().StampInject(label.High)
	fmt.Println(pc, "is at", pc.Level())
	for e, more := pc.Cast(label.Between(label.Star, label.Low.Gradual(), 1)), true; more; e, more = e.Step() {
		fmt.Println(e)
	}
	// Output:
	// low⟨low↑high; high!⟩ is at high
	// low⟨low↑high; high!⟩⟨low?p1⟩
	// low⟨low↑high; high!; id(*); low?p1⟩
	// blame p1
}
