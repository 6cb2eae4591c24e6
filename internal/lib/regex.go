package lib

import (
	"iter"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/value"
)

var aPattern = whole(PatternParam, tString)

const searching = "n × size of the pattern"

var regexFuncs = []*Func{
	{
		Name: "Regex.find", Params: []Param{aPattern, aString}, Result: optionOf(tString),
		Doc: "The first match, or `none`.", Cost: searching,
		prepare: preparing(uncaptured),
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			if m := c.pattern(rt, a.X.Text(), uncaptured).find(rt, a.Y.Text()); m != nil {
				return rt.Substring(*a.Y, a.Y.Text()[m[0]:m[1]]), true
			}
			return val{}, false
		},
	},
	{
		Name: "Regex.find_all", Params: []Param{aPattern, aString}, Result: listOf(tString),
		Doc: "The matches, from the left. None overlaps another.", Cost: searching + ", at worst for each",
		prepare: preparing(uncaptured, uncaptured+resumed),
		Run: func(rt *runtime, c *Call, a Args) (out val) {
			for m := range c.allMatches(rt, a.X.Text(), uncaptured, a.Y.Text()) {
				out = rt.Push(out, rt.Substring(*a.Y, a.Y.Text()[m[0]:m[1]]))
			}
			return out
		},
	},
	{
		Name: "Regex.groups", Params: []Param{aPattern, aString}, Result: optionOf(mapOf(tString)),
		Doc: "The groups that took part in the first match, by number and by name, or `none`. The whole match is `\"0\"`.", Cost: searching,
		prepare: preparing(captured),
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			p := c.pattern(rt, a.X.Text(), captured)
			m := p.find(rt, a.Y.Text())
			return p.groups(rt, *a.Y, m), m != nil
		},
	},
	{
		Name: "Regex.all_groups", Params: []Param{aPattern, aString}, Result: listOf(mapOf(tString)),
		Doc: "Those groups for each match, from the left.", Cost: "as `Regex.find_all`",
		prepare: preparing(captured, captured+resumed),
		Run: func(rt *runtime, c *Call, a Args) (out val) {
			p := c.pattern(rt, a.X.Text(), captured)
			for m := range c.allMatches(rt, a.X.Text(), captured, a.Y.Text()) {
				out = rt.Push(out, p.groups(rt, *a.Y, m))
			}
			return out
		},
	},
	{
		Name: "Regex.replace", Params: []Param{aPattern, whole("new", tString), aString}, Result: tString,
		Doc: "`s` with `new` for each match. In that, `$1` and `${name}` are groups, and `$$` is `$`.", Cost: "as `Regex.find_all`",
		prepare: preparing(uncaptured, uncaptured+resumed, captured, captured+resumed),
		Run:     replace,
	},
	{
		Name: "Regex.split", Params: []Param{aPattern, aString}, Result: listOf(tString),
		Doc: "The parts between the matches.", Cost: "as `Regex.find_all`",
		prepare: preparing(uncaptured, uncaptured+resumed),
		Run: func(rt *runtime, c *Call, a Args) (out val) {
			s, from, last := a.Y.Text(), 0, 0
			for m := range c.allMatches(rt, a.X.Text(), uncaptured, s) {
				if m[1] != 0 {
					out = rt.Push(out, rt.Substring(*a.Y, s[from:m[0]]))
				}
				from, last = m[1], m[0]
			}
			if last != len(s) || s == "" && a.X.Text() != "" { // as package regexp has it
				out = rt.Push(out, rt.Substring(*a.Y, s[from:]))
			}
			return out
		},
	},
	encoder("Regex.quote", "The pattern that matches just `s`.", every(1), regexp.QuoteMeta),
}

// replaceEach puts each of some texts in place of a match. It is for Regex.replace_with, which has one for each.
var replaceEach = &Func{
	Name: "replace_each", Params: []Param{aPattern, whole("texts", listOf(tString)), aString}, Result: tString,
	prepare: preparing(captured, captured+resumed),
	Run: func(rt *runtime, c *Call, a Args) val {
		s, b, from, i := a.Z.Text(), rt.NewBuilder(0), 0, 0
		for m := range c.allMatches(rt, a.X.Text(), captured, s) {
			b.Write(s[from:m[0]])
			b.Write(rt.ReadItem(*a.Y, i).Text())
			from, i = m[1], i+1
		}
		b.Write(s[from:])
		return b.Value()
	},
}

// groups returns the map of those that took part in a match of the String s.
func (p *pattern) groups(rt *runtime, s val, m []int) (groups val) {
	for i := len(m)/2 - 1; i >= 0; i-- { // so that the first of one name wins
		if m[2*i] < 0 {
			continue
		}
		text := rt.Substring(s, s.Text()[m[2*i]:m[2*i+1]])
		groups = rt.Set(groups, rt.String(strconv.Itoa(i)), text)
		if name := p.SubexpNames()[i]; name != "" {
			groups = rt.Set(groups, rt.Copy(name), text)
		}
	}
	return groups
}

// allMatches yields those that package regexp would find. Its own loop cannot be charged for,
// and may read to the end of the text for each.
func (c *Call) allMatches(rt *runtime, text string, v variant, s string) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		p, later := c.pattern(rt, text, v), (*pattern)(nil)
		for at, lastEnd := 0, -1; at <= len(s); {
			var m []int
			from := at
			switch {
			case at == 0:
				m = p.find(rt, s)
			case !p.looksBack:
				m = p.findNext(rt, s[at:])
			default:
				if later == nil {
					later = c.pattern(rt, text, v+resumed)
				}
				_, before := utf8.DecodeLastRuneInString(s[:at])
				from -= before
				m = later.findNext(rt, s[from:])
				if m != nil {
					_, skipped := utf8.DecodeRuneInString(s[from+m[0]:])
					m[0] += skipped
				}
			}
			if m == nil {
				return
			}
			shift(m, from)
			abuts := m[1] == lastEnd // so it is empty, and does not count
			if lastEnd = m[1]; m[1] > at {
				at = m[1]
			} else {
				_, width := utf8.DecodeRuneInString(s[at:])
				at += max(width, 1)
			}
			if !abuts && !yield(m) {
				return
			}
		}
	}
}

func replace(rt *runtime, c *Call, a Args) val {
	template, s, v := a.Y.Text(), a.Z.Text(), uncaptured
	if index(rt, template, "$") >= 0 {
		v = captured
	}
	p, b, from := c.pattern(rt, a.X.Text(), v), rt.NewBuilder(0), 0
	for m := range c.allMatches(rt, a.X.Text(), v, s) {
		b.Write(s[from:m[0]])
		p.expand(rt, b, template, s, m)
		from = m[1]
	}
	b.Write(s[from:])
	return b.Value()
}

// reference matches one at the start of a template. Package regexp takes any other $ as it is.
var reference = regexp.MustCompile(`^\$(?:\$|\{([\pL\p{Nd}_]+)\}|([\pL\p{Nd}_]+))`)

// expand is [regexp.Regexp.Expand], which could make much of little, charged for as it goes.
func (p *pattern) expand(rt *runtime, b *value.Builder, template, s string, m []int) {
	const longest = 256 // reference
	for {
		at := index(rt, template, "$")
		if at < 0 {
			b.Write(template)
			return
		}
		b.Write(template[:at])
		template = template[at:]
		parts := reference.FindStringSubmatch(template[:min(len(template), longest)])
		if parts == nil {
			rt.Step(min(len(template), longest))
			parts = []string{"$", "", ""}
		}
		rt.Step(8 + 2*len(parts[0]) + len(m)*(1+len(parts[0])/32)/8)
		name := parts[1] + parts[2]
		if template = template[len(parts[0]):]; name == "" {
			b.Write("$")
		} else if i := p.group(name, m); i >= 0 {
			b.Write(s[m[2*i]:m[2*i+1]])
		}
	}
}

// group returns the one with the given number or name that took part in a match, or -1.
func (p *pattern) group(name string, m []int) int {
	number, err := strconv.Atoi(name)
	numbered := err == nil && (name == "0" || name[0] != '0')
	for i, own := range p.SubexpNames() {
		if m[2*i] >= 0 && (numbered && i == number || !numbered && own == name) {
			return i
		}
	}
	return -1
}
