package grail

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"unique"

	"github.com/grail-lang/grail/internal/bind"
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
	// It is small enough for Go to keep in registers, and equal scalars are ==.
	word  uint64
	level label.Label
	of    typing // zero in the zero Result
	rest  *rest  // nil for a scalar with no state
}

// A typing is what all the results of one routine share.
type typing = unique.Handle[typeInPolicy]

type typeInPolicy struct {
	typ    types.Type
	policy *Policy
}

func (p *Policy) typing(t types.Type) typing { return unique.Make(typeInPolicy{t, p}) }

type rest struct {
	object value.Object
	state  *namedState
	// stateOf is set if the result is the last value of a state.
	stateOf *declared
}

var hiddenRest = &rest{object: value.Hidden().P}

func newResult(v value.Value, of typing) Result {
	r := Result{word: v.N, level: v.L, of: of}
	if v.IsHidden() {
		r.rest = hiddenRest
	} else if v.P != nil {
		r.rest = &rest{object: v.P}
	}
	return r
}

func (r Result) isZero() bool { return r.of == typing{} }

func (r Result) value() value.Value {
	v := value.Value{N: r.word, L: r.level}
	if r.rest != nil {
		v.P = r.rest.object
	}
	return v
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
	if r.rest != nil && r.rest.stateOf != nil {
		return r.marshalState(r.rest.stateOf)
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

// Decode converts a result to the Go type T, which is as for an [Output] but needs
// no labels. It drops fields that T lacks, and a field that is a pointer may be absent. Where
// either side has a Json, the other may have any data that fits it. It fails with
// [ErrClearance] if a part that T needs is hidden, and with [ErrData] if one does not fit.
func Decode[T any](r Result) (v T, _ error) {
	if !r.isZero() && r.rest == nil && decodeScalar(r, &v) {
		return v, nil
	}
	return decode[T](r)
}

func decode[T any](r Result) (v T, _ error) {
	of := typeInPolicy{policy: emptyPolicy}
	if !r.isZero() {
		of = r.of.Value()
	}
	plan, err := of.policy.decoder(reflect.TypeFor[T](), of.typ)
	if err != nil {
		return v, setupError("%v", err)
	}
	if r.isZero() {
		return v, setupError("there is no result to decode: the run failed")
	}
	rt := readers.Get().(*value.Runtime)
	defer func() {
		*rt = value.Runtime{}
		readers.Put(rt)
	}()
	rt.Start(context.Background(), &value.Unlimited, nil, nil)
	var out reflect.Value
	var bad *bind.Error
	problem := source.Catch(func() { out, bad = plan.Export(rt, r.value(), of.typ) })
	if bad != nil {
		problem = bad.Problem("result")
	}
	if problem != nil {
		err := &Error{Kind: ErrData, Message: source.Escape(problem.Message), cause: problem.Cause}
		if bad != nil && bad.Hidden {
			err.Kind = ErrClearance
		}
		return v, err
	}
	v, _ = reflect.TypeAssert[T](out) // the plan is for T
	return v, nil
}

// A decoder has the plans for a Go type under a policy's mapping and under the other one. Either
// may be nil.
type decoder struct {
	plans [2]*bind.Plan
	err   error // the reason, if the first is
}

// decoder returns the plan by which a result of type t becomes a Go type. A policy file cannot say
// whether it means StandardTypes, so that is whichever fits.
func (c *conversions) decoder(goType reflect.Type, t types.Type) (*bind.Plan, error) {
	cached, ok := c.decoders.Load(goType)
	if !ok {
		d := new(decoder)
		planner := bind.Planner{Direction: bind.FromScript, Mapping: &c.other, Unlabelled: true, Lenient: true}
		d.plans[1], _ = planner.Plan(goType, "the result", label.Low.Gradual())
		planner.Mapping = &c.mapping
		d.plans[0], d.err = planner.Plan(goType, "the result", label.Low.Gradual())
		cached, _ = c.decoders.LoadOrStore(goType, d)
	}
	d := cached.(*decoder)
	if own, other := d.plans[0], d.plans[1]; other != nil && !t.IsZero() && (own == nil || !own.Accepts(t)) && other.Accepts(t) {
		return other, nil
	}
	return d.plans[0], d.err
}

// decodeScalar spares the commonest results the cost of reflection.
func decodeScalar[T any](r Result, into *T) (done bool) {
	of := r.of.Value()
	switch into := any(into).(type) {
	case *bool:
		*into, done = r.word != 0, of.typ.Kind() == types.Bool
	case *int64:
		*into, done = int64(r.word), of.typ.Kind() == types.Int
	case *int:
		*into, done = int(r.word), of.typ.Kind() == types.Int && strconv.IntSize == 64
	case *float64:
		*into, done = math.Float64frombits(r.word), of.typ.Kind() == types.Float
	}
	return done && of.policy.mapping.Converters == nil
}

// readers are zero Runtimes.
var readers = sync.Pool{New: func() any { return new(value.Runtime) }}
