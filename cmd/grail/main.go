// Command grail runs, checks, traces, tests and formats Grail scripts, and serves editors. See docs/cli.md, or run
// grail help.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/grail-lang/grail"
)

const usage = `usage:
  grail run   [--input true,false] [--policy FILE] [--modules DIR] [--data FILE] [--entry NAME] [--atomic] [--json] FILE
  grail check [--policy FILE] [--modules DIR] [--strict] [--json] FILE...
  grail trace [--input true,false] [--policy FILE] [--modules DIR] [--data FILE] [--entry NAME] [--atomic] FILE
  grail test  [--policy FILE] [--modules DIR] [--data FILE] [--run REGEXP] [-v] [FILE or FOLDER...]
  grail fmt   [-w] [-l] FILE...
  grail lsp   [--policy FILE] [--modules DIR]
  grail schema [--policy FILE] FILE
  grail version

run runs a script. check prints its type and each check left for run time.
trace prints each reduction step. For these, FILE may be -, for standard input.
test runs scripts against their marks and their cases; see grail test --help.
fmt prints scripts in the standard layout; -w rewrites them, and -l lists those that
would change. lsp is a language server on standard input and output.
schema prints the type of a JSON Schema; with --policy it allows only that policy's tags.

  --input LIST   answers to user-input, in order; the last repeats. Without it, grail asks
  --policy FILE  the tags, inputs, channels and functions that the script may use
  --modules DIR  where the script's imports are; by default, its own folder
  --data FILE    a JSON object of the policy's inputs and state
  --entry NAME   call this entry, with the member NAME of the data for its argument
  --atomic       hold outputs back until the run has succeeded
  --json         print one JSON object for each file
  --strict       fail if any run-time check is not proved to pass

The exit status is 0 for success, 1 for a failed script or test and 2 for a wrong call.
`

// The exit statuses.
const (
	success = iota
	failedScript
	wrongCall
)

func main() {
	os.Exit(tool{in: os.Stdin, out: os.Stdout, log: os.Stderr}.main(context.Background(), os.Args[1:]))
}

// A tool is one call of the command.
type tool struct {
	in       io.Reader
	out, log io.Writer

	files                []string
	policyFile, dataFile string
	modules, entry       string
	answers              []bool
	atomic, json, strict bool
	policy               *grail.Policy
	// notStrict says why --strict refuses the script that was compiled last, if it does.
	notStrict *grail.Error
}

func (t tool) main(ctx context.Context, args []string) int {
	if len(args) == 0 {
		fmt.Fprint(t.log, usage)
		return wrongCall
	}
	command := args[0]
	switch command { // these read their own arguments
	case "fmt":
		return t.format(ctx, args[1:])
	case "test":
		return t.test(ctx, args[1:])
	case "lsp":
		return t.lsp(ctx, args[1:])
	case "schema":
		return t.schema(args[1:])
	case "version", "-version", "--version":
		return t.version(ctx, args[1:])
	}
	switch err := t.parse(command, args[1:]); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(t.out, usage)
		return success
	case err != nil:
		return t.refuse(fmt.Errorf("%w; see grail help", err))
	}
	if err := t.loadPolicy(); err != nil {
		return t.refuse(err)
	}
	if command == "check" {
		return t.check(ctx)
	}
	return t.run(ctx, command == "trace")
}

// refuse reports a wrong call.
func (t *tool) refuse(err error) int {
	if e := (*grail.Error)(nil); errors.As(err, &e) {
		fmt.Fprintln(t.log, err)
	} else {
		fmt.Fprintln(t.log, "grail:", printable(err.Error()))
	}
	return wrongCall
}

// printable quotes s if a terminal would not show it as it is.
func printable(s string) string {
	if strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(s)
	}
	return s
}
