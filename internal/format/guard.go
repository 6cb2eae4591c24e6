package format

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// The content of a script is all that formatting has to keep.
type content struct {
	tree     surface.Expr
	comments []string
}

func (s *script) content() content {
	c := content{tree: s.tree}
	for _, t := range s.tokens {
		for comment := range s.comments(t.before) {
			c.comments = append(c.comments, comment.text)
		}
	}
	return c
}

// verify is the last guard against a formatted text that says something else.
func verify(formatted string, want content) error {
	after, problem := parse(formatted)
	switch {
	case problem == nil:
	case problem.Kind == source.Syntax:
		return ErrChanged
	default: // Some of the parser's budgets depend on the length of the text.
		return fmt.Errorf("once formatted, %w", problem)
	}
	got := after.content()
	if !sameTree(reflect.ValueOf(got.tree), reflect.ValueOf(want.tree)) || !slices.Equal(got.comments, want.comments) {
		return ErrChanged
	}
	return nil
}

var spanType = reflect.TypeFor[source.Span]()

// sameTree reports whether two parts of syntax trees differ only in their spans. It goes by
// reflection, so that it misses no field that is added to a node.
func sameTree(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() {
		return a.IsValid() == b.IsValid()
	}
	if a.Type() != b.Type() {
		return false
	}
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sameTree(a.Elem(), b.Elem())
	case reflect.Slice:
		same := a.Len() == b.Len()
		for i := 0; same && i < a.Len(); i++ {
			same = sameTree(a.Index(i), b.Index(i))
		}
		return same
	case reflect.Struct:
		same := true
		for i := 0; same && a.Type() != spanType && i < a.NumField(); i++ {
			same = sameTree(a.Field(i), b.Field(i))
		}
		return same
	}
	return a.Equal(b)
}
