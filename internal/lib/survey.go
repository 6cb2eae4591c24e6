package lib

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Package regexp cannot be interrupted while it parses, and a few constructs take it
// far longer than their length suggests. A survey reads a pattern first, in one pass,
// and bounds that work. It does not judge the pattern: on a bad one it bounds the
// work up to the mistake.
type survey struct {
	// plain is the pattern with no group that captures. The matcher copies every
	// capture for every thread, which takes memory quadratic in the pattern.
	plain strings.Builder
	// steps and bytes bound the work and the memory of parsing it once.
	steps, bytes int64
	quoting      bool // whether it ends inside a \Q

	rest      string
	folds     bool // whether case may be ignored from here on
	lastNamed int  // len(rest) at the last ":]", which could close a class like [:alpha:]
	open      []group
	group
}

// A group is what is known of a part in parentheses, or of the whole pattern.
type group struct {
	length, atoms, ranges int64 // with those of the groups inside it
	// The lengths of the alternative at hand and of the two longest. A group inside
	// one counts as its own longest.
	current, longest, second int64
}

// The most ranges that a Unicode class has, and that ignoring case adds to one range.
const unicodeRanges, foldedRanges = 1000, 3000

// sortCost is the steps for each range of a class that is not in order.
const sortCost = 12

func surveyPattern(text string) *survey {
	s := &survey{rest: text, lastNamed: len(text) - strings.LastIndex(text, ":]")}
	s.plain.Grow(len(text) + 2*strings.Count(text, "("))
	for s.rest != "" {
		s.token()
	}
	for len(s.open) > 0 {
		s.leave()
	}
	s.close()
	s.steps += 2*s.length + 8*s.atoms
	s.bytes += 1024 + 64*s.length + 256*s.atoms + 64*s.ranges
	return s
}

// take passes over n bytes, and returns them.
func (s *survey) take(n int) string {
	taken := s.rest[:min(n, len(s.rest))]
	s.rest = s.rest[len(taken):]
	s.plain.WriteString(taken)
	s.length += int64(len(taken))
	return taken
}

// through passes over everything up to and including end.
func (s *survey) through(end string) string {
	before, _, _ := strings.Cut(s.rest, end)
	s.take(len(before) + len(end))
	return before
}

func (s *survey) token() {
	before := s.length
	if strings.IndexByte(`\[.^$*+?{(|`, s.rest[0]) >= 0 {
		s.atoms += 2 // itself, and the run of letters after it
	}
	switch c := s.rest[0]; {
	case c == '(':
		s.enter()
		return
	case c == ')' && len(s.open) > 0:
		s.take(1)
		s.leave()
		return
	case c == '|':
		s.take(1)
		s.alternative()
		return
	case c == '[':
		s.class()
		s.current++
		return
	case strings.HasPrefix(s.rest, `\Q`):
		s.quoting = !strings.Contains(s.rest, `\E`)
		s.through(`\E`)
	default:
		s.character()
	}
	s.current += s.length - before
}

func (s *survey) enter() {
	switch {
	case strings.HasPrefix(s.rest, "(?P<"), strings.HasPrefix(s.rest, "(?<"):
		_, s.rest, _ = strings.Cut(s.rest, ">")
		s.plain.WriteString("(?:")
	case strings.HasPrefix(s.rest, "(?"):
		flags := s.take(strings.IndexAny(s.rest, ":)") + 1)
		if flags == "" {
			s.take(len(s.rest))
		}
		if s.folds = s.folds || strings.Contains(flags, "i"); !strings.HasSuffix(flags, ":") {
			return
		}
	default:
		s.take(1)
		s.plain.WriteString("?:")
	}
	s.open, s.group = append(s.open, s.group), group{}
}

func (s *survey) alternative() {
	s.current, s.longest, s.second = 0, max(s.longest, s.current), max(s.second, min(s.longest, s.current))
}

// close pays for what the parser does at the end of a group. It copies the parts and
// sorts a class again. Then it factors out what the alternatives start with, a little
// at a time, and goes over the rest of them each time.
func (s *survey) close() {
	s.alternative()
	s.steps += 2*s.atoms + s.ranges + s.second*(s.atoms+s.length/64)
	if s.second > 0 { // classes that are alternatives merge into one
		s.steps += sortCost * s.ranges
	}
	s.bytes += 32 * s.atoms
}

func (s *survey) leave() {
	s.close()
	inner := s.group
	s.group, s.open = s.open[len(s.open)-1], s.open[:len(s.open)-1]
	s.length, s.atoms, s.ranges = s.length+inner.length, s.atoms+inner.atoms, s.ranges+inner.ranges
	s.current += inner.longest
}

func (s *survey) class() {
	before := s.ranges
	defer func() { s.steps += sortCost * (s.ranges - before) }()
	if s.take(1); strings.HasPrefix(s.rest, "^") {
		s.take(1)
	}
	for first := true; s.rest != "" && (first || s.rest[0] != ']'); first = false {
		s.ranges++
		if strings.HasPrefix(s.rest, "[:") {
			if len(s.rest)-len("[:") >= s.lastNamed {
				s.take(len("[:"))
				s.through(":]")
				s.namedClass(8)
				continue
			}
			s.steps += int64(len(s.rest)) / 16 // the parser's search for the end
		}
		low, high, single := s.character()
		if single && len(s.rest) >= 2 && s.rest[0] == '-' && s.rest[1] != ']' {
			s.take(1)
			_, high, _ = s.character()
		}
		if single && s.folds {
			s.fold(low, high)
		}
	}
	s.take(1)
}

// fold pays for ignoring case in a range, which the parser does character by character.
func (s *survey) fold(low, high rune) {
	const first, last = 'A', 0x1ffff // all letters that have cases lie between
	n := int64(max(0, min(high, last)-max(low, first)+1))
	s.steps += 2 * n
	s.ranges += min(3*n, foldedRanges)
}

func (s *survey) namedClass(ranges int64) {
	if s.folds {
		ranges = 2*ranges + 128
	}
	s.ranges += ranges
}

// character passes over one character or escape, and returns bounds on its value. It
// reports false if that is a class, like \d.
func (s *survey) character() (least, most rune, single bool) {
	r, n := utf8.DecodeRuneInString(s.rest)
	if s.take(n); r != '\\' {
		return r, r, true
	}
	switch kind := s.take(1); {
	case kind == "p", kind == "P":
		if s.take(1) == "{" {
			s.through("}")
		}
		s.namedClass(unicodeRanges)
		return 0, 0, false
	case kind != "" && strings.Contains("dDsSwW", kind):
		s.namedClass(8)
		return 0, 0, false
	case kind == "x" && strings.HasPrefix(s.rest, "{"):
		s.take(1)
		code, _ := strconv.ParseInt(s.through("}"), 16, 32) // the parser stops at a bad one
		return rune(code), rune(code), true
	case kind == "x":
		s.take(2)
	case "0" <= kind && kind <= "7":
		for i := 0; i < 2 && s.rest != "" && '0' <= s.rest[0] && s.rest[0] <= '7'; i++ {
			s.take(1)
		}
	}
	return 0, 0o777, true
}
