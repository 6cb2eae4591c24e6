package bind

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/grail-lang/grail/label"
)

// ParseLabel reads a label as a host writes it: as in a script, but the braces
// around several tags are optional.
func ParseLabel(text string, tags label.Tags) (label.Gradual, error) {
	switch text = strings.TrimSpace(text); {
	case text == "":
		return 0, errors.New("the label is missing")
	case text == "*":
		return label.Star, nil
	case text[0] == '{' && text[len(text)-1] == '}':
		text = text[1 : len(text)-1]
	}
	joined := label.Low
	for more := text != ""; more; {
		var name string
		name, text, more = strings.Cut(text, ",")
		tag, ok := tags.Lookup(strings.TrimSpace(name))
		if !ok {
			return 0, fmt.Errorf("the policy has no tag %q", strings.TrimSpace(name))
		}
		joined |= tag
	}
	return joined.Gradual(), nil
}

func hasLabels(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		return hasLabels(t.Elem(), seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); strings.Contains(f.Tag.Get("grail"), "label=") || hasLabels(f.Type, seen) {
				return true
			}
		}
	}
	return isLabeled(t)
}

const hostPackage = "github.com/grail-lang/grail"

// isLabeled reports whether t is a grail.Labeled, or has one for its underlying type.
func isLabeled(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t.NumField() != 2 {
		return false
	}
	value, label := t.Field(0), t.Field(1)
	return value.Name == "Value" && value.Tag == `json:"value"` && label.Name == "Label" && label.Tag == `json:"label"` &&
		label.Type.PkgPath() == hostPackage && label.Type.Name() == "Label"
}
