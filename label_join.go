package grail

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
)

// LabelOf returns the label that has the given tags. That is [Low] if there are none, and [High]
// if one is "high". The same tags in any order give the same Label.
//
// Each tag must be one name. Anything else, such as "a, b" or "*", gives a label that is refused
// wherever it is used, so tags can safely come from outside the program.
func LabelOf(tags ...string) Label {
	if i := slices.IndexFunc(tags, func(tag string) bool { return !isTagName(tag) }); i >= 0 {
		return refusedLabel(tags[i])
	}
	if slices.Contains(tags, string(High)) {
		return High
	}
	names := slices.DeleteFunc(slices.Clone(tags), func(tag string) bool { return tag == string(Low) })
	slices.Sort(names)
	names = slices.Compact(names)
	switch len(names) {
	case 0:
		return Low
	case 1:
		return Label(names[0])
	}
	return Label("{" + strings.Join(names, ", ") + "}")
}

// Join returns the least label that l and all the others flow to, which has all of their tags.
// If one of them is empty, "*" or malformed, the result is refused wherever it is used.
func (l Label) Join(others ...Label) Label {
	tags := l.appendTags(nil)
	for _, other := range others {
		tags = other.appendTags(tags)
	}
	return LabelOf(tags...)
}

// appendTags appends what l has in the places of tags, whether or not those are names.
func (l Label) appendTags(tags []string) []string {
	text := strings.TrimSpace(string(l))
	if text == "{}" {
		return tags
	}
	if strings.HasPrefix(text, "{") && strings.HasSuffix(text, "}") {
		text = text[1 : len(text)-1]
	}
	for tag := range strings.SplitSeq(text, ",") {
		tags = append(tags, strings.TrimSpace(tag))
	}
	return tags
}

func isTagName(text string) bool {
	var first lexer.Token
	scanner := lexer.New(text, 0)
	problem := source.Catch(func() { first = scanner.Next() })
	return problem == nil && first.Kind == lexer.Name && first.Text == text
}

// refusedLabel returns a label that no policy has, since no tag starts with "<". It quotes the
// bad tag for the error, without the commas that would split it.
func refusedLabel(tag string) Label {
	if !strings.HasPrefix(tag, "<") {
		tag = "<" + tag + ">"
	}
	return Label(strings.ReplaceAll(tag, ",", "%2C"))
}
