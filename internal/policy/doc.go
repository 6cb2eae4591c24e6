package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// This file has the documentation of declarations, which a policy file keeps in comments.

const docMark = "///"

// Document gives documentation to the host's declaration of a name.
func (s *Set) Document(name, text string) error {
	own := s.Entries[predeclared:]
	i := slices.IndexFunc(own, func(e Entry) bool { return e.Name == name && e.Role != Result })
	if i < 0 {
		var names []string
		for _, e := range own {
			names = append(names, e.Name)
		}
		return fmt.Errorf("there is a Doc for %q, which the host does not declare%s",
			source.Shorten(name, 60), afterMessage(source.Suggest(name, slices.Values(names))))
	}
	if own[i].Doc != "" {
		return fmt.Errorf("%s already has documentation", name)
	}
	own[i].Doc = cleanDoc(text)
	return nil
}

// cleanDoc escapes all that could end a line or drive a terminal, but for the line feeds between
// lines. Cleaning its result changes nothing more, so documentation survives a round trip.
func cleanDoc(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		line = strings.ReplaceAll(strings.TrimRight(line, " \t\r\n"), "\t", " ")
		b.WriteString(source.EscapeLine(line))
		b.WriteByte('\n')
	}
	return strings.Trim(b.String(), "\n")
}

// writeDoc writes clean documentation as comments.
func writeDoc(b *strings.Builder, doc string) {
	for line := range strings.Lines(doc) {
		fmt.Fprintln(b, strings.TrimRight(docMark+" "+line, " \n"))
	}
}

// docAbove returns the documentation directly above a declaration that starts its line in a file.
func docAbove(m *source.Meter, file string, d surface.Declaration) string {
	const blanks = " \t"
	above, found := strings.CutSuffix(strings.TrimRight(file[:d.Span.Start], blanks), d.Keyword)
	above = strings.TrimRight(above, blanks)
	if !found || d.Keyword == Result || !strings.HasSuffix(above, "\n") {
		return ""
	}
	start := len(above)
	for start > 0 {
		previous := strings.LastIndexByte(above[:start-1], '\n') + 1
		line := strings.TrimLeft(above[previous:start], blanks)
		if !strings.HasPrefix(line, docMark) || strings.HasPrefix(line, docMark+"/") {
			break
		}
		start = previous
	}
	const growth = 64 // for escapes, and for the buffers that grow to hold them
	m.Take(growth * (len(above) - start))
	var text strings.Builder
	for line := range strings.Lines(above[start:]) {
		text.WriteString(strings.TrimPrefix(strings.TrimLeft(line, blanks)[len(docMark):], " "))
	}
	return cleanDoc(text.String())
}
