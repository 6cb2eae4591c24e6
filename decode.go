package grail

import (
	"context"
	"math"
	"reflect"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Decode converts a result to the Go type T, which is as for an [Output] but needs
// no labels. It drops fields that T lacks, and a field that is a pointer may be absent. Where
// either side has a Json, the other may have any data that fits it. It fails with
// [ErrClearance] if a part that T needs is hidden, and with [ErrData] if one does not fit.
func Decode[T any](r Result) (v T, _ error) {
	if !r.isZero() && decodeScalar(&r, &v) {
		return v, nil
	}
	return decode[T](r)
}

// decodeScalar spares the commonest results the cost of reflection. A hidden result has an object
// that is no Text, so it is left to decode.
func decodeScalar[T any](r *Result, into *T) bool {
	of := r.of.Value()
	kind := of.typ.Kind()
	_, isText := r.object.(*value.Text)
	if of.policy.mapping.Converters != nil || r.object != nil && !isText {
		return false
	}
	switch into := any(into).(type) {
	case *bool:
		*into = r.word != 0
		return kind == types.Bool
	case *int64:
		*into = int64(r.word)
		return kind == types.Int
	case *int:
		*into = int(r.word)
		return kind == types.Int && strconv.IntSize == 64
	case *float64:
		*into = math.Float64frombits(r.word)
		return kind == types.Float
	case *string:
		if kind == types.String {
			*into = value.Value{P: r.object}.Text()
		}
		return kind == types.String
	}
	return false
}

func decode[T any](r Result) (v T, err error) {
	e, err := r.exporter(reflect.TypeFor[T]())
	if err != nil {
		return v, err
	}
	w, ok := e.decoder.workspaces.Get().(*workspace[T])
	if !ok {
		w = new(workspace[T])
	}
	defer func() {
		*w = workspace[T]{}
		e.decoder.workspaces.Put(w)
		problem := source.Recovered(recover())
		if problem != nil {
			err = decodeError(ErrData, problem)
		}
	}()
	out := &w.out
	if e.decoder.callsHost { // That code may keep the pointer that it is given.
		out = new(T)
	}
	w.runtime.Start(context.Background(), &value.Unlimited, nil, nil) // The run has paid for this work.
	bad := e.exporter.Export(&w.runtime, r.value(), reflect.ValueOf(out).Elem())
	if bad != nil {
		return v, misfit(bad)
	}
	return *out, nil
}

// A workspace is what one call of Decode would otherwise allocate. It is zero while it is in its pool.
type workspace[T any] struct {
	runtime value.Runtime
	out     T
}

// misfit returns the error for a result that does not convert.
func misfit(bad *bind.Error) error {
	if bad.Hidden {
		return decodeError(ErrClearance, bad.Problem("result"))
	}
	return decodeError(ErrData, bad.Problem("result"))
}

func decodeError(kind Kind, problem *source.Problem) error {
	return &Error{Kind: kind, Message: source.Escape(problem.Message), cause: problem.Cause}
}

// An exporterCache has an Exporter for each Go type that the results of one routine were decoded to.
// There is seldom more than one, so it is a list.
type exporterCache struct {
	first atomic.Pointer[cachedExporter]
}

type cachedExporter struct {
	goType   reflect.Type
	decoder  *decoder
	exporter bind.Exporter
	next     *cachedExporter
}

// exporter returns what converts r to a Go type.
func (r Result) exporter(goType reflect.Type) (*cachedExporter, error) {
	of := typeInPolicy{policy: emptyPolicy}
	if !r.isZero() {
		of = r.of.Value()
	}
	var first *cachedExporter
	if of.exporters != nil {
		first = of.exporters.first.Load()
	}
	for c := first; c != nil; c = c.next {
		if c.goType == goType {
			return c, nil
		}
	}
	d := of.policy.decoder(goType)
	plan, err := d.planFor(of.typ)
	if err != nil {
		return nil, setupError("%v", err)
	}
	if r.isZero() {
		return nil, setupError("there is no result to decode: the run failed")
	}
	e, bad := plan.Exporter(of.typ)
	if bad != nil {
		return nil, misfit(bad)
	}
	c := &cachedExporter{goType: goType, decoder: d, exporter: e, next: first}
	if of.exporters != nil {
		// If another goroutine has added to the list meanwhile, a later call adds this one.
		of.exporters.first.CompareAndSwap(first, c)
	}
	return c, nil
}

// A decoder has the plans for a Go type.
type decoder struct {
	// own is the plan under the policy's mapping, and other under the other one. Either may be nil.
	own, other *bind.Plan
	err        error // Why own is nil, if it is.
	// callsHost is set if either plan can give the host's code a pointer into the Go value.
	callsHost  bool
	workspaces sync.Pool
}

func (c *conversions) decoder(goType reflect.Type) *decoder {
	cached, ok := c.decoders.Load(goType)
	if ok {
		return cached.(*decoder)
	}
	d := new(decoder)
	planner := bind.Planner{Direction: bind.FromScript, Mapping: &c.other, Unlabelled: true, Lenient: true}
	d.other, _ = planner.Plan(goType, "the result", label.Low.Gradual())
	planner.Mapping = &c.mapping
	d.own, d.err = planner.Plan(goType, "the result", label.Low.Gradual())
	d.callsHost = d.own != nil && d.own.CallsHost() || d.other != nil && d.other.CallsHost()
	cached, _ = c.decoders.LoadOrStore(goType, d)
	return cached.(*decoder)
}

// planFor returns the plan for a result of type t. A policy file cannot say whether it means
// StandardTypes, so that is whichever fits.
func (d *decoder) planFor(t types.Type) (*bind.Plan, error) {
	if d.other != nil && !t.IsZero() && (d.own == nil || !d.own.Accepts(t)) && d.other.Accepts(t) {
		return d.other, nil
	}
	return d.own, d.err
}
