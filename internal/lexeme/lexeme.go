// Package lexeme lets a tool learn where the parser found each token, which the syntax tree
// does not say. The request travels in the context of the parse, so that package surface
// needs no public name for it.
package lexeme

import (
	"context"

	"github.com/grail-lang/grail/internal/source"
)

// A Log has the spans of the tokens that a parser has taken, in order. A template is one
// token, holes and all. Between two tokens there are only blanks and comments.
type Log struct{ Spans source.List[source.Span] }

type key struct{}

// WithLog returns a context that makes the parser write to log.
func WithLog(ctx context.Context, log *Log) context.Context {
	return context.WithValue(ctx, key{}, log)
}

// LogOf returns the log that ctx asks for, or nil.
func LogOf(ctx context.Context) *Log {
	log, _ := ctx.Value(key{}).(*Log)
	return log
}

// Add notes a token. A nil *Log notes nothing.
func (l *Log) Add(span source.Span) {
	if l != nil {
		l.Spans.Add(nil, span)
	}
}
