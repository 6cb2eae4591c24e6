// Package theorems tests the paper's theorems, and others like them, as properties of generated
// programs.
package theorems

import (
	"context"
	"runtime/debug"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(1000) // the properties keep little, and would spend a third of their time collecting
	testkit.Main(m, 1500)
}

var ctx = context.Background()
