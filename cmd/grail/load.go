package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
)

// The most that is read of a file. A script that is longer is refused by Compile
// anyway, and stopping spares reading an endless one.
const (
	longestSource = source.DefaultSize + 1
	longestData   = 256 << 20
)

// read returns up to limit bytes of a file, and the name to show for it.
func (t *tool) read(name string, limit int64) (text []byte, shown grail.Option, err error) {
	from := t.in
	if name != "-" {
		f, err := os.Open(name)
		if err != nil {
			return nil, shown, err
		}
		defer f.Close()
		from = f
	}
	text, err = io.ReadAll(io.LimitReader(from, limit))
	return text, grail.WithName(displayName(name)), err
}

func displayName(file string) string {
	if file == "-" {
		return "<stdin>"
	}
	return file
}

func (t *tool) loadPolicy() (err error) {
	var text []byte
	var name grail.Option
	if t.policyFile != "" {
		if text, name, err = t.read(t.policyFile, longestSource); err != nil {
			return err
		}
	}
	t.policy, err = grail.ParsePolicy(string(text), name)
	return err
}

// compile reads and compiles a script. An error that is no *grail.Error is the caller's.
func (t *tool) compile(ctx context.Context, file string) (*grail.Program, error) {
	text, name, err := t.read(file, longestSource)
	if err != nil {
		return nil, err
	}
	options := []grail.Option{name, grail.WithPolicy(t.policy)}
	// A Root keeps symbolic links inside the folder. A script whose own folder cannot be
	// opened may still have no need of it.
	if root, err := os.OpenRoot(cmp.Or(t.modules, filepath.Dir(file))); err == nil {
		defer root.Close()
		options = append(options, grail.WithModules(root.FS()))
	} else if t.modules != "" {
		return nil, err
	}
	program, err := grail.CompileContext(ctx, string(text), options...)
	if err == nil && !t.json {
		for _, w := range program.Warnings() {
			fmt.Fprintf(t.log, "%s:%v: warning: %s\n", cmp.Or(w.File, printable(displayName(file))), w.Span.Start, w.Message)
		}
	}
	t.notStrict = nil
	if err == nil && t.strict && len(unproved(program.Checks())) > 0 {
		_, refusal := grail.CompileContext(ctx, string(text), append(options, grail.Strict())...)
		errors.As(refusal, &t.notStrict)
	}
	return program, err
}
