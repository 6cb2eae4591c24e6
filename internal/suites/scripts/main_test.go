// Package scripts tests scripts whose comments say what they must do.
package scripts

import (
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }
