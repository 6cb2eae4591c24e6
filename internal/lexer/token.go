package lexer

import "github.com/grail-lang/grail/internal/source"

// A Kind is a kind of token.
type Kind uint8

// The kinds of token. Only [Scan] gives the last two.
const (
	End Kind = iota // the end of the text
	Name
	Keyword
	Symbol // punctuation or an operator
	Number
	String
	Case         // the name of a case of a variant, with its #
	TemplateText // the part of a template that lies between two of its holes or quotes
	Comment
)

// A Token is one token, as the parser needs it.
type Token struct {
	Kind Kind
	Text string // a string's content; a case's name; the ASCII spelling of λ, → and ⋆
	Span source.Span

	// Line is the offset at which the token's line starts, and Indent is how many blanks it starts with.
	Line, Indent int
	First        bool // whether the token is the first on its line

	unclosed bool // whether it is a string with no closing quote, which only a tolerant lexer gives
}

// Is reports whether t is the given keyword or symbol.
func (t Token) Is(text string) bool {
	return t.Text == text && (t.Kind == Symbol || t.Kind == Keyword)
}

// String describes t for a message.
func (t Token) String() string {
	switch t.Kind {
	case End:
		return "the end of the file"
	case String:
		return "a string"
	case Case:
		return "`" + source.Shorten(source.CaseName(t.Text), 40) + "`"
	default:
		return "`" + source.Shorten(t.Text, 40) + "`"
	}
}
