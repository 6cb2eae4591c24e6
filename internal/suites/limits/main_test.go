// Package limits tests that no script, source or policy can harm its host.
package limits

import (
	"context"
	"os"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) {
	if child := os.Getenv(childVariable); child != "" {
		runChild(child)
		return
	}
	testkit.Main(m, 0)
}

var ctx = context.Background()
