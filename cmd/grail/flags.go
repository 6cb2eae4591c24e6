package main

import (
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/grail-lang/grail/internal/scripttest"
)

// parse reads the flags, which may come before or after the files.
func (t *tool) parse(command string, args []string) error {
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&t.policyFile, "policy", "", "")
	flags.StringVar(&t.modules, "modules", "", "")
	switch command {
	case "check":
		flags.BoolVar(&t.strict, "strict", false, "")
		flags.BoolVar(&t.json, "json", false, "")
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
	if err := t.parseFiles(flags, args); err != nil {
		return err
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

// parseFiles reads flags, and keeps the arguments that are among and after them as the files.
func (t *tool) parseFiles(flags *flag.FlagSet, args []string) error {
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
	return nil
}

func (t *tool) parseAnswers(list string) error {
	answers, ok := scripttest.ParseAnswers(list)
	if !ok {
		return errors.New("expected true or false, separated by commas")
	}
	t.answers = append(t.answers, answers...)
	return nil
}
