package grail

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine"
	"github.com/grail-lang/grail/internal/probe"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// An Option adjusts how [Compile], [ParsePolicy] or [Policy.BindJSON] reads a file.
type Option struct{ apply func(*settings) }

type settings struct {
	name    string
	policy  *Policy
	modules fs.FS
	strict  bool
	entry   string
	limits  CompileLimits
	tuning  engine.Tuning
}

// WithName gives the file name that errors show.
func WithName(name string) Option { return Option{func(s *settings) { s.name = name }} }

// WithPolicy compiles a script against a host's declarations. Without it a script
// has no tags, and only user-input and publish.
func WithPolicy(p *Policy) Option { return Option{func(s *settings) { s.policy = p }} }

// WithCompileLimits replaces the default limits on compiling.
func WithCompileLimits(l CompileLimits) Option { return Option{func(s *settings) { s.limits = l }} }

// Strict refuses, as a type error, any script that has a [Check] which is not proved. A
// script that it accepts can never end in blame.
func Strict() Option { return Option{func(s *settings) { s.strict = true }} }

// CompileLimits bounds the work of compiling. A zero field takes its default.
type CompileLimits struct {
	// Source is the size in bytes of a script with all the modules that it imports, or of a
	// policy file. The default is 4 MiB.
	Source int
	// Nesting is how deeply expressions, types and data may nest. The default is
	// 1,000. Values above 5,000 count as 5,000, to protect the Go stack.
	Nesting int
	// TypeSize is the number of nodes in one type, written out. The default is
	// 10,000. Values above 1,000,000 count as that.
	TypeSize int
	// Memory is the bytes that one compile may allocate in all, which bounds its time
	// too. The default is 1 GiB.
	Memory int64
}

func newSettings(name string, options []Option) (*settings, error) {
	s := &settings{name: name, policy: emptyPolicy}
	for _, o := range options {
		if o.apply != nil {
			o.apply(s)
		}
	}
	l := &s.limits
	switch {
	case s.policy == nil || s.policy.set == nil:
		return nil, setupError("WithPolicy needs a Policy from NewPolicy or ParsePolicy")
	case min(l.Source, l.Nesting, l.TypeSize) < 0 || l.Memory < 0:
		return nil, setupError("a limit cannot be negative")
	}
	*l = CompileLimits{
		Source:   min(cmp.Or(l.Source, source.DefaultSize), 1<<28), // keeps code addresses within 32 bits
		Nesting:  min(cmp.Or(l.Nesting, 1000), 5000),
		TypeSize: min(cmp.Or(l.TypeSize, 10_000), 1_000_000),
		Memory:   cmp.Or(l.Memory, source.DefaultMemory),
	}
	return s, nil
}

// read decodes a script or a policy file.
func (s *settings) read(ctx context.Context, text string) (*source.File, surface.Config, error) {
	config := surface.Config{Context: source.NewMeter(ctx, s.limits.Memory), Nesting: s.limits.Nesting, TypeSize: s.limits.TypeSize}
	if len(text) > s.limits.Source {
		return nil, config, newError(source.Files{{Name: s.name}}, &source.Problem{Kind: source.SourceLimit,
			Message: fmt.Sprintf("the file is past the source size limit of %d bytes", s.limits.Source)})
	}
	file, problem := source.Decode(s.name, text)
	if problem != nil {
		return nil, config, newError(source.Files{file}, problem)
	}
	return file, config, nil
}

// Compile is [CompileContext] with a context that never ends.
func Compile(src string, options ...Option) (*Program, error) {
	return CompileContext(context.Background(), src, options...)
}

// CompileContext parses and checks a script, and readies it to run. The source is
// UTF-8, or UTF-16 with a byte-order mark. Any error is an [*Error], and holds nothing
// but what the script's author wrote and the policy declares.
//
// If ctx ends first, it returns promptly with [ErrCanceled]. The program does not keep
// the context.
func CompileContext(ctx context.Context, src string, options ...Option) (*Program, error) {
	s, err := newSettings("script", options)
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		return nil, setupError("CompileContext needs a context")
	}
	stopped := func() error {
		return newError(source.Files{{Name: s.name}}, source.Stopped(ctx, ctx.Err(), "compiling"))
	}
	if ctx.Err() != nil {
		return nil, stopped()
	}
	// Compiling heeds its context often, but on a long script Go can hold it up for tens
	// of milliseconds to allocate, or to move its stack. The caller does not wait for that.
	const short = 2 << 10
	if len(src) <= short || ctx.Done() == nil {
		return s.compile(ctx, src)
	}
	var p *Program
	if !source.Await(ctx, func() { p, err = s.compile(ctx, src) }) {
		return nil, stopped()
	}
	return p, err
}

func (s *settings) compile(ctx context.Context, src string) (*Program, error) {
	file, config, err := s.read(ctx, src)
	if err != nil {
		return nil, err
	}
	config.Tags, config.Externals, config.Withheld = s.policy.set.Tags, s.policy.externals, s.policy.set.Withheld
	modules := &importer{from: s.modules, files: source.Files{file}, left: s.limits.Source - len(src), limit: s.limits.Source, meter: source.MeterOf(config.Context)}
	if s.modules != nil {
		config.Import = modules.read
	}
	checked, err := parseAndCheck(config, file.Text)
	if err != nil {
		return nil, newError(modules.files, err.(*source.Problem))
	}

	meter := modules.meter
	checked.Meter = meter
	p := &Program{files: modules.files, warnings: inOrder(checked.Warnings), policy: s.policy, layout: checked.Layout, headless: checked.Headless}
	p.checked.sites = sitesOf(checked)
	if problem := source.Catch(func() { p.link(checked.Uses, meter) }); problem != nil {
		return nil, newError(modules.files, problem)
	}
	budget := 100*s.limits.TypeSize + (s.limits.Source-modules.left)/4
	if p.main, err = p.assemble(checked, budget, s.tuning); err != nil {
		return nil, err
	}
	for _, e := range checked.Entries {
		checked.Term, checked.Result = e.Term, e.Result
		if p.uses[p.slot(e.External)].entry, err = p.assemble(checked, budget, s.tuning); err != nil {
			return nil, err
		}
	}
	if s.strict && len(p.unproved()) > 0 {
		var problem *source.Problem
		limit := source.Catch(func() { problem = p.notStrict(meter) })
		return nil, newError(modules.files, cmp.Or(limit, problem))
	}
	p.dropCheckerOutput(s.limits, meter)
	return p, nil
}

func parseAndCheck(config surface.Config, text string) (*surface.Derivation, error) {
	tree, err := config.Parse(text)
	if err != nil {
		return nil, err
	}
	return config.Check(tree)
}

// assemble compiles the term of a derivation, and adds its checks to those of p.
func (p *Program) assemble(checked *surface.Derivation, budget int, tuning engine.Tuning) (*routine, error) {
	r := &routine{result: checked.Result}
	problem := source.Catch(func() { r.term, r.typ = cast.Insert(checked) })
	if problem != nil {
		return nil, newError(p.files, problem)
	}
	err := cast.Recheck(r.term, r.typ, surface.Config{Tags: p.policy.set.Tags, Externals: p.policy.externals, Context: checked.Meter})
	if err != nil {
		problem = err.(*source.Problem)
		problem.Blame = cmp.Or(problem.Blame, r.result)
		return nil, p.explain(problem)
	}
	r.typing = p.policy.typing(r.typ)
	compiled, problem := engine.Compile(r.term, r.typ, engine.Options{Layout: p.layout, Budget: budget, Meter: checked.Meter, Tuning: tuning})
	if problem != nil {
		problem.Blame = cmp.Or(problem.Blame, r.result)
		return nil, p.explain(problem)
	}
	r.code, r.label = compiled.Code, compiled.Label
	if probe.Verifying.Load() {
		if err := r.code.Verify(); err != nil {
			panic("grail: the compiled code is wrong: " + err.Error() + "\n" + r.code.Disassemble(p.policy.set.Tags))
		}
	}
	r.rule = p.isRule(r)
	p.rules = p.rules || r.rule
	if p.checks == nil {
		p.checks = slices.Clip(compiled.Checks)
	} else {
		p.checks = append(p.checks, compiled.Checks...) // no longer than the code, which is paid for
	}
	return r, nil
}
