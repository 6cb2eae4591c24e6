package lib

import (
	"io"
	"regexp/syntax"
	"strings"
	"unicode/utf8"
)

// This file searches a text once, and charges for the characters that the search reads.
//
// Package regexp can read through a meter, which charges as it goes and lets the run be cancelled.
// It is about twice as fast when it is given a string, but then does not say how far it read. So it
// is given one only if the search is short, and one of these holds:
//
//   - The result tells how far it read, because the pattern has a small overshoot.
//   - The text is no longer than a line, and is paid for in full. A call does that at most once, or
//     else a search for all matches would pay for the rest of the line at each.

const (
	// shortMatch is the most work that a search does without being interrupted.
	shortMatch = 1 << 15
	// longestLine is the most bytes that are paid for whether or not they are read. For a pattern that
	// starts with ^, and so often reads very little, longestField is.
	longestLine, longestField = 256, 64
	// farOvershoot stands for any overshoot that is too large to be of use, or has no bound.
	farOvershoot = 9
)

// work bounds the steps that a search of s takes.
func (p *pattern) work(s string) int64 { return int64(len(s)+1) * int64(p.size) }

// matches reports whether p matches anywhere in s.
func (p *pattern) matches(rt *runtime, s string) bool {
	rt.Step(4)
	switch {
	case p.work(s) < shortMatch && p.longest < farOvershoot:
		m := p.FindStringIndex(s)
		p.chargeUpTo(rt, s, m)
		return m != nil
	case p.isLine(s):
		p.charge(rt, s, 1)
		return p.MatchString(s)
	}
	return p.MatchReader(&meter{rt, s[p.skip(rt, s):], p.size})
}

// find returns where the first match and its groups are, or nil. It is for the first search of a call.
func (p *pattern) find(rt *runtime, s string) []int {
	if p.overshoot < farOvershoot || !p.isLine(s) {
		return p.findNext(rt, s)
	}
	rt.Step(8)
	p.charge(rt, s, 1)
	return p.FindStringSubmatchIndex(s)
}

// findNext is find, but never charges for much more than it reads.
func (p *pattern) findNext(rt *runtime, s string) []int {
	rt.Step(8)
	if p.work(s) < shortMatch && p.overshoot < farOvershoot {
		m := p.FindStringSubmatchIndex(s)
		p.chargeUpTo(rt, s, m)
		return m
	}
	rt.Step(p.size)
	from := p.skip(rt, s)
	return shift(p.FindReaderSubmatchIndex(&meter{rt, s[from:], p.size}), from)
}

// isLine reports whether a search of s may be paid for in full.
func (p *pattern) isLine(s string) bool {
	return (len(s) <= longestField || len(s) <= longestLine && !p.anchored) && p.work(s) < shortMatch
}

// charge pays for reading a text and some more characters.
func (p *pattern) charge(rt *runtime, read string, more int) {
	rt.Step((utf8.RuneCountInString(read) + more) * p.size)
}

// chargeUpTo pays for a search of s that gave m, by a pattern with a small overshoot.
func (p *pattern) chargeUpTo(rt *runtime, s string, m []int) {
	end := len(s)
	if m != nil {
		end = m[1]
	} else if p.anchored {
		end = 0
	}
	p.charge(rt, s[:end], min(p.overshoot, len(s)-end)+1)
}

// skip passes over the part of a short text that comes before the literal that every match starts
// with, and returns its length. Package regexp does that for a string, but cannot for a meter.
func (p *pattern) skip(rt *runtime, s string) int {
	prefix, _ := p.LiteralPrefix()
	if prefix == "" || p.looksBack || p.work(s) >= shortMatch {
		return 0
	}
	before, _, _ := strings.Cut(s, prefix)
	p.charge(rt, before, 0)
	return len(before)
}

// shift adds n to the positions of a match and of the groups that took part in it, and returns them.
func shift(m []int, n int) []int {
	for i := range m {
		if m[i] >= 0 {
			m[i] += n
		}
	}
	return m
}

// A meter feeds text to a matcher and charges for each character.
type meter struct {
	rt   *runtime
	rest string
	cost int
}

func (m *meter) ReadRune() (rune, int, error) {
	if m.rest == "" {
		return 0, 0, io.EOF
	}
	m.rt.Step(m.cost)
	r, n := utf8.DecodeRuneInString(m.rest)
	m.rest = m.rest[n:]
	return r, n, nil
}

// overshoot bounds the characters that an attempt to match re can read and then have no use for. So a
// search reads at most that many past the match that it gives. The result is at most farOvershoot.
//
// In general the bound is the length of the longest match. But if re is last in its pattern, each turn
// of a loop in it completes a match, so only the turns that are required and one more count. For
// example, [a-z]+ reads just past its match, while a*b|a may read a whole text and match one letter.
func overshoot(re *syntax.Regexp, last bool) (n int) {
	switch re.Op {
	case syntax.OpLiteral:
		n = len(re.Rune)
	case syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		n = 1
	case syntax.OpConcat:
		for i, sub := range re.Sub {
			n += overshoot(sub, last && i == len(re.Sub)-1)
		}
	case syntax.OpAlternate, syntax.OpCapture, syntax.OpQuest:
		for _, sub := range re.Sub {
			n = max(n, overshoot(sub, last))
		}
	case syntax.OpStar, syntax.OpPlus, syntax.OpRepeat:
		turns := farOvershoot
		if last {
			turns = re.Min + 1
		} else if re.Op == syntax.OpRepeat && re.Max >= 0 {
			turns = re.Max
		}
		n = turns * overshoot(re.Sub[0], false)
	}
	return min(n, farOvershoot)
}

// anchored reports whether re reads nothing before a ^ that matches only at the start of the text.
// Package regexp then tries no other position.
func anchored(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpCapture, syntax.OpPlus:
		return anchored(re.Sub[0])
	case syntax.OpConcat:
		for _, sub := range re.Sub {
			if !isOtherAssertion(sub) {
				return anchored(sub)
			}
		}
	}
	return re.Op == syntax.OpBeginText
}

// isOtherAssertion reports whether re tests for a position other than the start of the text.
func isOtherAssertion(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpBeginLine, syntax.OpEndLine, syntax.OpEndText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		return true
	}
	return false
}
