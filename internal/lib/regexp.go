package lib

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var matches = &Func{
	Name: "String.matches", Params: []Param{whole(PatternParam, tString), aString}, Result: tBool, viewing: viewMatches,
	Doc:     "Whether the RE2 `pattern` matches anywhere in `s`. A bad pattern is a run-time error.",
	Cost:    "n × size of the pattern",
	prepare: preparing(uncaptured),
	Run: func(rt *runtime, c *Call, a Args) val {
		return value.Bool(c.pattern(rt, a.X.Text(), uncaptured).matches(rt, a.Y.Text()))
	},
}

// PatternParam is the name of each parameter that takes a regular expression.
const PatternParam = "pattern"

// PatternFault says what is wrong with a pattern, or returns "" if nothing is. It also does
// if afford refuses the steps that finding out would take.
func PatternFault(text string, afford func(steps int) bool) string {
	_, err := parseIfAffordable(text, afford)
	return fault(err)
}

func fault(err error) string {
	if bad := (*syntax.Error)(nil); errors.As(err, &bad) {
		return fmt.Sprintf("bad pattern: %s: `%s`", bad.Code, source.Shorten(bad.Expr, 60))
	}
	return ""
}

type pattern struct {
	value.Foreign
	*regexp.Regexp
	size      int // an upper bound on the steps that one character can take
	variant   variant
	looksBack bool // whether a match depends on what comes before it
	anchored  bool // whether a search tries only the start of the text
	// These bound the characters in a match, and those that a search reads past one. Neither is over farOvershoot.
	longest, overshoot int
}

// A variant is a way to compile a pattern.
type variant string

const (
	uncaptured variant = "uncaptured" // its groups capture nothing
	captured   variant = "captured"
	// resumed is added to either for a pattern that first matches any one character. Package
	// regexp cannot start in the middle of a text, and this lets ^ and \b see what is before.
	resumed variant = " resumed"
)

// pattern returns the one that c was prepared with, or else compiles it once for the run.
func (c *Call) pattern(rt *runtime, text string, v variant) *pattern {
	for _, p := range c.patterns {
		if p.variant == v {
			return p
		}
	}
	return rt.Memo(value.MemoKey{Sort: string(v), Text: text}, func() (value.Object, int64) { return compilePattern(rt, text, v) }).(*pattern)
}

// preparing returns what compiles some variants of a literal pattern. One that is resumed comes
// after its plain form, and is left out if it would not be used.
func preparing(variants ...variant) func(*runtime, *Call, string) {
	return func(rt *runtime, c *Call, text string) {
		for _, v := range variants {
			if !strings.HasSuffix(string(v), string(resumed)) || c.patterns[0].looksBack {
				c.patterns = append(c.patterns, c.pattern(rt, text, v))
			}
		}
	}
}

const (
	// instructionSize is the memory that compiling and matching take for each unit of a
	// pattern's size.
	instructionSize = 512
	// instructionCost is the steps that compiling takes for each unit.
	instructionCost = 14
	// mostWork is the most steps that either phase of compiling a pattern may take. It
	// bounds how long that work can go on after its run is cancelled.
	mostWork = 3_000_000
	// mostOnePass bounds the work of trying to match without threads, which package
	// regexp does for patterns that start with ^. It is cubic in their size.
	mostOnePass = 1 << 18
)

// compilePattern pays for each of package regexp's two phases before it starts, since
// neither can be interrupted. It returns the memory that the pattern holds.
func compilePattern(rt *runtime, text string, v variant) (*pattern, int64) {
	rt.Charge(128 * int64(len(text))) // for the survey, which may have a group for each byte
	rt.Step(len(text))
	s := surveyPattern(text)
	rt.Charge(s.bytes)
	tree := patiently(rt, s.steps, func() (*syntax.Regexp, error) { return syntax.Parse(text, syntax.Perl) })

	size, ranges := measure(tree)
	held, plain := s.bytes+instructionSize*size, s.plain.String()
	cost, prefix := size, "()"
	p := &pattern{variant: v, looksBack: looksBack(tree), anchored: anchored(tree), longest: overshoot(tree, false), overshoot: overshoot(tree, true)}
	if strings.HasPrefix(string(v), string(captured)) { // each thread has a copy of each capture
		captures := int64(tree.MaxCap())
		held, cost, plain = held+32*size*captures, size+size*captures/16, strings.Clone(text)
		prefix = `(?:\b|\B)` // which takes no group's number
	}
	if s.quoting {
		plain += `\E`
	}
	if strings.HasSuffix(string(v), string(resumed)) {
		plain = "(?s:.)(?:" + plain + ")"
		p.anchored, p.longest, p.overshoot = false, min(p.longest+1, farOvershoot), min(p.overshoot+1, farOvershoot)
	} else if size < 1000 && size*size*ranges <= mostOnePass {
		held += size * size * ranges
	} else {
		plain = prefix + plain // now it does not start with ^
		// Package regexp sees a ^ behind an empty group, but not behind a choice.
		p.anchored = p.anchored && prefix == "()"
	}
	rt.Charge(held)
	p.Regexp = patiently(rt, s.steps+instructionCost*size, func() (*regexp.Regexp, error) { return regexp.Compile(plain) })
	p.size = int(min(cost, 1<<30))
	return p, held
}

func looksBack(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpBeginLine, syntax.OpBeginText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		return true
	}
	return slices.ContainsFunc(re.Sub, looksBack)
}

// measure bounds the instructions that re compiles to, and the character ranges
// in them.
func measure(re *syntax.Regexp) (size, ranges int64) {
	size, ranges = 2, int64(len(re.Rune))
	if re.Op == syntax.OpLiteral {
		size += ranges
	}
	for _, sub := range re.Sub {
		s, r := measure(sub)
		size, ranges = size+s, ranges+r
	}
	if re.Op == syntax.OpRepeat {
		copies := int64(max(re.Min, re.Max, 1))
		return size * copies, ranges * copies
	}
	return size, ranges
}

// patiently charges for work and does it. A cancelled run does not wait for long work.
func patiently[T any](rt *runtime, steps int64, work func() (T, error)) T {
	if steps > mostWork {
		value.Stop(source.StepLimit, "the pattern is past the step limit of %d steps for compiling one pattern; split it into several", mostWork)
	}
	rt.Step(int(steps))
	var result T
	var err error
	if steps < 50_000 {
		result, err = work()
	} else {
		rt.Await(func() { result, err = work() })
	}
	if err != nil {
		value.Stop(source.Runtime, "%s", fault(err))
	}
	return result
}
