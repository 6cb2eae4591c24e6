package service

import (
	"strings"
	"unicode/utf16"

	"github.com/grail-lang/grail"
)

// A Range is a part of a pane's text. Its offsets count UTF-16 units from 0, as the editor does.
type Range struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// A Place is a Range, with the line and column that Grail gives its start.
type Place struct {
	Range
	Line   int `json:"line"`
	Column int `json:"column"`
}

// offsets has, for each line of a text, the UTF-16 offset of each code point and then of its end.
type offsets [][]int

func offsetsOf(text string) offsets {
	// Grail does not count leading byte-order marks, but the editor does.
	body := strings.TrimLeft(text, "\ufeff")
	at := (len(text) - len(body)) / len("\ufeff")
	lines := offsets{{at}}
	previous := rune(0)
	for _, r := range body {
		at += utf16.RuneLen(r)
		last := len(lines) - 1
		switch {
		case r == '\n' && previous == '\r':
			lines[last][0] = at
		case r == '\n' || r == '\r':
			lines = append(lines, []int{at})
		default:
			lines[last] = append(lines[last], at)
		}
		previous = r
	}
	return lines
}

// at returns the offset of a position, or of the nearest one that is in the text.
func (o offsets) at(p grail.Position) int {
	line := o[min(max(p.Line, 1), len(o))-1]
	return line[min(max(p.Column, 1), len(line))-1]
}

func (o offsets) rangeOf(s grail.Span) Range { return Range{o.at(s.Start), o.at(s.End)} }

// place returns nil for the zero Span, which is nowhere.
func (o offsets) place(s grail.Span) *Place {
	if s == (grail.Span{}) {
		return nil
	}
	return &Place{o.rangeOf(s), s.Start.Line, s.Start.Column}
}
