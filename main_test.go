package grail_test

import (
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }
