package engine

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/passes"
	"github.com/grail-lang/grail/internal/engine/vm"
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

// insert takes a script through the stages before the engine.
func insert(t *testing.T, src string) (cast.Term, types.Type, Options) {
	t.Helper()
	tree, err := config.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := config.Check(tree)
	if err != nil {
		t.Fatal(err)
	}
	term, typ := cast.Insert(checked)
	return term, typ, Options{Layout: checked.Layout, Budget: 1 << 20}
}

// compile compiles a script, and verifies its code.
func compile(t *testing.T, src string, tuning Tuning) Compiled {
	t.Helper()
	term, typ, options := insert(t, src)
	options.Tuning = tuning
	c, problem := Compile(term, typ, options)
	if problem != nil {
		t.Fatal(problem)
	}
	if err := c.Code.Verify(); err != nil {
		t.Fatalf("%v\n%s", err, c.Code.Disassemble(config.Tags))
	}
	return c
}

func run(c Compiled, limits value.Limits) (result value.Value, problem *source.Problem) {
	m := new(vm.Machine)
	m.Start(context.Background(), &limits, c.Code.Casts, nil)
	problem = source.Catch(func() { result = m.Run(c.Code) })
	if problem != nil {
		m.Locate(problem)
	}
	return result, problem
}

// crowded leaves a script only far registers.
var crowded = Tuning{Padding: bytecode.Near}

func TestPrintouts(t *testing.T) {
	used := map[bytecode.Opcode]bool{bytecode.OpJump: true} // Linking takes those out.
	show := func(t *testing.T, src string, tuning Tuning) string {
		p := compile(t, src, tuning).Code
		for _, fn := range p.Functions {
			for in := range fn.Instructions() {
				used[in.Op] = true
			}
		}
		return p.Disassemble(config.Tags)
	}
	testkit.Printouts(t, "testdata/code.grail", func(t *testing.T, src string) string {
		show(t, src, Tuning{Without: passes.Names()}) // Some instructions are only for what the passes would remove.
		return show(t, src, Tuning{})
	})

	code := show(t, "let n = String.length host in n * n", crowded)
	if !strings.Contains(code, "far              r2 r263\n") || !strings.Contains(code, "mul              r1 r1 r2\n") {
		t.Errorf("far registers should go through scratch:\n%s", code)
	}
	for op := range bytecode.OpcodeCount {
		if !used[op] {
			t.Errorf("no script's code has %s", op)
		}
	}
}

// TestEachPass shows the scripts in testdata/passes/NAME.grail without the pass NAME, and with it.
func TestEachPass(t *testing.T) {
	for _, name := range passes.Names() {
		t.Run(name, func(t *testing.T) {
			testkit.Printouts(t, "testdata/passes/"+name+".grail", func(t *testing.T, src string) string {
				show := func(without ...string) string {
					term, typ, options := insert(t, src)
					options.Without = without
					p, _ := optimise(term, typ, options)
					return p.Format(config.Tags)
				}
				without, with := show(name), show()
				if without == with {
					return "The pass changes nothing:\n" + with
				}
				return "Without the pass:\n" + without + "With it:\n" + with
			})
		})
	}
}

// The manual says that these are sure to be proved.
func TestWhatIsProved(t *testing.T) {
	for src, want := range map[string]bool{
		"let rec sum n = if n == 0 then 0 else n + sum (n - 1) in (sum 3 : Int@low)":                                  true,
		"let total = ref 0 in List.fold (fun n x -> (if n > 1 then total := x); n + x) 0 [1, 2]; 1@pii":               true,
		"(List.fold (fun n x -> n + x) 0 [1@pii] : Int@pii)":                                                          true,
		"let cell = ref@pii 0 in let rec count n = if n > 0 then (cell := n; count (n - 1)) in count 3@pii":           true,
		"let rec id x = x in id 1@pii; (id 2 : Int@low)":                                                              false,
		"(List.fold (fun n x -> n + x) 0 [1@pii] : Int@low)":                                                          false,
		"let cell = ref 0 in let rec count n = if n > 0 then (cell := n - n; count (n - 1)) in count 3@pii":           false,
		"let cell = ((ref 0 : Ref Int@*) : Ref Int@pii) in if (true@pii : Bool@*) then cell := (fail \"\" : Int@pii)": false,
	} {
		checks := compile(t, src, Tuning{}).Checks
		if got := !slices.ContainsFunc(checks, func(c Check) bool { return !c.Proved }); got != want || len(checks) == 0 {
			t.Errorf("%s has the checks %+v", src, checks)
		}
	}
}

func TestLabelsAreExactOnlyAtStar(t *testing.T) {
	for src, want := range map[string]label.Label{
		"1@pii":                              label.Low, // its type has the label
		"(1@pii : Int)":                      label.Tag(0),
		"if (true@pii : Bool) then 1 else 2": label.Tag(0),
		"(1@pii : Int) + (0 : Int@*)":        label.Tag(0),
	} {
		if v, problem := run(compile(t, src, crowded), value.Unlimited); problem != nil || v.Int() != 1 || v.L != want {
			t.Errorf("%.60s gives %d at %v, %v; want 1 at %v", src, v.Int(), v.L, problem, want)
		}
	}
}

func TestTailCallsTakeNoDepth(t *testing.T) {
	limits := value.Limits{Steps: 1 << 20, Memory: 1 << 20, Depth: 3}
	if v, problem := run(compile(t, "let rec f (n : Int) : Int@low = if n == 0 then 7 else f (n - 1) in f 1000", Tuning{}), limits); problem != nil || v.Int() != 7 {
		t.Error(v, problem)
	}
	_, problem := run(compile(t, "let rec f (n : Int) : Int = 1 + f n in f 0", Tuning{}), limits)
	if problem == nil || problem.Kind != source.DepthLimit || len(problem.Calls) != 4 || problem.Calls[0].Function != "f" {
		t.Errorf("%+v", problem)
	}
}

// TestTheVerifierFindsFaults damages the first instruction with some opcode.
func TestTheVerifierFindsFaults(t *testing.T) {
	const src = `let rec f (n : Int) : Int = n * 3 in let m = f 1 in let xs = [m] in if m / 2 < 1 then some (f m + m) else List.first xs`
	for _, c := range []struct {
		src    string
		op     bytecode.Opcode
		damage func(*bytecode.Instr)
		want   string
	}{
		{src, bytecode.OpAdd, func(in *bytecode.Instr) { in.B = bytecode.Near }, "operand b is 256"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.A = 99 }, "operand a is 99"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.C = 1 }, "operand c is 1"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.B = 3 }, "read before it is written"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.Call = nil }, "lacks one"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.Flag = true }, "no flag"},
		{src, bytecode.OpMulK, func(in *bytecode.Instr) { in.Next = nil }, "goes nowhere"},
		{src, bytecode.OpDivK, func(in *bytecode.Instr) { in.After = in }, "after the next"},
		{src, bytecode.OpDivK, func(in *bytecode.Instr) { in.K = 0 }, "k cannot be 0"},
		{src, bytecode.OpAdd, func(in *bytecode.Instr) { in.Op = bytecode.OpAddThenReturn }, "do not follow it"},
		{src, bytecode.OpCallKnown, func(in *bytecode.Instr) { in.B++ }, "not linked"},
		{"{a = not true}", bytecode.OpRecord, func(in *bytecode.Instr) { in.C = 99 }, "in a frame of"},
		{src, bytecode.OpSome, func(in *bytecode.Instr) { in.B++ }, "read after this call"},
		{src, bytecode.OpPush, func(in *bytecode.Instr) { in.Top-- }, "a census here would clear it"},
		{src, bytecode.OpPush, func(in *bytecode.Instr) { in.Idle |= 1 }, "a census here would clear it"},
	} {
		p := compile(t, c.src, Tuning{}).Code
		var code []*bytecode.Instr
		for _, fn := range p.Functions {
			code = slices.AppendSeq(code, fn.Instructions())
		}
		c.damage(code[slices.IndexFunc(code, func(in *bytecode.Instr) bool { return in.Op == c.op })])
		if err := p.Verify(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: want %q, got %v", c.op, c.want, err)
		}
	}
}
