package grail

import (
	"bytes"
	"fmt"
	"strings"
	"unique"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Result is the value of a script, as far as the machine's Clearance may see it.
// Each part that does not flow there was dropped when the run ended, and prints as
// <hidden>. A Result is immutable. The zero Result, which comes with a failed run, is
// hidden as a whole.
type Result struct {
	// It is small enough for Go to pass in registers, and equal scalars are ==.
	word   uint64
	level  label.Label
	of     typing       // zero in the zero Result
	object value.Object // nil for a scalar with no state
}

// A typing is what all the results of one routine share.
type typing = unique.Handle[typeInPolicy]

type typeInPolicy struct {
	typ    types.Type
	policy *Policy
	// exporters is nil if Decode is to plan each conversion afresh.
	exporters *exporterCache
}

// typing returns the typing for the results of a routine. Scalars have no cache of exporters, since the
// typings of equal scalars have to be equal, and there is nothing to plan for them.
func (p *Policy) typing(t types.Type) typing {
	if t.Kind() <= types.Float {
		return p.uncachedTyping(t)
	}
	return unique.Make(typeInPolicy{t, p, new(exporterCache)})
}

// uncachedTyping returns the typing for a single value.
func (p *Policy) uncachedTyping(t types.Type) typing {
	return unique.Make(typeInPolicy{typ: t, policy: p})
}

// A stateful stands in for the object of a Result that has to do with state.
type stateful struct {
	value.Foreign
	object value.Object
	state  *namedState
	// stateOf is set if the result is the last value of a state.
	stateOf *declared
}

func newResult(v value.Value, of typing) Result {
	return Result{word: v.N, level: v.L, of: of, object: v.P}
}

func (r Result) isZero() bool { return r.of == typing{} }

func (r Result) value() value.Value {
	s, ok := r.object.(*stateful)
	if ok {
		return value.Value{N: r.word, L: r.level, P: s.object}
	}
	return value.Value{N: r.word, L: r.level, P: r.object}
}

func (r Result) hidden() bool { return r.isZero() || r.value().IsHidden() }

// Type returns the static type of the result, which is the program's.
func (r Result) Type() string {
	if r.isZero() {
		return ""
	}
	return r.of.Value().typ.Format(r.of.Value().policy.set.Tags)
}

// Label returns the label that the result had at run time. For a list, a map, an
// option or a record, that is the label of its structure. It reports false if the
// result is hidden, since the label could then itself depend on secrets.
func (r Result) Label() (Label, bool) {
	if r.hidden() {
		return "", false
	}
	return Label(r.of.Value().policy.set.Tags.Format(r.level.Gradual())), true
}

// String writes the result as a script would, with strings quoted and escaped.
func (r Result) String() string {
	if r.hidden() {
		return value.HiddenText
	}
	var b strings.Builder
	value.Show(r.value(), r.of.Value().typ, value.Script, b.Grow, func(s string) { b.WriteString(s) })
	return b.String()
}

// Format writes what String returns, under every verb.
func (r Result) Format(f fmt.State, verb rune) {
	if verb != 'q' {
		verb = 's'
	}
	fmt.Fprintf(f, fmt.FormatString(f, verb), r.String())
}

// MarshalJSON writes Unit and none as null, some x as x, records and maps as objects,
// and a Decimal as a number. It writes as strings a Time, <fun>, <ref>, <hidden>, NaN, Infinity and -Infinity.
// It fails with [ErrData] if two keys of one object differ only in bytes that are not UTF-8.
//
// A Result from [Result.State] is written so that [Policy.BindJSON] reads back exactly the same value. If that
// cannot be done it fails: with [ErrClearance] if any part is hidden, and otherwise with [ErrData].
func (r Result) MarshalJSON() ([]byte, error) {
	s, ok := r.object.(*stateful)
	if ok && s.stateOf != nil {
		return r.marshalState(s.stateOf)
	}
	if r.hidden() {
		return []byte(`"` + value.HiddenText + `"`), nil
	}
	var b bytes.Buffer
	show := func() {
		value.Show(r.value(), r.of.Value().typ, value.LooseJSON, b.Grow, func(s string) { b.WriteString(s) })
	}
	if problem := source.Catch(show); problem != nil {
		return nil, &Error{Kind: ErrData, Message: problem.Message}
	}
	return b.Bytes(), nil
}
