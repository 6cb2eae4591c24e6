package harness

import (
	"reflect"

	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/surface"
)

// Parse parses a script that has to parse.
func Parse(t testkit.Fataler, src string) surface.Expr {
	t.Helper()
	tree, err := surface.Config{}.Parse(src)
	if err != nil {
		t.Fatalf("%v\n\nin:\n%s", err, src)
	}
	return tree
}

// Reparse checks that src prints as text that parses to the same tree, and returns that text.
func Reparse(t testkit.Fataler, src string) string {
	t.Helper()
	tree := Parse(t, src)
	text := surface.Format(tree)
	if again := Parse(t, text); !sameTree(reflect.ValueOf(tree), reflect.ValueOf(again)) {
		t.Fatalf("the printed program parses to another tree:\n%s\n\nprinted:\n%s", src, text)
	}
	return text
}

// sameTree is equality apart from spans. It is many times faster than cmp.Equal,
// which matters over a million programs.
func sameTree(a, b reflect.Value) bool {
	switch {
	case a.IsValid() != b.IsValid() || a.IsValid() && a.Type() != b.Type():
		return false
	case !a.IsValid() || a.Type() == reflect.TypeFor[surface.Span]():
		return true
	}
	part, n := reflect.Value.Index, 0
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sameTree(a.Elem(), b.Elem())
	case reflect.Struct:
		part, n = reflect.Value.Field, a.NumField()
	case reflect.Slice:
		if n = a.Len(); n != b.Len() {
			return false
		}
	default:
		return a.Equal(b)
	}
	for i := range n {
		if !sameTree(part(a, i), part(b, i)) {
			return false
		}
	}
	return true
}
