// Package schema turns a JSON Schema into a Grail type, and a type into a schema. The keyword
// x-grail-label gives a part of a schema its label. See docs/schemas.md.
//
// A schema may come from someone who is not trusted: its size is limited, and a $ref is never fetched.
// Every error is a [grail.ErrSetup]. One in a schema names its place as a JSON pointer.
package schema

import (
	"fmt"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/fromschema"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// Type returns the type of the JSON Schema in text, as a policy file has it. Every part of the
// type has at least the given label, which the schema can only raise. The schema and
// that label may use the given tags and no others.
func Type(text []byte, label grail.Label, tags ...string) (string, error) {
	typ, err := fromschema.Config{Label: string(label), Tags: tags}.Type(text)
	if err != nil {
		return "", setupError("%v", err)
	}
	return typ, nil
}

// Input declares an input whose type is the [Type] of a JSON Schema. It does not declare
// the tags, so the policy that it joins has to have them.
func Input(name string, text []byte, label grail.Label, tags ...string) (grail.Declaration, error) {
	// The name becomes part of a policy's text, so it is checked by itself first.
	if err := policy.NewSet().Add(policy.NewEntry(policy.Input, name, []types.Type{policy.Unit}, 0)); err != nil {
		return nil, setupError("%v", err)
	}
	typ, err := Type(text, label, tags...)
	if err != nil {
		return nil, err
	}
	return grail.Declare("input " + name + " : " + typ), nil
}

func setupError(format string, args ...any) error {
	return &grail.Error{Kind: grail.ErrSetup, Message: source.Escape(fmt.Sprintf(format, args...))}
}
