// Command grail runs, checks and traces Grail scripts. See docs/cli.md, or run
// grail help.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/grail-lang/grail"
)

const usage = `usage:
  grail run   [--input true,false] [--policy FILE] [--modules DIR] [--data FILE] [--entry NAME] [--atomic] [--json] FILE
  grail check [--policy FILE] [--modules DIR] [--strict] FILE...
  grail trace [--input true,false] [--policy FILE] [--modules DIR] [--data FILE] [--entry NAME] [--atomic] FILE

run runs a script. check prints its type and each check left for run time.
trace prints each reduction step. FILE may be -, for standard input.

  --input LIST   answers to user-input, in order; the last repeats. Without it, grail asks
  --policy FILE  the tags, inputs, channels and functions that the script may use
  --modules DIR  where the script's imports are; by default, its own folder
  --data FILE    a JSON object of the policy's inputs and state
  --entry NAME   call this entry, with the member NAME of the data for its argument
  --atomic       hold outputs back until the run has succeeded
  --json         print the outcome as one JSON object
  --strict       fail if any check is left for run time

The exit status is 0 for success, 1 for a failed script and 2 for a wrong call.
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

// commands has those that read their own arguments. Each returns the exit status.
var commands = map[string]func(t *tool, ctx context.Context, args []string) int{}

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
}

func (t tool) main(ctx context.Context, args []string) int {
	if len(args) == 0 {
		fmt.Fprint(t.log, usage)
		return wrongCall
	}
	command := args[0]
	if run, ok := commands[command]; ok {
		return run(&t, ctx, args[1:])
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

// parse reads the flags, which may come before or after the files.
func (t *tool) parse(command string, args []string) error {
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&t.policyFile, "policy", "", "")
	flags.StringVar(&t.modules, "modules", "", "")
	switch command {
	case "check":
		flags.BoolVar(&t.strict, "strict", false, "")
	case "run":
		flags.BoolVar(&t.json, "json", false, "")
		fallthrough
	case "trace":
		flags.Func("input", "", t.parseAnswers)
		flags.StringVar(&t.dataFile, "data", "", "")
		flags.StringVar(&t.entry, "entry", "", "")
		flags.BoolVar(&t.atomic, "atomic", false, "")
	case "help", "-h", "-help", "--help":
		return flag.ErrHelp
	default:
		return fmt.Errorf("there is no command %q", command)
	}
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return err
		}
		rest := flags.Args()
		if taken := len(args) - len(rest); len(rest) == 0 || taken > 0 && args[taken-1] == "--" {
			t.files = append(t.files, rest...)
			break
		}
		t.files, args = append(t.files, rest[0]), rest[1:]
	}
	fromInput := 0
	for _, name := range append([]string{t.policyFile, t.dataFile}, t.files...) {
		if name == "-" {
			fromInput++
		}
	}
	switch {
	case len(t.files) == 0:
		return fmt.Errorf("%s needs a file", command)
	case len(t.files) > 1 && command != "check":
		return fmt.Errorf("%s takes one file", command)
	case t.dataFile != "" && t.policyFile == "":
		return errors.New("--data needs --policy, which declares the inputs")
	case t.entry != "" && t.policyFile == "":
		return errors.New("--entry needs --policy, which declares the entries")
	case fromInput > 1:
		return errors.New("only one file can come from standard input")
	}
	return nil
}

func (t *tool) parseAnswers(list string) error {
	for word := range strings.SplitSeq(list, ",") {
		answer, ok := parseAnswer(word)
		if !ok {
			return errors.New("expected true or false, separated by commas")
		}
		t.answers = append(t.answers, answer)
	}
	return nil
}

func parseAnswer(word string) (answer, ok bool) {
	word = strings.ToLower(strings.TrimSpace(word))
	return word == "true", word == "true" || word == "false"
}

// The most that is read of a file. A script that is longer is refused by Compile
// anyway, and stopping spares reading an endless one.
const (
	longestSource = 4<<20 + 1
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
	return program, err
}

func (t *tool) check(ctx context.Context) (status int) {
	for _, file := range t.files {
		program, err := t.compile(ctx, file)
		if e := (*grail.Error)(nil); err != nil && !errors.As(err, &e) {
			status = t.refuse(err)
			continue
		}
		if err != nil {
			fmt.Fprintln(t.log, err)
			status = max(status, failedScript)
			continue
		}
		shown, checks := printable(displayName(file)), program.Checks()
		fmt.Fprintf(t.out, "%s: %s\n", shown, program.Type())
		for _, u := range program.Uses() {
			if u.Role == grail.RoleEntry {
				fmt.Fprintf(t.out, "%s: entry %s : %s\n", shown, u.Name, u.Type)
			}
		}
		for _, c := range checks {
			fmt.Fprintf(t.out, "%s:%v: run-time check: %s\n", cmp.Or(c.File, shown), c.Span, c.Message)
		}
		if t.strict && len(checks) > 0 {
			fmt.Fprintf(t.log, "%s: --strict allows no run-time check, and this has %d\n", shown, len(checks))
			status = max(status, failedScript)
		}
	}
	return status
}
