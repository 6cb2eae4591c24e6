package bind

import (
	"errors"
	"fmt"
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
