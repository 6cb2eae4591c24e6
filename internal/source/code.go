package source

import "errors"

// A Code identifies a problem that other code has to recognise. Code never looks at the wording of
// a message or a hint, so that wording can be improved freely.
type Code uint8

// The codes. Most problems need none.
const (
	NoCode Code = iota
	// EmptyScript is a script that has only blanks and comments.
	EmptyScript
	// UnclosedString is a string or a template that has no closing quote.
	UnclosedString
	// UnclosedHole is a hole of a template that has no closing brace.
	UnclosedHole
	// PCWithoutParameters is a definition that has a PC but no parameters. The span is that of the PC.
	PCWithoutParameters
	// OpenType is an error that shows a type which [] or none left open.
	OpenType
)

// ErrUnbound is matched by the setup error for a declaration that a script uses, but that has no binding.
var ErrUnbound = errors.New("a declaration has no binding")

// An Expected is what the parser needed at a syntax error. Its value is the phrase that the message
// uses, so compare it only with the constants below or with a result of [ExpectedToken].
type Expected string

// What the parser can need, other than one particular token.
const (
	ExpectedExpression  Expected = "an expression"
	ExpectedPattern     Expected = "a pattern"
	ExpectedType        Expected = "a type"
	ExpectedContentType Expected = "the type of the content"
	ExpectedLabel       Expected = "a label"
	ExpectedName        Expected = "a name"
	ExpectedFieldName   Expected = "the name of a field"
	ExpectedCase        Expected = "a case"
	ExpectedParameter   Expected = "a parameter"
	ExpectedEnd         Expected = "the end of the script"
)

// ExpectedToken returns the Expected for a keyword or a symbol.
func ExpectedToken(text string) Expected { return Expected("`" + text + "`") }

// ItemsPart is the step, in the path of a mismatch between two types, that leads to the items of a
// list, a map or an option.
const ItemsPart = "the items"

// RestPart is the step that leads to the members that an open record does not declare.
const RestPart = "the other members"
