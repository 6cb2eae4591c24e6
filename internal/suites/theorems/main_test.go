// Package theorems tests the paper's theorems, and others like them, as properties of generated
// programs.
package theorems

import (
	"context"
	"flag"
	"runtime/debug"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(1000) // the properties keep little, and would spend a third of their time collecting
	flag.Parse()
	checks := 1500
	if !testkit.Thorough() && !testkit.Quick() { // A quick run takes a tenth of them.
		checks = 400
	}
	testkit.Main(m, checks)
}

var ctx = context.Background()
