package analysis

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// A view is a script or a module as one query sees it, repaired if it had to be. Its spans are
// in the repaired text.
type view struct {
	scanned
	*query
	file  *File
	draft draft
	tree  surface.Expr // nil if it is past repair

	checked *Analysis // of the repaired text; nil until a type is needed
}

// A query is one question about a script. It reads each module once.
type query struct {
	ctx      context.Context
	analysis *Analysis
	modules  map[string]*view // by file name; nil for one that cannot be read
}

func (a *Analysis) query(ctx context.Context) *query { return &query{ctx, a, map[string]*view{}} }

// script returns the view of the script as it stands.
func (q *query) script() *view { return q.view(q.analysis.file, draft{text: q.analysis.file.Text}) }

func (q *query) view(f *File, d draft) *view {
	if len(d.text) > source.DefaultSize {
		return &view{query: q, file: f, checked: new(Analysis)}
	}
	tree := d.repair(q.ctx)
	return &view{scanned: scan(d.text), query: q, file: f, draft: d, tree: tree}
}

// module returns the view of a module's file, or nil.
func (q *query) module(name string) *view {
	v, seen := q.modules[name]
	if !seen && q.analysis.Modules != nil && fs.ValidPath(name) && q.ctx.Err() == nil {
		if text, err := readSource(q.analysis.Modules, name); err == nil {
			f := NewFile(name, text)
			v = q.view(f, draft{text: f.Text})
		}
		q.modules[name] = v
	}
	return v
}

// readSource returns the text of a file, or just enough for the compiler to find it too long.
func readSource(from fs.FS, name string) (string, error) {
	// Opening a pipe could block.
	if info, err := fs.Stat(from, name); err != nil || !info.Mode().IsRegular() {
		return "", cmp.Or(err, fs.ErrInvalid)
	}
	f, err := from.Open(name)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, source.DefaultSize+1))
	return string(text), err
}

func (v *view) locate(s source.Span) Location { return v.file.locate(v.draft.original(s)) }

// typesAt returns the types that the checker found for a span. In a generic function they are
// those of the first few copies.
func (v *view) typesAt(s source.Span) []types.Type { return lookUp(v.check().typings, s) }

// expectedAt returns the record or variant types that the checker expected for a span.
func (v *view) expectedAt(s source.Span) []types.Type { return lookUp(v.check().expected, s) }

func lookUp(sorted []typed.Typing, s source.Span) (found []types.Type) {
	const mostCopies = 64
	first, _ := slices.BinarySearchFunc(sorted, s, func(t typed.Typing, s source.Span) int {
		return cmp.Or(t.Span.Start-s.Start, s.End-t.Span.End)
	})
	for _, t := range sorted[first:min(first+mostCopies, len(sorted))] {
		if t.Span != s {
			break
		}
		if !slices.ContainsFunc(found, func(u types.Type) bool { return types.Equal(t.Type, u) }) {
			found = append(found, t.Type)
		}
	}
	return found
}

// check compiles the view's text, the first time that it is called.
func (v *view) check() *Analysis {
	switch {
	case v.checked != nil:
	case v.text == v.analysis.file.Text:
		v.checked = v.analysis
	default:
		script := v.analysis.Script
		script.Text = v.text
		a, _ := Analyze(v.ctx, script) // It fails only if the query has been abandoned.
		v.checked = cmp.Or(a, new(Analysis))
	}
	return v.checked
}
