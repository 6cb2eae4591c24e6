package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds the remedies that keep a label from reaching a limit, and so need no limit lifted.

// emptinessTests say, for each kind of container, how to write an empty one, and how to test for
// one without looking at any item.
var emptinessTests = map[types.Kind]struct{ empty, test string }{
	types.List:   {"[]", "List.is_empty xs"},
	types.Map:    {"Map.empty", "Map.size m == 0"},
	types.Option: {"none", "Option.is_some o"},
}

// emptinessHint returns a hint if the label comes from the items of a container that is only
// compared with an empty one.
func (e *explainer) emptinessHint(w *way) string {
	for n := w.last; n.from != nil; n = n.from {
		call, ok := n.from.term.(*typed.Prim)
		if !ok || call.Call.Func != lib.Operator("==") && call.Call.Func != lib.Operator("!=") || !n.path.starts(typed.OfItems) {
			continue
		}
		t := n.term.Type()
		if own := t.Label(); own != label.Star && !own.Floor().FlowsTo(e.flow.To) {
			continue // Whether it is empty is a secret too.
		}
		if words, ok := emptinessTests[t.Kind()]; ok && slices.ContainsFunc(call.Args, typed.IsEmpty) {
			return fmt.Sprintf("`%s %s` has the labels of all that is inside; test with `%s`, which does not look inside", call.Call.Func.Name, words.empty, words.test)
		}
	}
	return ""
}

// sweptField returns the name of the host's field at the origin of a way, if the script does not read that
// field but writes out a whole record that has it. Otherwise it returns "".
func sweptField(w *way) string {
	if w == nil || w.part == "" {
		return ""
	}
	n := w.last
	for n.from != nil && n.from.path != nil {
		n = n.from
	}
	if n.from == nil {
		return ""
	}
	call, ok := n.from.term.(*typed.Prim)
	if !ok || !slices.Contains(writers, call.Call.Func) {
		return ""
	}
	for _, part := range slices.Backward(n.path.parts()) {
		if part.Kind == typed.OfField && part.Name != source.RestField && strings.HasSuffix(strings.TrimRight(w.part, "[…]"), source.FieldName(part.Name)) {
			return part.Name
		}
	}
	return ""
}

// writers are the functions that write out a whole record.
var writers = []*lib.Func{lib.Lookup("Json.of"), lib.Lookup("Json.encode"), lib.Lookup("String.of")}

// declassifier returns the name of one that could stand in for a part of a way, or "". It has to take a
// value that is on the way, and give one with the shape of that value or of a later one. The one that
// fits nearest to the refusal is best.
func (e *explainer) declassifier(w *way) string {
	var all []*lib.External
	for i := range e.sites.Externals {
		e.meter.Work(1)
		if x := &e.sites.Externals[i]; x.Declassifies && !x.Result.HasStar() && x.Result.Floor().FlowsTo(e.flow.To) {
			all = append(all, x)
		}
	}
	if all == nil {
		return ""
	}
	var values []types.Type // from the origin on, each before its parts
	for n := w.last; n != nil && e.spend(); n = n.from {
		if n.term != nil {
			values = append(values, typesAlong(n.term.Type(), n.path, n.from == nil)...)
		}
	}
	gives := make([]bool, len(all))
	for _, t := range slices.Backward(values) {
		for i, x := range all {
			if !e.spendOn(t) {
				return ""
			}
			gives[i] = gives[i] || x.Result.Kind() == t.Kind() && (t.Kind() == types.Record || types.Equal(x.Result.Uniform(0), t.Uniform(0)))
			if gives[i] && slices.ContainsFunc(x.Params, func(param types.Type) bool { return e.releases(param, t) }) {
				return x.Name
			}
		}
	}
	return ""
}

// spendOn pays for a walk over a type.
func (t *Tracer) spendOn(walked types.Type) bool {
	t.left -= walked.Size() / 4
	return t.spend()
}

// releases reports whether a parameter of a declassifier takes a value of type t that has the refused label.
func (e *explainer) releases(param, t types.Type) bool {
	refused := e.flow.From &^ e.flow.To
	if t.HasStar() && !refused.FlowsTo(param.Floor()) {
		return false
	}
	return param.Floor()&refused != 0 && types.Subtype(t, param) == nil
}

// typesAlong returns t, and then the type of each part that a path leads through. It stops at a container unless
// items is set, since to release each item would not release what is made from the whole.
func typesAlong(t types.Type, p *path, items bool) []types.Type {
	all := []types.Type{t}
	for ; p != nil && p.Kind < typed.OfParam && (items || p.Kind != typed.OfItems); p = p.rest {
		t = partOf(t, p.Part)
		if t.IsZero() {
			break
		}
		all = append(all, t)
	}
	return all
}
