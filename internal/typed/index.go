package typed

import (
	"context"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// An Index is the types that the checker finds, for tools. It is filled even if the script has errors.
type Index struct {
	// Typings has an entry for each expression, and for each name that a let, a parameter or a
	// pattern defines. Those inside a generic function have one for each copy, and so may have none.
	Typings source.List[Typing]
	// Expected has the type that its context suggests for an expression, if that is a record or a variant.
	Expected source.List[Typing]
}

// A Typing is the type of some source.
type Typing struct {
	Span source.Span
	Type types.Type
}

type indexKey struct{}

// WithIndex returns a context under which checking fills an index.
func WithIndex(ctx context.Context, index *Index) context.Context {
	return context.WithValue(ctx, indexKey{}, index)
}

// IndexOf returns the index that a context asks for, or nil.
func IndexOf(ctx context.Context) *Index {
	index, _ := ctx.Value(indexKey{}).(*Index)
	return index
}
