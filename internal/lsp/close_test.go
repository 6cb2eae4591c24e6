package lsp

import (
	"errors"
	"strings"
	"testing"

	"github.com/sourcegraph/jsonrpc2"
)

func TestAClosedStreamWritesNothing(t *testing.T) {
	var out strings.Builder
	s := &stream{out: &out}
	if err := errors.Join(s.WriteObject(1), s.Close()); err != nil {
		t.Fatal(err)
	}
	if err := s.WriteObject(2); !errors.Is(err, jsonrpc2.ErrClosed) || out.String() != "Content-Length: 1\r\n\r\n1" {
		t.Errorf("it wrote %q, and gave %v", out.String(), err)
	}
}
