package bind

import (
	"context"
	"time"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Member is one that a data file may have.
type Member struct {
	Type types.Type
	// Plan, if not nil, is that of the Go type that was declared.
	Plan *Plan
	// Many is set if the member is an array of such values.
	Many bool
	// State is set if the value may have the forms that [WriteState] writes.
	State bool
	// Params is set if it is an array of calls, and has the types of their arguments.
	Params []types.Type
	// Labels is set, in place of Type, if it is an object of labels.
	Labels bool
}

// A Datum is what a data file has for a member. It can be read from many goroutines, and
// [Importer.Copy] brings its values into a run.
type Datum struct {
	Value value.Value
	Calls []Call
	// Echo is set in place of Calls if the function returns its last argument.
	Echo bool
	// Labels has the members of an object of labels.
	Labels map[string]label.Label
}

// A Call is how a function answers some arguments.
type Call struct {
	Args   []value.Value
	Result value.Value
	// Error, if not nil, is the text that it fails with.
	Error *string
}

// ReadJSON reads an object with the given members. It skips others, and leaves out of its
// result those that are absent.
func ReadJSON(text string, members map[string]Member, tags label.Tags, nesting int) (map[string]Datum, *source.Problem) {
	rt := value.NewSharedRuntime(context.Background(), &value.Unlimited)
	const short = 2 << 10
	file := &scanner{rt: rt, src: text, nesting: nesting, long: len(text) > short}
	if file.long {
		rt.UseArena()
	}
	r, data := &reader{in: file, file: file, rt: rt, tags: tags, zones: map[string]*time.Location{}}, map[string]Datum{}
	var err *Error
	if p := source.Catch(func() {
		err = r.object(func(name string) *Error {
			m, wanted := members[name]
			if !wanted {
				file.skip()
				return nil
			}
			d, err := r.member(m)
			data[name] = d
			return err.field(name)
		})
	}); p != nil {
		err = tooDeep() // the runtime has no other limit
	}
	if err == nil && file.ended() {
		return data, nil
	}
	if p := checkSyntax(text, nesting); p != nil {
		return nil, p
	}
	if err == nil {
		err = errorf("is not JSON")
	}
	p := err.Problem("data")
	p.Span = source.Span{Start: file.start, End: min(file.start+1, len(text))}
	return nil, p
}

// object has member read the value of each member.
func (r *reader) object(member func(name string) *Error) *Error {
	if r.in.kind() != value.JSONObject {
		return r.mismatch("an object")
	}
	var seen keySet
	start := r.enter()
	for r.in.more() {
		name := r.in.key()
		if !seen.add(r.rt, name) {
			return r.twice()
		}
		if err := member(name); err != nil {
			return err
		}
	}
	r.place(start)
	return nil
}

// array has item read each item.
func (r *reader) array(item func(i int) *Error) *Error {
	if r.in.kind() != value.JSONArray {
		return r.mismatch("an array")
	}
	start := r.enter()
	for i := 0; r.in.more(); i++ {
		if err := item(i); err != nil {
			return err.item(i)
		}
	}
	r.place(start)
	return nil
}

func (r *reader) member(m Member) (d Datum, err *Error) {
	r.state = m.State
	switch {
	case m.Labels:
		d.Labels, err = r.labels()
	case m.Params != nil && r.in.kind() == value.JSONString:
		d.Echo, err = true, r.echo(m)
	case m.Params != nil:
		err = r.array(func(int) *Error {
			c, err := r.call(m)
			d.Calls = append(d.Calls, c)
			return err
		})
	case !m.Many:
		d.Value, err = r.value(m.Type, m.Plan)
	case m.Plan == nil:
		d.Value, err = r.value(types.NewContainer(types.List, m.Type, low), nil)
	default:
		d.Value, err = r.value(types.NewContainer(types.List, m.Type, low), &Plan{elem: m.Plan})
	}
	return d, err
}

// labels reads an object whose members are labels. Its keys are data, so an error does not name them.
func (r *reader) labels() (map[string]label.Label, *Error) {
	all := map[string]label.Label{}
	return all, r.object(func(name string) *Error {
		text, err := r.value(stringType, nil)
		if err != nil {
			return errorf("has a member that is not a label in a string")
		}
		g, bad := ParseLabel(text.Text(), r.tags)
		if bad != nil || g == label.Star {
			return errorf("has a label that is not low, high or made of the policy's tags")
		}
		all[name] = g.Floor()
		return nil
	})
}

// call reads {"args": […], "result": …}, or the same with "error" and a text.
func (r *reader) call(m Member) (c Call, _ *Error) {
	answers := 0
	wrongCount := errorf("should have one item for each parameter, and the function has %d", len(m.Params))
	if err := r.object(func(name string) (err *Error) {
		switch name {
		case "args":
			err = r.array(func(i int) *Error {
				if i == len(m.Params) {
					return errorf("is an argument too many")
				}
				arg, err := r.value(m.Params[i], nil)
				c.Args = append(c.Args, arg)
				return err
			})
		case "result":
			c.Result, err = r.value(m.Type, m.Plan)
			answers++
		case "error":
			var text value.Value
			text, err = r.value(stringType, nil)
			if err == nil && isOutcome(m.Type) {
				c.Result = Failed(r.rt, text)
			} else if err == nil {
				c.Error = new(string)
				*c.Error = text.Text()
			}
			answers++
		default:
			return errorf(`has a key other than "args", "result" and "error"`)
		}
		return err.field(name)
	}); err != nil {
		return c, err
	}
	switch {
	case len(c.Args) != len(m.Params):
		return c, wrongCount.field("args")
	case answers > 1, answers == 0 && m.Type.Kind() != types.Unit:
		return c, errorf(`needs either "result" or "error"`)
	}
	return c, nil
}
