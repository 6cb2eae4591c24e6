package surface

import (
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file warns of patterns, replacements and layouts that do not mean what they seem to.

var regexReplace = lib.Lookup("Regex.replace")

// warnOfText looks at the text that the script wrote for the parameter of f at an index.
func (c *checker) warnOfText(f *lib.Func, i int, args []argument) {
	name, arg := f.Params[i].Name, args[i]
	text := literalText(arg.term)
	var mistake string
	switch {
	case name == lib.PatternParam && c.anyPiece(arg.term, 16, hasBackspace):
		mistake = "\"\\b\" is a backspace, and not the edge of a word; write `\\\\b`, or put the pattern in backquotes"
	case name == lib.PatternParam && text != nil:
		if fault := lib.PatternFault(*text, c.look); fault != "" {
			mistake = "this will fail if it is reached: " + fault
		}
	case name == "layout" && text != nil && c.look(100+len(*text)):
		mistake = lib.LayoutMistake(*text)
	case f == regexReplace && name == "new":
		c.anyPiece(arg.term, 16, func(piece string) bool {
			if text == nil { // A dollar sign at its end may go with the next piece.
				piece = strings.TrimRight(piece, "$")
			}
			mistake = lib.ReplacementMistake(piece, literalText(args[0].term), c.look)
			return mistake != ""
		})
	}
	if mistake != "" {
		c.warn(arg.span, "%s", mistake)
	}
}

// hasBackspace reports whether a pattern has one that is not in a class, where it is probably meant.
func hasBackspace(pattern string) bool {
	before, _, found := strings.Cut(pattern, "\b")
	return found && strings.LastIndex(before, "[") <= strings.LastIndex(before, "]")
}

// literalText returns the text of a term that is a literal, or nil.
func literalText(term typed.Term) *string {
	if k, ok := typed.Unannotated(term).(*typed.Const); ok && k.Value.Kind == types.String {
		return &k.Value.Text
	}
	return nil
}

// anyPiece reports whether a test holds for any of the literals that are joined to make a string, looking
// so many operators deep.
func (c *checker) anyPiece(term typed.Term, depth int, test func(string) bool) bool {
	if text := literalText(term); text != nil {
		return c.look(1+len(*text)/64) && test(*text)
	}
	sum, ok := typed.Unannotated(term).(*typed.Prim)
	return ok && sum.Call.Func == lib.Operator("+") && depth > 0 && c.look(1) &&
		(c.anyPiece(sum.Args[0], depth-1, test) || c.anyPiece(sum.Args[1], depth-1, test))
}
