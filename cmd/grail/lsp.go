package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/grail-lang/grail/internal/lsp"
)

const lspUsage = `usage: grail lsp [--policy FILE] [--modules DIR] [--stdio]

lsp is a language server for editors, on standard input and output.

  --policy FILE  the policy of every script; by default, the one beside each
  --modules DIR  where imports are; by default, each script's own folder
  --stdio        changes nothing; some editors pass it

The editor's settings override the flags.
`

// lsp serves an editor. As the protocol says, it exits with 1 unless it was asked to shut down.
func (t *tool) lsp(ctx context.Context, args []string) int {
	var settings lsp.Settings
	flags := flag.NewFlagSet("lsp", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&settings.Policy, "policy", "", "")
	flags.StringVar(&settings.Modules, "modules", "", "")
	flags.Bool("stdio", false, "")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(t.out, lspUsage)
		return success
	case err != nil:
		return t.refuse(fmt.Errorf("%w; see grail lsp --help", err))
	case flags.NArg() > 0:
		return t.refuse(errors.New("lsp takes no file; see grail lsp --help"))
	}
	if !lsp.Serve(ctx, t.in, t.out, t.log, settings) {
		return failedScript
	}
	return success
}
