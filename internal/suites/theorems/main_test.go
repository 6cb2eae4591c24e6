// Package theorems tests the paper's theorems, and others like them, as properties of generated
// programs.
package theorems

import (
	"context"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 1500) }

var ctx = context.Background()
