package analysis

import (
	"sort"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
)

// A Point is a place in a file as editors count it: from 0, and in UTF-16 code units.
type Point struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

// Before reports whether p is earlier in the file than q.
func (p Point) Before(q Point) bool {
	return p.Line < q.Line || p.Line == q.Line && p.Character < q.Character
}

// A Range runs from Start up to, but not including, End.
type Range struct {
	Start Point `json:"start"`
	End   Point `json:"end"`
}

// Touches reports whether two ranges overlap or meet.
func (r Range) Touches(s Range) bool { return !r.End.Before(s.Start) && !s.End.Before(r.Start) }

// A Location is a range in a file. The file has the name of the script, that of the policy, or
// a module's path from the root of the modules.
type Location struct {
	File  string
	Range Range
}

// An Edit replaces what is at a location.
type Edit struct {
	Location
	Text string
}

// A File converts between the compiler's offsets and positions and an editor's points.
type File struct {
	Name string
	Text string // as the compiler sees it: with \n line ends, and no byte-order mark

	marks int      // the byte-order marks that were dropped, which an editor counts
	lines []int    // the offset at which each starts
	wide  []length // of the text up to the end of each character outside ASCII, after a zero
}

// A length is that of some text in each unit.
type length [3]int

type unit int

const (
	inBytes unit = iota
	inRunes
	inUTF16
)

const byteOrderMark = "\ufeff"

// NewFile decodes a file, as far as it can be decoded.
func NewFile(name, raw string) *File {
	decoded, _ := source.Decode(name, raw) // compiling reports any fault
	f := &File{Name: name, Text: decoded.Text, lines: []int{0}, wide: []length{{}}}
	f.marks = (len(raw) - len(strings.TrimLeft(raw, byteOrderMark))) / len(byteOrderMark)
	var n length
	for _, r := range f.Text {
		n = length{n[inBytes] + utf8.RuneLen(r), n[inRunes] + 1, n[inUTF16] + utf16.RuneLen(r)}
		if r == '\n' {
			f.lines = append(f.lines, n[inBytes])
		} else if r >= utf8.RuneSelf {
			f.wide = append(f.wide, n)
		}
	}
	return f
}

// convert changes the unit of a distance from the start. One that ends inside a character is
// rounded down.
func (f *File) convert(n int, from, to unit) int {
	next := sort.Search(len(f.wide), func(i int) bool { return f.wide[i][from] > n })
	last := f.wide[next-1]
	ascii := n - last[from]
	if next < len(f.wide) {
		ascii = min(ascii, f.wide[next][inRunes]-1-last[inRunes])
	}
	return last[to] + ascii
}

// seek returns the offset of a column of a line, both from 0, or the nearest that there is.
func (f *File) seek(line, column int, u unit) int {
	if line < 0 {
		return 0
	}
	if line >= len(f.lines) {
		return len(f.Text)
	}
	start, end := f.lines[line], len(f.Text)
	if line+1 < len(f.lines) {
		end = f.lines[line+1] - 1
	}
	column = min(max(column, 0), end-start)
	return min(f.convert(f.convert(start, inBytes, u)+column, u, inBytes), end)
}

func (f *File) offset(p Point) int {
	if p.Line == 0 {
		p.Character = max(p.Character, f.marks) - f.marks
	}
	return f.seek(p.Line, p.Character, inUTF16)
}

func (f *File) point(offset int) Point {
	line := sort.SearchInts(f.lines, offset+1) - 1
	p := Point{line, f.convert(offset, inBytes, inUTF16) - f.convert(f.lines[line], inBytes, inUTF16)}
	if line == 0 {
		p.Character += f.marks
	}
	return p
}

// offsets returns those of a span that package grail reported.
func (f *File) offsets(s grail.Span) source.Span {
	return source.Span{
		Start: f.seek(s.Start.Line-1, s.Start.Column-1, inRunes),
		End:   f.seek(s.End.Line-1, s.End.Column-1, inRunes),
	}
}

func (f *File) locate(s source.Span) Location {
	return Location{f.Name, Range{f.point(s.Start), f.point(s.End)}}
}

// firstLine is the place for what is said of a file as a whole.
func (f *File) firstLine() Location {
	return f.locate(source.Span{End: f.seek(0, len(f.Text), inRunes)})
}

// commentAbove returns the lines of comment that come just before the line of an offset.
func (f *File) commentAbove(offset int) (comment string) {
	const mostLines = 20
	below := f.point(offset).Line
	for line := below - 1; line >= max(0, below-mostLines); line-- {
		text := strings.TrimSpace(f.Text[f.lines[line]:f.lines[line+1]])
		if !strings.HasPrefix(text, "//") {
			break
		}
		comment = source.EscapeLine(source.Shorten(text, 200)) + "\n" + comment
	}
	return comment
}
