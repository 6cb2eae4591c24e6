// Package fromschema turns an untrusted JSON Schema into a type, for package schema and the command line.
//
// No label is lost, by one rule. A few keywords of each schema give its type a shape (shape.go), and
// every label under any other keyword raises the whole type (labels.go).
package fromschema

import (
	"errors"
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Keyword gives a part of a schema its label.
const Keyword = "x-grail-label"

// The limits on a schema.
const (
	MaxBytes = 1 << 20 // This bounds its text, and that of its type.
	maxDepth = 200     // This bounds its JSON, a chain of $refs, and its type.
	maxNodes = 10_000  // This is the default limit on the size of a type in a script.
	maxTag   = 64      // This bounds the bytes of a tag that nobody declared.
)

// A Config says how a schema is labelled.
type Config struct {
	Label   string   // Every part has at least this label.
	Tags    []string // The schema may use these tags.
	AnyTags bool     // It may use others too.
}

// Type returns the type of a schema, as a policy file has it.
func (config Config) Type(schema []byte) (string, error) {
	c := &converter{
		set: policy.NewSet(), anyTags: config.AnyTags,
		done: map[*node]types.Type{}, searched: map[searchKey]label.Label{}, active: map[*node]bool{},
	}
	for _, tag := range config.Tags {
		if err := c.set.AddTag(tag); err != nil {
			return "", err
		}
	}
	outer, err := bind.ParseLabel(config.Label, c.set.Tags)
	if err != nil {
		return "", fmt.Errorf("the label of the whole schema: %w", err)
	}
	if outer == label.Star {
		return "", errors.New("the label of the whole schema cannot be *")
	}
	var text string
	problem := source.Catch(func() { text = c.document(readDocument(schema), outer) })
	if problem != nil {
		return "", errors.New(problem.Message)
	}
	return text, nil
}

// A converter converts one document. It converts each schema in it once, however many $refs lead there. So
// a part's type has only the labels that the part adds, until inherit gives it those around it.
type converter struct {
	set      *policy.Set // This holds the tags.
	anyTags  bool
	done     map[*node]types.Type
	searched map[searchKey]label.Label
	active   map[*node]bool // These are being converted or searched, each inside the one before.
	defined  []*node        // These definitions have still to be checked.
}

func (c *converter) document(root *node, outer label.Gradual) string {
	t := c.schema(root)
	for i := 0; i < len(c.defined); i++ { // Checking one can add more.
		c.schema(c.defined[i])
	}
	text := inherit(t, outer).Format(c.set.Tags)
	if len(text) > MaxBytes {
		root.refuse("the type, written out, is past the size limit of %d bytes", MaxBytes)
	}
	return text
}

// schema returns the type of the schema n. Every label that n applies to data is somewhere in it.
func (c *converter) schema(n *node) types.Type {
	if t, ok := c.done[n]; ok {
		return t
	}
	switch {
	case n.is(true), n.is(false):
		return base(types.Json)
	case !n.isObject():
		n.refuse("expected a schema, which is an object, true or false")
	case c.active[n]:
		n.refuse("this schema contains itself, and a type cannot; write {} for the part that recurs")
	case len(c.active) >= maxDepth:
		n.refuse("with its $refs followed, the schema is nested past the limit of %d levels", maxDepth)
	}
	c.active[n] = true
	t, used := c.shape(n)
	if n.members["nullable"].is(true) { // OpenAPI 3.0 writes this.
		t = optional(t)
	}
	for _, member := range n.children {
		if !slices.Contains(used, member.key) {
			t = t.Stamp(c.labelsUnder(member).Gradual())
		}
	}
	delete(c.active, n)
	if t.Size() > maxNodes {
		n.refuse("the type, written out, is past the size limit of %d nodes", maxNodes)
	}
	if t.Depth() > maxDepth {
		n.refuse("the type is nested past the limit of %d levels", maxDepth)
	}
	c.done[n] = t
	return t
}

// follow returns the type of the schema that ref, the value of a $ref, points at.
func (c *converter) follow(ref *node) types.Type {
	target := ref.target()
	if c.active[target] {
		ref.refuse("this makes a cycle, and a type cannot contain itself; write {} for the part that recurs")
	}
	return c.schema(target)
}

// inherit joins to each label in t those around it.
func inherit(t types.Type, around label.Gradual) types.Type {
	own := t.Label().Join(around)
	switch k := t.Kind(); k {
	case types.List, types.Map, types.Option:
		return types.NewContainer(k, inherit(t.Elem(), own), own)
	case types.Record:
		var fields []types.Field
		for _, f := range t.Fields() {
			fields = append(fields, types.Field{Name: f.Name, Type: inherit(f.Type, own)})
		}
		return types.NewRecord(fields, own)
	default: // The variants that schemas give have no payloads.
		return t.At(own)
	}
}
