package source

import "github.com/grail-lang/grail/label"

// A Kind classifies a [Problem].
type Kind uint8

// The kinds of problem. Those from SourceLimit on are limits.
const (
	Syntax Kind = iota
	Type
	Blame
	Runtime
	Hook
	Data
	Canceled
	Setup
	Internal
	SourceLimit
	NestingLimit
	TypeLimit
	StepLimit
	MemoryLimit
	DepthLimit
)

// A Problem is anything that stops a compilation or a run. Layers that recurse
// deeply panic with a *Problem and recover it with [Catch].
type Problem struct {
	Kind     Kind
	Code     Code
	Span     Span
	Message  string
	Hint     string
	Fix      []Edit    // carries out the hint
	Wrap     *Wrapping // or else this does
	Notes    []Note
	Expected Expected // for a syntax error at a token that does not fit
	Callee   string   // for a flow inside a generic function that is reported at a call, the function
	Flow     *Flow
	Blame    label.Blame // the construct at which a run stopped
	Calls    []Call      // the backtrace, innermost first
	Elided   int         // how many calls were cut from the middle of Calls
	Cause    error
	Ended    Ending     // for kind Canceled
	More     []*Problem // further, independent problems in the same file
}

func (p *Problem) Error() string { return p.Message }

// MostErrors is how many errors of one script are reported.
const MostErrors = 10

// TooMany returns the problem that ends a list of [MostErrors] if there are more. The span is that of
// the first one that is left out.
func TooMany(span Span) *Problem {
	return &Problem{Kind: Type, Span: span, Message: "too many errors: there is another here, and there may be more"}
}

// A Note points at a second place that explains a problem.
type Note struct {
	Span    Span
	Message string
}

// A Flow is a refused flow of information.
type Flow struct {
	Implicit bool
	From, To label.Label
	// The labels as scripts write them, once the refusal is worded.
	FromName, ToName string
}

// A long backtrace keeps this many of its innermost and outermost calls.
const InnerCalls, OuterCalls = 16, 4

// A Call is one entry of a backtrace: a function, and the place that called it.
type Call struct {
	Function string
	Site     label.Blame
	Span     Span // of Site, once that is looked up
}

// Blamed returns the problem for a failed projection, of the PC if implicit is
// set. It has no text until the blamed construct explains it.
func Blamed(f label.Failure, implicit bool) *Problem {
	return &Problem{Kind: Blame, Blame: f.Blame, Flow: &Flow{Implicit: implicit, From: f.From, To: f.To}}
}

// Catch runs f and returns the Problem that it panics with, if any. Every other
// panic is a bug in Grail, and is left to look like one.
func Catch(f func()) (p *Problem) {
	defer func() { p = Recovered(recover()) }()
	f()
	return nil
}

// Recovered returns what recover gave if that is a Problem or nil, and otherwise panics with it.
func Recovered(r any) *Problem {
	p, ok := r.(*Problem)
	if !ok && r != nil {
		panic(r)
	}
	return p
}
