// Package conformance tests Grail against the outcomes that the paper's authors' own development
// gives.
package conformance

import (
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }
