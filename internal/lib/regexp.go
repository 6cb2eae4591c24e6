package lib

import (
	"errors"
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var matches = &Func{
	Name: "String.matches", Params: []Param{whole("pattern", tString), aString}, Result: tBool,
	Doc:  "Whether the RE2 `pattern` matches anywhere in `s`. A bad pattern is a run-time error.",
	Cost: "n × size of the pattern",
	Run: func(rt *runtime, _ *Call, a Args) val {
		rt.Scan(len(a.X.Text()))
		p := rt.Memo(a.X.Text(), func() value.Object { return compilePattern(rt, a.X.Text()) }).(*pattern)
		s := a.Y.Text()
		if work := int64(len(s)+1) * int64(p.size); work < 1<<15 {
			rt.Step(int(work))
			return value.Bool(p.MatchString(s))
		}
		return value.Bool(p.MatchReader(&meter{rt, s, p.size}))
	},
}

type pattern struct {
	value.Foreign
	*regexp.Regexp
	size int // an upper bound on the instructions that one character can visit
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

// compilePattern pays for each of package regexp's two phases before it starts,
// since neither can be interrupted.
func compilePattern(rt *runtime, text string) *pattern {
	// One \p class expands to thousands of ranges, and ignoring case in one range
	// can take a pass over most of Unicode.
	classes := int64(strings.Count(text, `\p`) + strings.Count(text, `\P`))
	steps := 64*int64(len(text)) + 20_000*classes
	if strings.Contains(text, "(?") && (strings.Contains(text, `\x`) || utf8.RuneCountInString(text) < len(text)) {
		steps += 1_000_000 * int64(strings.Count(text, "-"))
	}
	rt.Charge(1024 + 512*int64(len(text)) + classes<<16)
	tree := patiently(rt, steps, func() (*syntax.Regexp, error) { return syntax.Parse(text, syntax.Perl) })

	size, ranges := measure(tree)
	rt.Charge(512*size + 8*ranges)
	re := patiently(rt, steps+64*size+ranges, func() (*regexp.Regexp, error) { return regexp.Compile(text) })
	return &pattern{Regexp: re, size: int(size)}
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
	rt.Step(int(min(steps, 1<<31-1)))
	var result T
	var err error
	if steps < 100_000 {
		result, err = work()
	} else {
		rt.Await(func() { result, err = work() })
	}
	if bad := (*syntax.Error)(nil); errors.As(err, &bad) {
		value.Stop(source.Runtime, "bad pattern: %s: `%s`", bad.Code, source.Shorten(bad.Expr, 60))
	}
	return result
}
