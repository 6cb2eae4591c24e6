package hosts

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// receivers has the zero value of each type that has exported methods.
var receivers = []any{
	grail.Decimal(""), grail.Entry[int, int]{}, grail.Error{}, grail.Failure(""), grail.Func[func()]{}, grail.Input[int]{}, grail.Kind(""), grail.Label(""), grail.Machine{},
	grail.Output[int]{}, grail.Policy{}, grail.Position{}, grail.Program{}, grail.Result{}, grail.Source[int]{}, grail.Span{}, grail.State[int]{},
	grail.Binding{},
	grailtest.Difference{}, grailtest.Recorder[int]{},
}

var functions = map[string]any{
	"Compile": grail.Compile, "CompileContext": grail.CompileContext, "Convert": grail.Convert[int8, int], "Decode": grail.Decode[int],
	"FromChan": grail.FromChan[int], "NewDeclassifier": grail.NewDeclassifier[func()], "NewEffect": grail.NewEffect[func()],
	"NewEntry": grail.NewEntry[int, int], "NewInput": grail.NewInput[int], "NewOutput": grail.NewOutput[int], "NewPolicy": grail.NewPolicy,
	"NewPure": grail.NewPure[func()], "NewSource": grail.NewSource[int], "NewState": grail.NewState[int], "ParsePolicy": grail.ParsePolicy,
	"Returns": grail.Returns[int], "Reveal": grail.Reveal, "StandardTypes": grail.StandardTypes, "Strict": grail.Strict, "Tags": grail.Tags,
	"ToChan": grail.ToChan[int], "ToWriter": grail.ToWriter[int], "WithCompileLimits": grail.WithCompileLimits, "WithEntry": grail.WithEntry,
	"WithModules": grail.WithModules, "WithName": grail.WithName, "WithPolicy": grail.WithPolicy, "Differences": grailtest.Differences,
	"Declare": grail.Declare, "Doc": grail.Doc, "LabelOf": grail.LabelOf, "Withhold": grail.Withhold,
	"Case": grail.Case[permit], "Enum": grail.Enum[colour], "NewQuery": grail.NewQuery[func()], "Oneof": grail.Oneof[int, verdict], "Union": grail.Union[verdict],
}

// declaredFunctions returns the exported functions and methods in the source of the API, as F or T.M.
func declaredFunctions(t *testing.T) (names []string) {
	root, _ := filepath.Glob(testkit.Path("*.go"))
	helpers, _ := filepath.Glob(testkit.Path("grailtest/*.go"))
	for _, path := range append(root, helpers...) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, d := range file.Decls {
			f, ok := d.(*ast.FuncDecl)
			if !ok || !f.Name.IsExported() || strings.HasSuffix(path, "_test.go") {
				continue
			}
			if f.Recv == nil {
				names = append(names, f.Name.Name)
			} else if owner := firstName(f.Recv.List[0].Type); ast.IsExported(owner) {
				names = append(names, owner+"."+f.Name.Name)
			}
		}
	}
	return names
}

func firstName(e ast.Expr) string {
	for n := range ast.Preorder(e) {
		if name, ok := n.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

// A blankCaller calls functions with each mix of blank arguments, and of some real ones that get it past the first checks.
type blankCaller struct {
	t       *testing.T
	samples []any
}

// arguments returns those to try for a parameter.
func (c blankCaller) arguments(param reflect.Type) (all []reflect.Value) {
	if param != reflect.TypeFor[fmt.State]() { // Package fmt never passes nil.
		all = append(all, reflect.Zero(param))
	}
	for _, sample := range c.samples {
		if v := reflect.ValueOf(sample); v.Type().AssignableTo(param) {
			all = append(all, v)
		}
	}
	if param.Kind() == reflect.Slice {
		for _, item := range c.arguments(param.Elem()) {
			all = append(all, reflect.Append(reflect.Zero(param), item))
		}
	}
	return all
}

// call tries each way to complete the arguments of f.
func (c blankCaller) call(name string, f reflect.Value, args ...reflect.Value) {
	if len(args) < f.Type().NumIn() {
		for _, next := range c.arguments(f.Type().In(len(args))) {
			c.call(name, f, append(slices.Clip(args), next)...)
		}
		return
	}
	defer func() {
		if r := recover(); r != nil {
			c.t.Errorf("%s%v panics: %v", name, args, r)
		}
	}()
	if f.Type().IsVariadic() {
		f.CallSlice(args)
	} else {
		f.Call(args)
	}
}

// discardState is a fmt.State with no flags.
type discardState struct{ strings.Builder }

func (*discardState) Width() (int, bool)     { return 0, false }
func (*discardState) Precision() (int, bool) { return 0, false }
func (*discardState) Flag(int) bool          { return false }

func TestNothingPanicsOnAZeroValue(t *testing.T) {
	c := blankCaller{t, []any{
		context.Background(), new(discardState), errors.New(""), "1", []byte("{}"), []byte("1"), []byte("1:1-1:2"), func(grail.Step) {},
		harness.Compile(t, "1"), harness.Compile(t, "publish (user-input () : Bool)"), harness.ParsePolicy(t, ""),
		grail.WithPolicy(nil), grail.WithPolicy(new(grail.Policy)), grail.WithModules(nil), grail.WithEntry("f"),
		grail.Convert[int8, int](nil, nil), grail.Source[int]{}.WithEffect(grail.Low),
		grail.Input[int]{}.Bind(1), grail.Entry[int, int]{}.Call(1), grail.State[int]{}.Bind(new(int)), grail.Func[func()]{}.Bind(func() {}),
	}}
	for _, zero := range receivers {
		typ := reflect.TypeOf(zero)
		c.samples = append(c.samples, zero, reflect.New(typ).Interface())
		// Go itself panics if a method of a value is called through a nil pointer, as package errors would do to a *Kind.
		if typ != reflect.TypeFor[grail.Kind]() {
			c.samples = append(c.samples, reflect.Zero(reflect.PointerTo(typ)).Interface())
		}
	}
	tried := map[string]bool{}
	for name, f := range functions {
		tried[name] = true
		c.call(name, reflect.ValueOf(f))
	}
	for _, zero := range receivers {
		typ := reflect.TypeOf(zero)
		owner, _, _ := strings.Cut(typ.Name(), "[")
		pointer := reflect.PointerTo(typ)
		for i := range pointer.NumMethod() {
			method := pointer.Method(i)
			name := owner + "." + method.Name
			tried[name] = true
			c.call(name, method.Func, reflect.New(typ))
			if _, ofValue := typ.MethodByName(method.Name); !ofValue {
				c.call(name, method.Func, reflect.Zero(pointer))
			}
		}
	}
	for _, name := range declaredFunctions(t) {
		if !tried[name] {
			t.Errorf("%s is not tried: add it to functions, or its type to receivers", name)
		}
	}
}
