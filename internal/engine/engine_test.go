package engine

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }

var config = surface.Config{
	Tags:      label.Tags{"pii"},
	Externals: []surface.External{{Name: "host", Result: types.NewBase(types.String, label.Low.Gradual())}},
}

// compile takes a script through the stages before the engine, and verifies its code.
func compile(t *testing.T, src string) *Program {
	t.Helper()
	tree, err := config.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := config.Check(tree)
	if err != nil {
		t.Fatal(err)
	}
	term, _ := cast.Insert(checked)
	p, problem := Compile(term, Options{Layout: checked.Layout, Public: checked.Public, Budget: 1 << 20})
	if problem != nil {
		t.Fatal(problem)
	}
	if err := p.Verify(); err != nil {
		t.Fatalf("%v\n%s", err, p.Disassemble(config.Tags))
	}
	return p
}

func run(p *Program, limits value.Limits) (result value.Value, problem *source.Problem) {
	m := new(Machine)
	m.Start(context.Background(), &limits, p.Casts(), nil)
	if problem = source.Catch(func() { result = m.Run(p) }); problem != nil {
		m.Locate(problem)
	}
	return result, problem
}

// crowded has so many variables that the rest of a script works on far registers.
var crowded = strings.Repeat("let pad = not true in ", near)

func TestPrintouts(t *testing.T) {
	used := map[opcode]bool{opJump: true} // linking takes those out
	show := func(t *testing.T, src string) string {
		p := compile(t, src)
		for _, fn := range p.functions {
			for in := range fn.instructions() {
				used[in.op] = true
			}
		}
		return p.Disassemble(config.Tags)
	}
	testkit.Printouts(t, "testdata/code.grail", show)

	if code := show(t, crowded+"let n = String.length host in n * n"); !strings.Contains(code, "far              r2 r264\n") || !strings.Contains(code, "mul              r6 r1 r2\n") {
		t.Errorf("far registers should go through scratch:\n%s", code[len(code)-400:])
	}
	for op := range opcodeCount {
		if !used[op] {
			t.Errorf("no printout has %s", op)
		}
	}
}

func TestLabelsAreExactOnlyAtStar(t *testing.T) {
	for src, want := range map[string]label.Label{
		"1@pii":                                 label.Low, // its type has the label
		"(1@pii : Int)":                         label.Tag(0),
		"if (true@pii : Bool) then 1 else 2":    label.Tag(0),
		crowded + "(1@pii : Int) + (0 : Int@*)": label.Tag(0),
	} {
		if v, problem := run(compile(t, src), value.Unlimited); problem != nil || v.Int() != 1 || v.L != want {
			t.Errorf("%.60s gives %d at %v, %v; want 1 at %v", src, v.Int(), v.L, problem, want)
		}
	}
}

func TestTailCallsTakeNoDepth(t *testing.T) {
	limits := value.Limits{Steps: 1 << 20, Memory: 1 << 20, Depth: 3}
	if v, problem := run(compile(t, "let rec f (n : Int) : Int@low = if n == 0 then 7 else f (n - 1) in f 1000"), limits); problem != nil || v.Int() != 7 {
		t.Error(v, problem)
	}
	_, problem := run(compile(t, "let rec f (n : Int) : Int = 1 + f n in f 0"), limits)
	if problem == nil || problem.Kind != source.DepthLimit || len(problem.Calls) != 4 || problem.Calls[0].Function != "f" {
		t.Errorf("%+v", problem)
	}
}

// TestTheVerifierFindsFaults damages the first instruction with some opcode.
func TestTheVerifierFindsFaults(t *testing.T) {
	const src = `let rec f (n : Int) : Int = n * 3 in let m = f 1 in let xs = [m] in if m / 2 < 1 then some (f m + m) else none`
	for _, c := range []struct {
		src    string
		op     opcode
		damage func(*instr)
		want   string
	}{
		{crowded + src, opAdd, func(in *instr) { in.b = near }, "operand b is 256"},
		{src, opMulK, func(in *instr) { in.a = 99 }, "operand a is 99"},
		{src, opMulK, func(in *instr) { in.c = 1 }, "operand c is 1"},
		{src, opMulK, func(in *instr) { in.b = in.a }, "read before it is written"},
		{src, opMulK, func(in *instr) { in.call = nil }, "lacks one"},
		{src, opMulK, func(in *instr) { in.flag = true }, "no flag"},
		{src, opMulK, func(in *instr) { in.next = nil }, "goes nowhere"},
		{src, opDivK, func(in *instr) { in.after = in }, "after the next"},
		{src, opDivK, func(in *instr) { in.k = 0 }, "k cannot be 0"},
		{src, opAdd, func(in *instr) { in.op = opAddThenReturn }, "do not follow it"},
		{src, opCallKnown, func(in *instr) { in.b++ }, "not linked"},
		{"{a = not true}.a", opRecord, func(in *instr) { in.c = 99 }, "in a frame of"},
		{src, opSome, func(in *instr) { in.b += 2 }, "read after this call"},
		{src, opPush, func(in *instr) { in.top-- }, "a census here would clear it"},
		{src, opPush, func(in *instr) { in.idle |= 1 }, "a census here would clear it"},
	} {
		p := compile(t, c.src)
		var code []*instr
		for _, fn := range p.functions {
			code = slices.AppendSeq(code, fn.instructions())
		}
		c.damage(code[slices.IndexFunc(code, func(in *instr) bool { return in.op == c.op })])
		if err := p.Verify(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: want %q, got %v", c.op, c.want, err)
		}
	}
}
