// Package fuzz tests Grail on bytes that Go's fuzzer makes up.
package fuzz

import (
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }
