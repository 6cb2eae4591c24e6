// Package source handles text as people write it and read it: the encodings of
// files, positions, excerpts with carets, the spelling of names and numbers,
// and the diagnostics that every other layer reports.
package source

import (
	"encoding/binary"
	"sort"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A Span is a range of bytes in a [File]'s text. The zero Span means nowhere.
type Span struct{ Start, End int }

// IsZero reports whether s is nowhere.
func (s Span) IsZero() bool { return s == Span{} }

// A File is decoded text: UTF-8 with no byte-order mark and with \n line ends.
type File struct {
	Name  string
	Text  string
	start int // its offset among [Files]
}

// Decode turns the bytes of a script, policy or data file into a File. If it
// fails, the File holds the text up to the problem, so that it has a position.
func Decode(name, raw string) (*File, *Problem) {
	text, cause := toUTF8(raw)
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}
	file := &File{Name: name, Text: text}
	if cause == "" {
		return file, nil
	}
	file.Text += string(utf8.RuneError)
	return file, &Problem{
		Kind:    Syntax,
		Span:    Span{len(text), len(file.Text)},
		Message: cause,
		Hint:    "save the file as UTF-8",
	}
}

func toUTF8(raw string) (text, cause string) {
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"), strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return "", "the file's encoding is UTF-32, which Grail does not read"
	case strings.HasPrefix(raw, "\xff\xfe"):
		raw, cause = fromUTF16(raw[2:], binary.LittleEndian)
	case strings.HasPrefix(raw, "\xfe\xff"):
		raw, cause = fromUTF16(raw[2:], binary.BigEndian)
	}
	raw = strings.TrimLeft(raw, "\ufeff")
	if i := strings.IndexByte(raw, 0); i >= 0 {
		return strings.ToValidUTF8(raw[:i], "?"),
			"the file has a NUL byte: its encoding may be UTF-16 or UTF-32 with no byte-order mark"
	}
	if utf8.ValidString(raw) {
		return raw, cause
	}
	for i, r := range raw {
		if r == utf8.RuneError && !strings.HasPrefix(raw[i:], string(utf8.RuneError)) {
			return raw[:i], "the file is not valid UTF-8: its encoding may be a code page such as Windows-1252 or Latin-1"
		}
	}
	return raw, cause
}

func fromUTF16(raw string, order binary.ByteOrder) (text, cause string) {
	const broken = "the file is not valid UTF-16: a character is cut short"
	var b strings.Builder
	unit := func(i int) rune { return rune(order.Uint16([]byte(raw[i : i+2]))) }
	for i := 0; i < len(raw); i += 2 {
		if i+2 > len(raw) {
			return b.String(), broken
		}
		r := unit(i)
		if utf16.IsSurrogate(r) {
			if i += 2; i+2 > len(raw) {
				return b.String(), broken
			}
			if r = utf16.DecodeRune(r, unit(i)); r == utf8.RuneError {
				return b.String(), broken
			}
		}
		b.WriteRune(r)
	}
	return b.String(), ""
}

// A Cursor turns offsets into lines and columns. It remembers where it was, so
// offsets in rising order cost one pass over the file in all.
type Cursor struct {
	Text              string
	offset, line, col int // line and col count from 0
}

// Seek returns the line and column of offset. Both count from 1, and columns
// count code points.
func (c *Cursor) Seek(offset int) (line, col int) {
	if offset < c.offset {
		*c = Cursor{Text: c.Text}
	}
	passed := c.Text[c.offset:offset]
	if i := strings.LastIndexByte(passed, '\n'); i >= 0 {
		c.line += strings.Count(passed, "\n")
		c.col, passed = 0, passed[i+1:]
	}
	c.col += utf8.RuneCountInString(passed)
	c.offset = offset
	return c.line + 1, c.col + 1
}

// Files are a script and the modules that it imports. Their spans count from the start of
// the first, as if each followed the one before.
type Files []*File

// Add puts f after the others, and returns where it starts.
func (fs *Files) Add(f *File) int {
	if n := len(*fs); n > 0 {
		last := (*fs)[n-1]
		f.start = last.start + len(last.Text) + 1 // so that no offset is in two files
	}
	*fs = append(*fs, f)
	return f.start
}

// Start returns the offset of f among its [Files].
func (f *File) Start() int { return f.start }

// Locate returns the file that a span is in, and the span within that.
func (fs Files) Locate(s Span) (*File, Span) {
	f := fs[sort.Search(len(fs), func(i int) bool { return fs[i].start > s.Start })-1]
	return f, Span{s.Start - f.start, s.End - f.start}
}

// Holds reports whether all of inner lies in s.
func (s Span) Holds(inner Span) bool { return s.Start <= inner.Start && inner.End <= s.End }
