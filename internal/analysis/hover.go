package analysis

import (
	"context"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// A Hover describes what is at a place.
type Hover struct {
	Range Range
	// Code is lines of Grail. It quotes the script, so it must be shown as plain text.
	Code string
	// HostDoc is the documentation that a policy gives. It must be shown as plain text too.
	HostDoc string
	// Prose is paragraphs of Markdown. All that it has of a script or a policy is the names of tags.
	Prose []string
}

// What a hover shows at most: so many code points of a type and of documentation, and the types of so many copies.
const (
	longestType = 1000
	longestDoc  = 4000
	copiesShown = 5
)

// Hover describes the name at a point, or else the smallest expression around it.
func (a *Analysis) Hover(ctx context.Context, p Point) (Hover, bool) {
	v, s := a.siteAt(ctx, p)
	h := v.describe(s)
	if h.Code == "" {
		return Hover{}, false
	}
	if s.call != nil && s.call.Fun == s.expr && (s.role == variableRole || s.role == memberRole) {
		if results := v.typesAt(s.call.Pos()); results != nil {
			h.Code += "\n" + v.typeLines("// this call gives ", results)
		}
	}
	if s.role == otherRole {
		s.Span = s.expr.Pos()
	}
	h.Range = v.locate(s.Span).Range
	return h, true
}

func (v *view) describe(s site) Hover {
	switch m := v.meaningAt(s); {
	case m.library != nil:
		return Hover{Code: signature(m.library), Prose: []string{m.library.Doc}}
	case m.host != nil:
		return v.describeHost(m.host)
	case m.binding != nil:
		var here []types.Type
		if s.role == variableRole || s.role == memberRole {
			here = v.typesAt(s.expr.Pos())
		} else if s.role == binderRole && m.types(mostHops) == nil {
			here = v.typesAtFirstUse(m.binding)
		}
		return m.in.describeBinding(m.binding, here)
	case s.role == tagRole && slices.Contains(v.analysis.Policy.set.Tags, s.name):
		return Hover{Code: tagsKeyword + " " + s.name}
	case s.role == caseRole:
		return v.describeValue("", v.caseTypes(s))
	case s.role == memberRole, s.role == fieldRole:
		lead := source.EscapeLine(source.Shorten(v.slice(s.Span), 100)) + " : "
		if s.expr == nil {
			return v.describeValue(lead, s.whole.field(s.name)(mostHops))
		}
		return v.describeValue(lead, v.typesOf(s.expr, s.scope, mostHops))
	case s.role == otherRole && s.expr != nil:
		if _, isBlock := s.expr.(*surface.Block); !isBlock {
			return v.describeValue("", v.typesAt(s.expr.Pos()))
		}
	}
	return Hover{}
}

func signature(f *lib.Func) string {
	return f.Usage() + " : " + strings.Replace(f.Signature(), ", where", "\n// where", 1)
}

func (v *view) describeHost(e *policy.Entry) Hover {
	p := v.analysis.Policy
	h := Hover{Code: p.declaration(e), HostDoc: source.Shorten(e.Doc, longestDoc)}
	if at, ok := p.find(e.Role, e.Name); ok && e.Doc == "" {
		h.Code = p.file.commentAbove(at.Start) + h.Code
	}
	if e.Params == nil {
		h.Prose = v.describeLabel([]types.Type{e.Result})
	}
	return h
}

// describeBinding prefers the types that a name has where it is used, if there are any.
func (v *view) describeBinding(b *binding, here []types.Type) (h Hover) {
	if here == nil {
		here = meaning{binding: b, in: v}.types(mostHops)
	}
	if h = v.describeValue(source.Shorten(b.name, 100)+" : ", here); here == nil {
		h.Code = v.heading(b)
	}
	if b.let != nil || b.alias != nil {
		h.Code = v.file.commentAbove(v.draft.original(b.span).Start) + h.Code
	}
	return h
}

// heading writes the start of the definition of a name that has no type: a module, an alias, a
// generic function that is not used, or one with an error.
func (v *view) heading(b *binding) string {
	keyword, span := "let ", b.span
	switch path := importPath(b.let); {
	case b.alias != nil:
		keyword, span.End = "type ", b.alias.Type.Span.End
	case b.let == nil:
		return ""
	case path != nil:
		span.End = path.Pos().End
	case b.let.Type != nil:
		span.End = b.let.Type.Span.End
	case b.let.Params != nil:
		span.End = b.let.Params[len(b.let.Params)-1].Span.End
	}
	var text strings.Builder
	end := span.Start
	for _, t := range v.tokens[v.index(span.Start):v.index(span.End)] {
		if t.Kind == lexer.Comment {
			continue
		}
		if t.Start > end {
			text.WriteByte(' ')
		}
		text.WriteString(v.slice(t.Span))
		end = t.End
	}
	return keyword + source.EscapeLine(source.Shorten(text.String(), longestType))
}

func (v *view) describeValue(lead string, all []types.Type) Hover {
	if all == nil {
		return Hover{}
	}
	return Hover{Code: v.typeLines(lead, all), Prose: v.describeLabel(all)}
}

func (v *view) typeLines(lead string, all []types.Type) string {
	var lines []string
	for _, t := range all[:min(len(all), copiesShown)] {
		lines = append(lines, lead+source.Shorten(t.Format(v.analysis.Policy.set.Tags), longestType))
	}
	if len(all) > copiesShown {
		lines = append(lines, "// and more")
	}
	return strings.Join(lines, "\n")
}

// describeLabel gives the label of some data, which is the join over the copies if there are several.
func (v *view) describeLabel(all []types.Type) []string {
	own, parts := label.Low.Gradual(), label.Low.Gradual()
	for _, t := range all {
		if own = own.Join(t.Label()); t.Kind() != types.Fun {
			parts = parts.Join(t.Floor().Gradual())
		}
	}
	tags := v.analysis.Policy.set.Tags
	text := "Label `" + tags.Format(own) + "`"
	if own == label.Star {
		text += ", which is known only at run time"
	}
	if !parts.Floor().FlowsTo(own.Floor()) {
		text += ", with `" + tags.Format(parts) + "` inside"
	}
	return []string{text + "."}
}
