package lib

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grail-lang/grail/internal/source"
)

// This file finds the replacements and layouts that are valid, but do not mean what they seem to.

// foreignReference matches how other languages name a group in a replacement.
var foreignReference = regexp.MustCompile(`(?:^|[^\\])\\([1-9])`)

// ReplacementMistake says what is probably wrong with a replacement of Regex.replace, or returns "". The
// pattern is nil if it is not known. Like [PatternFault], it does only the work that it can afford.
func ReplacementMistake(replacement string, pattern *string, afford func(steps int) bool) string {
	const longest = 2000
	if len(replacement) > longest || !strings.ContainsAny(replacement, `$\`) || !afford(10*len(replacement)) {
		return ""
	}
	var groups []string // the name of each, by its number
	if pattern != nil {
		if re, _ := parseIfAffordable(*pattern, afford); re != nil {
			groups = re.CapNames()
		}
	}
	if m := foreignReference.FindStringSubmatch(replacement); m != nil && hasGroup(groups, m[1]) {
		return fmt.Sprintf("`\\%s` is put in as it stands; write `${%[1]s}` for the group", m[1])
	}
	for rest := replacement; strings.Contains(rest, "$"); {
		rest = rest[strings.Index(rest, "$"):]
		parts := reference.FindStringSubmatch(rest)
		if parts == nil {
			rest = rest[1:]
			continue
		}
		rest = rest[len(parts[0]):]
		name, written := parts[1]+parts[2], source.Shorten(parts[0], 60)
		if name == "" || hasGroup(groups, name) {
			continue
		}
		if meant := groupAtStart(groups, parts[2]); meant != "" {
			return fmt.Sprintf("`%s` names a group `%s`, and so gives nothing; write `${%s}%s`",
				written, written[1:], source.Shorten(meant, 60), source.Shorten(name[len(meant):], 60))
		}
		if groups != nil {
			return fmt.Sprintf("the pattern has no group for `%s`, which so gives nothing; write `$$` for a dollar sign", written)
		}
	}
	return ""
}

func hasGroup(groups []string, name string) bool {
	number, err := strconv.Atoi(name)
	if err == nil && (name == "0" || name[0] != '0') {
		return number < len(groups)
	}
	return slices.Contains(groups, name)
}

// groupAtStart returns the longest proper prefix of name that is a group, or "". If the groups are not
// known, any number is taken for one.
func groupAtStart(groups []string, name string) string {
	if groups == nil {
		if rest := strings.TrimLeft(name, "0123456789"); rest != "" {
			return strings.TrimSuffix(name, rest)
		}
		return ""
	}
	for n := min(len(name)-1, 64); n > 0; n-- {
		if hasGroup(groups, name[:n]) {
			return name[:n]
		}
	}
	return ""
}

// parseIfAffordable parses a pattern. It returns neither a tree nor an error if that would cost too much.
func parseIfAffordable(text string, afford func(steps int) bool) (*syntax.Regexp, error) {
	const longest, mostSteps, setUp = 2000, 100_000, 1000
	if len(text) > longest || !afford(setUp+len(text)) {
		return nil, nil
	}
	if steps := surveyPattern(text).steps; steps > mostSteps || !afford(int(steps)) {
		return nil, nil
	}
	return syntax.Parse(text, syntax.Perl)
}

// namedLayouts has the layouts that people know by a name, which is here in lower case and without punctuation.
var namedLayouts = map[string]string{
	"rfc3339": time.RFC3339, "rfc3339nano": time.RFC3339Nano, "iso8601": time.RFC3339, "iso": time.RFC3339,
	"rfc822": time.RFC822, "rfc822z": time.RFC822Z, "rfc850": time.RFC850, "rfc1123": time.RFC1123, "rfc1123z": time.RFC1123Z,
	"rfc2822": time.RFC1123Z, "ansic": time.ANSIC, "unixdate": time.UnixDate, "kitchen": time.Kitchen,
	"datetime": time.DateTime, "dateonly": time.DateOnly, "timeonly": time.TimeOnly,
}

var (
	notInLayoutName = regexp.MustCompile(`^time\.|[ _-]`)
	foreignLayout   = regexp.MustCompile(`%[YmdH]|YYYY|yyyy|HH:`)
	yearInLayout    = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)(?:\D|$)`)
)

// LayoutMistake says what is probably wrong with the layout of a time, or returns "".
func LayoutMistake(layout string) string {
	const rule = "a layout is the time Mon Jan 2 15:04:05 2006 as it would be written, such as \"2006-01-02\"; "
	if layout == "" || len(layout) > longestTime {
		return ""
	}
	if meant, ok := namedLayouts[notInLayoutName.ReplaceAllString(strings.ToLower(layout), "")]; ok {
		return fmt.Sprintf("this is the name of a layout, and not the layout itself; write %q", meant)
	}
	// Each part of this time differs from that of the reference time.
	sample := time.Date(1987, 11, 24, 9, 38, 47, 123456789, time.UTC)
	switch year := yearInLayout.FindStringSubmatch(layout); {
	case foreignLayout.MatchString(layout):
		return rule + "this looks like another language's"
	case year != nil && year[1] != "2006":
		return rule + "this has another year"
	case sample.Format(layout) == layout:
		return rule + "this has no part of that time"
	}
	return ""
}
