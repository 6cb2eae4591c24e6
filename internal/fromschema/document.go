package fromschema

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// This file reads a schema as plain JSON. Unmarshalling it into a struct would not do, since
// that takes "Properties" for "properties" and keeps the last of two equal keys. Either could lose a label.

// A node is a JSON value that knows its place in the document.
type node struct {
	parent *node
	key    string // Its key or index in the parent.

	// token is the value of a scalar, or the delimiter that opens an array or an object.
	token    json.Token
	children []*node // These are in the order of the document.
	members  map[string]*node
}

func (n *node) isObject() bool { return n.token == json.Delim('{') }
func (n *node) isArray() bool  { return n.token == json.Delim('[') }

// is reports whether n is there, and is the given boolean.
func (n *node) is(b bool) bool { return n != nil && n.token == b }

// text returns the string that n is, if n is there and is one.
func (n *node) text() (string, bool) {
	if n == nil {
		return "", false
	}
	s, ok := n.token.(string)
	return s, ok
}

var (
	escapeKey   = strings.NewReplacer("~", "~0", "/", "~1")
	unescapeKey = strings.NewReplacer("~1", "/", "~0", "~")
)

// pointer returns the place of n as a JSON pointer after a #, with very long keys shortened.
func (n *node) pointer() string {
	var keys []string
	for ; n.parent != nil; n = n.parent {
		keys = append(keys, escapeKey.Replace(source.Shorten(n.key, 100)))
	}
	keys = append(keys, "#")
	slices.Reverse(keys)
	return strings.Join(keys, "/")
}

// refuse stops the conversion with an error at n. The message is safe to show on a terminal.
func (n *node) refuse(format string, args ...any) {
	message := n.pointer() + ": " + source.Shorten(fmt.Sprintf(format, args...), 300)
	panic(&source.Problem{Kind: source.Setup, Message: source.Escape(message)})
}

// readDocument returns the root of the JSON in data.
func readDocument(data []byte) *node {
	root := new(node)
	if len(data) > MaxBytes {
		root.refuse("the schema is past the size limit of %d bytes", MaxBytes)
	}
	file, problem := source.Decode("schema", string(data))
	if problem != nil {
		root.refuse("%s", problem.Message)
	}
	in := json.NewDecoder(strings.NewReader(file.Text))
	in.UseNumber()
	root.read(in, 0)
	if _, err := in.Token(); !errors.Is(err, io.EOF) {
		root.refuse("there is more text after the schema")
	}
	return root
}

// read fills n in from the next value.
func (n *node) read(in *json.Decoder, depth int) {
	if depth > maxDepth {
		n.refuse("the schema is nested past the limit of %d levels", maxDepth)
	}
	n.token = n.next(in)
	if n.isObject() {
		n.members = map[string]*node{}
	} else if !n.isArray() {
		return
	}
	for in.More() {
		child := &node{parent: n, key: strconv.Itoa(len(n.children))}
		if n.isObject() {
			child.key, _ = n.next(in).(string) // The decoder refuses any other key.
			if n.members[child.key] != nil {
				child.refuse("this key is given twice")
			}
			n.members[child.key] = child
		}
		n.children = append(n.children, child)
		child.read(in, depth+1)
	}
	n.next(in)
}

// next returns the next token, which is part of n.
func (n *node) next(in *json.Decoder) json.Token {
	token, err := in.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		n.refuse("the schema is not JSON: it ends too soon")
	} else if err != nil {
		n.refuse("the schema is not JSON: %v", err)
	}
	return token
}

// target returns what n, the value of a $ref, points at.
func (n *node) target() *node {
	ref, ok := n.text()
	if !ok {
		n.refuse("expected a string")
	}
	fragment, local := strings.CutPrefix(ref, "#")
	if !local {
		n.refuse("%q is outside this schema, and a $ref is never fetched; copy it into $defs", source.Shorten(ref, 100))
	}
	path, err := url.PathUnescape(fragment)
	if err != nil || path != "" && path[0] != '/' {
		n.refuse("%q is not a JSON pointer such as #/$defs/name", source.Shorten(ref, 100))
	}
	at := n.base()
	for _, key := range strings.Split(path, "/")[1:] {
		at = at.child(unescapeKey.Replace(key))
		if at == nil {
			n.refuse("the schema has nothing at %q", source.Shorten(ref, 100))
		}
	}
	return at
}

// base returns the root of the document, which is where the pointer of the $ref n starts.
// Drafts disagree on where it starts inside a part that has an identifier, so that is refused.
func (n *node) base() *node {
	at := n.parent
	for ; at.parent != nil; at = at.parent {
		for _, keyword := range []string{"$id", "id"} {
			if id, _ := at.members[keyword].text(); id != "" && id[0] != '#' {
				n.refuse("a $ref is not supported inside a part that has its own %s", keyword)
			}
		}
	}
	return at
}

// child returns the member or item with the given key, or nil.
func (n *node) child(key string) *node {
	if i, err := strconv.Atoi(key); err == nil && n.isArray() && 0 <= i && i < len(n.children) {
		return n.children[i]
	}
	return n.members[key]
}

// items returns those of n, which has to be an array if it is there.
func (n *node) items() []*node {
	if n == nil {
		return nil
	}
	if !n.isArray() {
		n.refuse("expected an array")
	}
	return n.children
}

// entries returns the members of n, which has to be an object if it is there.
func (n *node) entries() []*node {
	if n == nil {
		return nil
	}
	if !n.isObject() {
		n.refuse("expected an object")
	}
	return n.children
}
