package lsp

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/analysis"
)

// This file puts what package analysis finds into the protocol's terms.

var features = map[string]feature{
	"textDocument/hover":      requested(answer.hover),
	"textDocument/completion": requested(answer.completion),
	"textDocument/definition": requested(answer.definition),
	"textDocument/codeAction": requested(answer.codeActions),
	"textDocument/inlayHint":  requested(answer.inlayHints),
	"textDocument/formatting": requested(answer.formatting),
}

// location names an open file as the client does.
func (a answer) location(l analysis.Location) location {
	switch path := a.report.Path(l.File); {
	case path == a.Path:
		return location{a.uri, l.Range}
	case a.uris[path] != "":
		return location{a.uris[path], l.Range}
	default:
		return location{fileURI(path), l.Range}
	}
}

func (a answer) diagnostic(d analysis.Diagnostic) diagnostic {
	out := diagnostic{Range: d.Range, Severity: severities[d.Severity], Code: string(d.Kind), Source: "grail", Message: d.Message}
	for _, n := range d.Notes {
		out.RelatedInformation = append(out.RelatedInformation, relatedInformation{a.location(n.Location), n.Message})
	}
	return out
}

func (a answer) hover(ctx context.Context, p documentParams) (*hover, error) {
	if a.IsPolicy {
		return nil, nil
	}
	h, ok := a.report.Analysis.Hover(ctx, p.Position)
	if !ok {
		return nil, nil
	}
	kind := markupKind(a.client.TextDocument.Hover.ContentFormat)
	if kind == markdown {
		h.Code = fenced("grail", h.Code)
	}
	parts := []string{h.Code}
	switch {
	case h.HostDoc == "":
	case kind == markdown: // Escapes would not do, since editors make links of bare addresses.
		parts = append(parts, fenced("text", h.HostDoc))
	default:
		parts = append(parts, h.HostDoc)
	}
	return &hover{markupContent{kind, strings.Join(append(parts, h.Prose...), "\n\n")}, h.Range}, nil
}

func markupKind(supported []string) string {
	if slices.Contains(supported, markdown) {
		return markdown
	}
	return plainText
}

// fenced makes a block of code that nothing inside it can end.
func fenced(language, code string) string {
	longest, run := 2, 0
	for _, r := range code {
		if run++; r != '`' {
			run = 0
		}
		longest = max(longest, run)
	}
	fence := strings.Repeat("`", longest+1)
	return fence + language + "\n" + code + "\n" + fence
}

func (a answer) completion(ctx context.Context, p documentParams) (*completionList, error) {
	if a.IsPolicy {
		return nil, nil
	}
	found := a.report.Analysis.Complete(ctx, p.Position)
	list := &completionList{IsIncomplete: found.Partial, Items: make([]completionItem, len(found.Items))}
	for i, c := range found.Items {
		list.Items[i] = completionItem{
			Label: c.Text, Kind: completionKinds[c.Kind], Detail: c.Detail,
			SortText: fmt.Sprintf("%04d", i), TextEdit: textEdit{found.Range, c.Text},
		}
		if c.Doc != "" {
			list.Items[i].Documentation = markupContent{markupKind(a.client.TextDocument.Completion.CompletionItem.DocumentationFormat), c.Doc}
		} else if c.HostDoc != "" {
			list.Items[i].Documentation = markupContent{plainText, c.HostDoc}
		}
	}
	return list, nil
}

func (a answer) definition(ctx context.Context, p documentParams) (*location, error) {
	if a.IsPolicy {
		return nil, nil
	}
	found, ok := a.report.Analysis.Definition(ctx, p.Position)
	if !ok {
		return nil, nil
	}
	at := a.location(found)
	return &at, nil
}

func (a answer) codeActions(_ context.Context, p documentParams) ([]codeAction, error) {
	actions := []codeAction{}
	if only := p.Context.Only; len(only) > 0 && !slices.Contains(only, quickFix) && !slices.Contains(only, "") {
		return actions, nil
	}
	for _, d := range a.report.Diagnostics {
		if d.Fix == nil || !d.Range.Touches(p.Range) {
			continue
		}
		changes := map[uri][]textEdit{}
		for _, e := range d.Fix.Edits {
			at := a.location(e.Location)
			changes[at.URI] = append(changes[at.URI], textEdit{at.Range, e.Text})
		}
		actions = append(actions, codeAction{d.Fix.Title, quickFix, []diagnostic{a.diagnostic(d)}, workspaceEdit{changes}})
	}
	return actions, nil
}

func (a answer) inlayHints(_ context.Context, p documentParams) ([]inlayHint, error) {
	hints, at := []inlayHint{}, map[analysis.Point]int{}
	for _, d := range a.report.Diagnostics {
		if d.Severity != analysis.RunTimeCheck || !d.Range.Touches(p.Range) {
			continue
		}
		if i, taken := at[d.Range.End]; taken {
			hints[i].Tooltip += "\n" + d.Message
			continue
		}
		at[d.Range.End] = len(hints)
		hints = append(hints, inlayHint{Position: d.Range.End, Label: "checked at run time", Tooltip: d.Message, PaddingLeft: true})
	}
	return hints, nil
}

func (a answer) formatting(ctx context.Context, _ documentParams) ([]textEdit, error) {
	if a.IsPolicy {
		return nil, nil
	}
	found, err := a.report.Analysis.Format(ctx)
	edits := []textEdit{}
	for _, e := range found {
		edits = append(edits, textEdit{e.Range, e.Text})
	}
	return edits, err
}
