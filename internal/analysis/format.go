package analysis

import (
	"context"
	"errors"
	"strings"

	"github.com/grail-lang/grail/internal/format"
	"github.com/grail-lang/grail/internal/source"
)

// Format returns the edit that lays a script out in the standard style, which keeps its
// byte-order mark and its CRLF line ends. There is no edit if the script is in that style
// already, or if it does not parse, which its diagnostics say.
func (a *Analysis) Format(ctx context.Context) ([]Edit, error) {
	var formatted string
	var err error
	if !source.Await(ctx, func() { formatted, err = format.Source(a.Name, a.Text) }) {
		return nil, ctx.Err()
	}
	old := a.file.Text
	if unparsed := (*format.ParseError)(nil); errors.As(err, &unparsed) || err == nil && formatted == old {
		return nil, nil
	} else if err != nil {
		return nil, err
	}

	// The lines at either end that are the same are left alone, so the cursor and marks stay on them.
	was, is := strings.SplitAfter(old, "\n"), strings.SplitAfter(formatted, "\n")
	changed := source.Span{End: len(old)}
	for ; len(was) > 0 && len(is) > 0 && was[0] == is[0]; was, is = was[1:], is[1:] {
		changed.Start += len(was[0])
	}
	for ; len(was) > 0 && len(is) > 0 && was[len(was)-1] == is[len(is)-1]; was, is = was[:len(was)-1], is[:len(is)-1] {
		changed.End -= len(was[len(was)-1])
	}
	text := strings.Join(is, "")
	if strings.Contains(a.Text, "\r\n") {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return []Edit{{a.file.locate(changed), text}}, nil
}
