// Package manual tests that the manual is true: its examples run, and what it names exists.
package manual

import (
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }
