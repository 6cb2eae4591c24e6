package surface

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file has the hints for words that other languages have, and Grail does not.

// foreignConstruct returns the hint for a keyword of another language, or "".
func foreignConstruct(word string) string {
	switch word {
	case "while", "until", "foreach":
		return "there is no `" + word + "`: loop with `for x in xs do … done`, over `List.range 0 n` to count, or write a `let rec`"
	case "try", "catch", "except", "finally":
		return "there is no `" + word + "`, since an error ends the run; a function that may have no answer gives an option, to open with `??` or `match`"
	case "break", "continue":
		return "there is no `" + word + "`: skip items with `List.filter`, or stop at one with `List.find` or `List.any`"
	case "switch":
		return "there is no `switch`: write `match x with | 1 -> … | _ -> …`"
	case "def", "fn", "lambda":
		return "there is no `" + word + "`: define a function with `let f x = … in`, or write `fun x -> …`"
	}
	return ""
}

// foreignWords notes such keywords as a script is parsed. They are ordinary names, so the syntax
// error that one leads to comes some tokens later.
type foreignWords struct {
	defined []string // those that the script gives a meaning
	hint    string   // for the latest use of any other
}

func (w *foreignWords) define(name string) {
	if foreignConstruct(name) != "" && !slices.Contains(w.defined, name) {
		w.defined = append(w.defined, name)
	}
}

func (w *foreignWords) use(name string) {
	if hint := foreignConstruct(name); hint != "" && !slices.Contains(w.defined, name) {
		w.hint = hint
	}
}

var printers = []string{"print", "println", "printf", "puts", "echo", "console", "fmt", "print_endline", "print_string"}

// printingHint says what to do in place of printing.
func (c *checker) printingHint() string {
	const hint = "a script cannot print: its last expression is its result"
	for _, x := range c.config.Externals {
		if len(x.Params) == 1 && x.Params[0].Kind() == types.String && x.Result.Kind() == types.Unit && x.Gives.IsZero() {
			return hint + ", and it can send text to the host with " + quote(x.Name)
		}
	}
	return hint + ", and anything else goes to an output that the host declares"
}

// groupNames yields the groups of the host and of the library, some more than once.
func (c *checker) groupNames(yield func(string) bool) {
	for group := range c.externals.groups {
		if !yield(group) {
			return
		}
	}
	for name := range c.libraryNames {
		if group, _, ok := strings.Cut(name, "."); ok && !yield(group) {
			return
		}
	}
}

// refuseUnknownGroup refuses Strng.upper or Math.max, in which the name before the dot is not
// defined. It returns if the library has nothing that may have been meant.
func (c *checker) refuseUnknownGroup(group *Var, member string) {
	c.visit(explaining, group.Pos())
	var s suggestion
	nearest := source.Nearest(group.Name, c.groupNames)
	if ours := foreignNames[group.Name]; lib.IsGroup(ours) && !c.withholds(ours) {
		nearest = ours
	}
	capital := group.Name[0] >= 'A' && group.Name[0] <= 'Z'
	switch {
	case nearest != "" && c.defines(nearest+"."+member),
		nearest != "" && capital && source.Nearest(group.Name, slices.Values(c.vars.nearby())) == "":
		s = suggestion{source.DidYouMean(nearest), nearest}
	case strings.EqualFold(group.Name, "math") && c.offered("Float."+member) != nil:
		s = suggestion{"Grail spells this `Float." + member + "`", "Float"}
	case strings.EqualFold(group.Name, "math") && c.offered(member) != nil:
		s.hint = "Grail spells this `" + member + "`"
	default:
		return
	}
	c.refuseName(group.Pos(), group.Name, s, "%s is not defined", quote(group.Name))
}

// refuseUpdate refuses {base with name = …} if base is a Json or a map, which have functions for that.
func (c *checker) refuseUpdate(base types.Type, f FieldValue) {
	if k := base.Kind(); k == types.Json || k == types.Map {
		c.refuse(f.Span, "set a member with `… |> "+k.String()+".set \""+source.Shorten(source.Escape(f.Name), 60)+"\" x`",
			"`with` changes a field of a record, but this has type %s", c.show(base))
	}
}
