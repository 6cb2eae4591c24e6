package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/format"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

const fmtUsage = `usage: grail fmt [-w] [-l] FILE...

fmt prints each script in the standard layout. FILE may be -, for standard input,
or a folder, for the .grail files under it.

  -w   rewrite the files that would change, and do not print them
  -l   list the files that would change, and do not print them
`

// A formatter is one call of grail fmt.
type formatter struct {
	*tool
	write, list bool
	status      int
}

func (t *tool) format(ctx context.Context, args []string) int {
	f := &formatter{tool: t}
	switch err := f.parseArguments(args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(t.out, fmtUsage)
		return success
	case err != nil:
		return t.refuse(fmt.Errorf("%w; see grail fmt -h", err))
	}
	for _, name := range f.files {
		if info, err := os.Stat(name); name != "-" && err == nil && info.IsDir() {
			f.folder(ctx, name)
		} else {
			f.report(f.file(ctx, name))
		}
	}
	return f.status
}

// parseArguments reads the flags, which may come before or after the files.
func (f *formatter) parseArguments(args []string) error {
	flags := flag.NewFlagSet("fmt", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&f.write, "w", false, "")
	flags.BoolVar(&f.list, "l", false, "")
	if err := f.parseFiles(flags, args); err != nil {
		return err
	}
	switch input := slices.Index(f.files, "-"); {
	case len(f.files) == 0:
		return errors.New("fmt needs a file or a folder")
	case input >= 0 && f.write:
		return errors.New("-w cannot rewrite standard input")
	case input >= 0 && slices.Contains(f.files[input+1:], "-"):
		return errors.New("only one file can come from standard input")
	}
	return nil
}

// report deals with a file that could not be read or written, if there is an error.
func (f *formatter) report(err error) {
	if err != nil {
		f.status = f.refuse(err)
	}
}

// folder formats the scripts under one. It passes over hidden files and folders, and over
// symbolic links, which could lead out of it.
func (f *formatter) folder(ctx context.Context, dir string) {
	entries, err := os.ReadDir(dir)
	f.report(err)
	for _, entry := range entries {
		// The name is not cleaned, since link/.. need not be the folder that the link is in.
		name := strings.TrimSuffix(dir, string(filepath.Separator)) + string(filepath.Separator) + entry.Name()
		if dir == "." {
			name = entry.Name()
		}
		switch {
		case project.IsHidden(name):
		case entry.IsDir():
			f.folder(ctx, name)
		case entry.Type().IsRegular() && project.Extension(name) == project.ScriptExtension:
			f.report(f.file(ctx, name))
		}
	}
}

// file formats one. It reports an error in the script itself, and returns any other.
func (f *formatter) file(ctx context.Context, name string) error {
	raw, shown, err := f.read(name, longestSource)
	if err != nil {
		return err
	}
	text := string(raw)
	formatted, err := format.Source(displayName(name), text)
	if err != nil {
		if unparsed := (*format.ParseError)(nil); errors.As(err, &unparsed) {
			// The compiler stops at the same problem, and its report has an excerpt and a hint.
			_, fuller := grail.CompileContext(ctx, text, shown)
			err = cmp.Or(fuller, err)
		}
		fmt.Fprintln(f.log, err)
		f.status = max(f.status, failedScript)
		return nil
	}
	switch {
	case !f.write && !f.list:
		if isTerminal(f.out) {
			formatted = forTerminal(formatted)
		}
		_, err = io.WriteString(f.out, formatted)
		return err
	case formatted == text:
		return nil
	case f.write:
		if err := replaceFile(name, formatted); err != nil {
			return fmt.Errorf("cannot rewrite %s: %w", name, err)
		}
	}
	if f.list {
		_, err = fmt.Fprintln(f.out, printable(displayName(name)))
	}
	return err
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&fs.ModeCharDevice != 0
}

// forTerminal escapes what in a script's strings and comments could drive a terminal.
func forTerminal(script string) string {
	var b strings.Builder
	for {
		end := strings.IndexAny(script, "\n\t")
		if end < 0 {
			return b.String() + source.EscapeLine(script)
		}
		b.WriteString(source.EscapeLine(script[:end]))
		b.WriteByte(script[end])
		script = script[end+1:]
	}
}

// replaceFile gives a file new text, all at once or not at all: it writes a copy beside the
// file, and renames that over it. If name is a symbolic link, it replaces the link's target.
func replaceFile(name, text string) error {
	target, err := filepath.EvalSymlinks(name)
	if err != nil {
		return err
	}
	info, err := os.Stat(target)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	// Renaming needs no permission on the file itself, so ask whether it may be written.
	original, err := os.OpenFile(target, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	original.Close()

	draft, err := os.CreateTemp(filepath.Dir(target), ".grail-fmt-*")
	if err != nil {
		return err
	}
	_, err = draft.WriteString(text)
	if err = cmp.Or(err, copyOwner(draft, info), draft.Chmod(info.Mode()), draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		os.Remove(draft.Name())
	}
	return err
}
