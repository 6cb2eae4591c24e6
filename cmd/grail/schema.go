package main

import (
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/grail-lang/grail/internal/fromschema"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/surface"
)

// schema is the command schema.
func (t *tool) schema(args []string) int {
	flags := flag.NewFlagSet("schema", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&t.policyFile, "policy", "", "")
	switch err := t.parseFiles(flags, args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(t.out, usage)
		return success
	case err != nil:
		return t.refuse(fmt.Errorf("%w; see grail help", err))
	case len(t.files) != 1:
		return t.refuse(errors.New("schema takes one file; see grail help"))
	case t.files[0] == "-" && t.policyFile == "-":
		return t.refuse(errors.New("only one file can come from standard input; see grail help"))
	}
	if err := t.loadPolicy(); err != nil {
		return t.refuse(err)
	}
	declared, err := policy.Parse(surface.Config{}, t.policy.String()) // A Policy does not list its tags.
	if err != nil {
		return t.refuse(err)
	}
	text, _, err := t.read(t.files[0], fromschema.MaxBytes+1)
	if err != nil {
		return t.refuse(err)
	}
	typ, err := fromschema.Config{Label: "low", Tags: declared.Tags, AnyTags: t.policyFile == ""}.Type(text)
	if err != nil {
		fmt.Fprintf(t.log, "%s: %v\n", printable(displayName(t.files[0])), err)
		return failedScript
	}
	fmt.Fprintln(t.out, typ)
	return success
}
