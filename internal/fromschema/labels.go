package fromschema

import (
	"slices"
	"strings"
	"unicode"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// labelsUnder returns the join of the labels that one keyword of a schema applies, at any depth.
func (c *converter) labelsUnder(member *node) label.Label {
	var schemas []*node
	switch member.key {
	case "$ref":
		return c.follow(member).Floor()
	case "$defs", "definitions": // A definition labels data only where a $ref uses it.
		c.defined = append(c.defined, member.entries()...)
	case "properties", "patternProperties", "dependentSchemas":
		schemas = member.entries()
	case "dependencies": // An array there lists names.
		schemas = slices.DeleteFunc(slices.Clone(member.entries()), (*node).isArray)
	case "allOf", "anyOf", "oneOf", "prefixItems":
		schemas = member.items()
	case "items":
		schemas = []*node{member}
		if member.isArray() {
			schemas = member.children
		}
	case "additionalProperties", "unevaluatedProperties", "propertyNames", "additionalItems", "unevaluatedItems",
		"contains", "contentSchema", "not", "if", "then", "else":
		schemas = []*node{member}
	case "const", "enum", "default", "examples", "example": // These hold data, in which a $ref is only text.
		return c.search(member, false)
	default:
		return c.search(member, true)
	}
	joined := label.Low
	for _, s := range schemas {
		joined = joined.Join(c.schema(s).Floor())
	}
	return joined
}

// search returns the join of all that looks like a label in n, whose meaning is not known.
func (c *converter) search(n *node, followRefs bool) label.Label {
	_, isString := n.text()
	switch {
	case n.key == Keyword:
		return c.label(n)
	case resemblesKeyword(n.key):
		n.refuse("there is no such keyword; the one for a label is %s", Keyword)
	case followRefs && isString && n.key == "$ref":
		return c.follow(n).Floor()
	case followRefs && isString && (n.key == "$dynamicRef" || n.key == "$recursiveRef"):
		n.refuse("this keyword is not supported; use $ref")
	}
	// Each level counts towards the limit on nesting, so that $refs under unknown keywords cannot deepen the stack.
	if len(n.children) > 0 && !c.active[n] {
		c.active[n] = true
		defer delete(c.active, n)
	}
	joined, ok := c.searched[searchKey{n, followRefs}]
	if ok {
		return joined
	}
	for _, child := range n.children {
		joined = joined.Join(c.search(child, followRefs))
	}
	if len(n.children) > 0 {
		c.searched[searchKey{n, followRefs}] = joined
	}
	return joined
}

// A searchKey is the arguments of one search.
type searchKey struct {
	node       *node
	followRefs bool
}

// resemblesKeyword reports whether the author of key probably meant it for Grail. To ignore it would leave a secret public.
func resemblesKeyword(key string) bool {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, key)
	if strings.HasPrefix(letters, "xgrail") || strings.HasPrefix(letters, "graillabel") {
		return true
	}
	nearLength := len(Keyword)-2 <= len(key) && len(key) <= len(Keyword)+2
	return nearLength && source.Suggest(key, slices.Values([]string{Keyword})) != ""
}

// label reads the value of the keyword.
func (c *converter) label(n *node) label.Label {
	text, ok := n.text()
	if !ok {
		n.refuse(`expected a label in a string, such as "pii" or "{pii, finance}"`)
	}
	if c.anyTags && strings.TrimSpace(text) != "*" {
		c.declareTags(n, text)
	}
	g, err := bind.ParseLabel(text, c.set.Tags)
	if err != nil {
		n.refuse("%v", err)
	}
	if g == label.Star {
		n.refuse("a label in a schema cannot be *")
	}
	return g.Floor()
}

// declareTags declares those in the text of the label n that are new.
func (c *converter) declareTags(n *node, text string) {
	for tag := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("{,}", r) || unicode.IsSpace(r) }) {
		if _, known := c.set.Tags.Lookup(tag); known {
			continue
		}
		if len(tag) > maxTag {
			n.refuse("a tag is longer than %d bytes", maxTag)
		}
		if err := c.set.AddTag(tag); err != nil {
			n.refuse("%v", err)
		}
	}
}
