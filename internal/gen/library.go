package gen

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// texts has some that a function understands, by its name and that of a parameter, or by the
// parameter's alone. Random text would make it give none, or fail.
var texts = map[string][]string{
	"pattern":           {"a", `(?P<n>\w)(b)?`, `\b`},
	"layout":            {"2006-01-02", "15:04"},
	"name":              {"Asia/Tokyo", "UTC", "+11:00"},
	"zone":              {"America/New_York", "-03:30"},
	"Time.parse_in s":   {"2024-03-10", "02:30"},
	"Int.parse_hex s":   {"0xff", "-A", "g"},
	"Csv.parse s":       {"a,b\r\n\"c\"\n", "a\""},
	"Ip.is_valid s":     {"10.1.2.3", "::1", "10.1"},
	"cidr":              {"10.0.0.0/8", "::/0"},
	"address":           {"10.1.2.3", "::1"},
	"Time.parse s":      {"2024-05-15T10:00:00+02:00", "2024"},
	"Time.parse_as s":   {"2024-05-15", "10:00"},
	"Duration.parse s":  {"1h", "1"},
	"Json.parse s":      {`{"a": [1]}`, "2", "{"},
	"Json.decode s":     {`{"a": 1}`, "[]", "true", "2", `"a"`},
	"Base64.decode s":   {"YQ==", "a"},
	"Url.parse s":       {"https://a.example/b?a=1", "%"},
	"Regex.replace new": {"$1", "b"},
}

// plausible returns an argument that the function can work on, which may depend on data at l.
func (g *generator) plausible(f *lib.Func, p lib.Param, arg string, l label.Label) string {
	known := texts[p.Name]
	if known == nil {
		known = texts[f.Name+" "+p.Name]
	}
	switch {
	case g.chance(5):
	case known != nil:
		return fmt.Sprintf("(if %s then %q else %q)", g.expr(base(types.Bool, g.below(l))), pick(g, known...), pick(g, known...))
	case p.Name == "places", f.Name == "String.repeat" && p.Name == "n", strings.HasPrefix(f.Name, "Int.shift_") && p.Name == "n":
		return "(abs (" + arg + " % 4))"
	case f.Name == "Time.date":
		return "(abs (" + arg + " % 13))"
	case f.Name == "List.set" && p.Name == "i", f.Name == "Time.add_days" && p.Name == "n", f.Name == "Time.add_months" && p.Name == "n":
		return "(" + arg + " % 3)"
	case p.Name == "path":
		return fmt.Sprintf("(List.take (%s %% 3) [%q, %q])", g.expr(base(types.Int, g.below(l))), pick(g, "a", "b"), pick(g, "a", "b"))
	case strings.HasSuffix(f.Name, "_path") && p.Name == "j":
		return "(Json.of {a = {b = " + arg + "}})"
	case f.Name == "Decimal.div" && p.Name == "b":
		return "(abs " + arg + " + 1d)"
	case f.Name == "Json.set" && p.Name == "j":
		return "(Json.of {b = " + arg + "})"
	}
	return arg
}

// fromJSON reads a field of a Json, or makes a value of one with a default for its type.
func (g *generator) fromJSON(want types.Type) string {
	l, name := g.below(own(want)), pick(g, "a", "a", "b")
	if want.Has(types.Fun) || want.Has(types.Ref) || !want.Kind().IsBase() && g.chance(70) {
		return ""
	}
	j := g.expr(base(types.Json, l))
	if want.Kind() == types.Json {
		return "(" + twin("", "Json.get "+strconv.Quote(name)+" ") + "(" + j + ")" + twin("."+name, "") + ")"
	}
	otherwise := g.branch(l, func() string { return g.exactly(want) })
	return fmt.Sprintf("(Json.to %s ?? %s)", j, otherwise)
}

var writtenFuncs = slices.DeleteFunc(slices.Collect(lib.All()), func(f *lib.Func) bool { return f.Written == nil })

var typeVariable = regexp.MustCompile(`\b[AB]\b`)

// writtenCall calls a function of the library that is written in Grail, by its signature. No
// label in its arguments is above one that is picked, so none in its result is.
func (g *generator) writtenCall() (types.Type, string) {
	f, l := pick(g, writtenFuncs...), g.label()
	signature, where, _ := strings.Cut(f.Signature(), ", where ")
	variables := map[string]types.Type{"A": g.dataType(1), "B": g.dataType(1)}
	if strings.Contains(where, "Int") {
		variables[where[:1]] = base(pick(g, types.Int, types.String, types.Float, types.Decimal, types.Time), l)
		if g.chance(30) { // A list is a sort key too.
			variables[where[:1]] = container(types.List, variables[where[:1]], l)
		}
	}
	t := parseType(typeVariable.ReplaceAllStringFunc(signature, func(v string) string { return "(" + variables[v].Shape("") + ")" }))
	args := make([]string, len(f.Params))
	for i, p := range f.Params {
		if p.Use == lib.Carried {
			args[i] = g.callback(t.Param(), l)
		} else if args[i] = g.exactly(g.within(t.Param(), l)); p.Name == "width" {
			args[i] = "(" + args[i] + " % 9)"
		} else if p.Name == lib.PatternParam {
			args[i] = g.plausible(f, p, args[i], l)
		}
		t = t.Result()
	}
	if last := len(args) - 1; g.chance(30) {
		return t.Uniform(l.Gradual()), fmt.Sprintf("(%s |> %s %s)", args[last], f.Name, strings.Join(args[:last], " "))
	}
	return t.Uniform(l.Gradual()), fmt.Sprintf("(%s %s)", f.Name, strings.Join(args, " "))
}

// callback makes an untyped function of the given shape, for calls that data at l decides.
func (g *generator) callback(shape types.Type, l label.Label) string {
	defer func(n int) { g.vars = g.vars[:n] }(len(g.vars))
	var params, typed string
	for ; shape.Kind() == types.Fun; shape = shape.Result() {
		x := variable{g.fresh(), shape.Param().Uniform(l.Gradual())}
		// Its own type is lower, and a cell that is made of it would be too.
		params, typed, g.vars = params+" "+x.name, typed+fmt.Sprintf("let %s : %s = %[1]s in ", x.name, g.show(x.typ)), append(g.vars, x)
	}
	return fmt.Sprintf("(fun%s -> %s%s)", params, typed, g.branch(l, func() string {
		answer := g.exactly(g.within(shape, l))
		if g.chance(30) {
			return g.action(label.High) + "; " + answer
		}
		return answer
	}))
}

func parseType(text string) types.Type {
	var config surface.Config
	tree, err := config.Parse("fun (x : " + text + ") -> ()")
	if err != nil {
		panic(err)
	}
	checked, err := config.Check(tree)
	if err != nil {
		panic(err)
	}
	return checked.Term.Type().Param()
}
