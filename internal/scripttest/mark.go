// Package scripttest tests scripts against marks that say what they must do. The marks are in
// a script's comments, or in a file of cases beside it. It is behind grail test and the
// project's own script tests, and docs/script-tests.md describes it for authors.
package scripttest

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/grail-lang/grail/internal/source"
)

// A Word starts a mark.
type Word string

// These words say what must happen.
const (
	Result Word = "RESULT"
	Label  Word = "LABEL"
	Type   Word = "TYPE"
	Out    Word = "OUT"
	State  Word = "STATE"
	Error  Word = "ERROR"
	Warn   Word = "WARN"
	Checks Word = "CHECKS"
)

// These words set a run up.
const (
	Data  Word = "DATA"
	With  Word = "WITH"
	Entry Word = "ENTRY"
	Input Word = "INPUT"
	Then  Word = "THEN"
)

var words = []Word{Result, Label, Type, Out, State, Error, Warn, Checks, Data, With, Entry, Input, Then}

// Expects reports whether the word says what must happen, as opposed to setting a run up.
func (w Word) Expects() bool {
	return !slices.Contains([]Word{Data, With, Entry, Input, Then}, w)
}

// A Mark is one thing that a test says.
type Mark struct {
	Place Place // where its text starts
	Word  Word
	Text  string
	// AfterCode is set if the mark shares its line with code. An error or a warning then has
	// to start on that line.
	AfterCode bool
}

// problem returns a problem on the line of the mark.
func (m Mark) problem(format string, args ...any) Problem {
	return problemAt(Place{File: m.Place.File, Line: m.Place.Line}, format, args...)
}

// firstWord splits text after the letters that it starts with.
func firstWord(text string) (word Word, rest string) {
	rest = strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsLetter(r) || r == '_' })
	return Word(text[:len(text)-len(rest)]), rest
}

// cutMark reads text that starts with the word of a mark, and is at the given place.
func cutMark(text string, at Place) (Mark, bool) {
	word, rest := firstWord(text)
	argument := strings.TrimLeftFunc(rest, unicode.IsSpace)
	if !slices.Contains(words, word) || rest != "" && argument == rest {
		return Mark{}, false
	}
	return Mark{Place: at.after(text[:len(text)-len(argument)]), Word: word, Text: strings.TrimSpace(argument)}, true
}

// validate returns what is wrong with the text of a mark, whatever the script does.
func (m Mark) validate() []Problem {
	var needs string
	switch {
	case m.Word == Then:
		if m.Text != "" {
			needs = "a line of its own"
		}
	case m.Word == Checks:
		if m.Text == "" || strings.Trim(m.Text, "0123456789") != "" {
			needs = "the number of run-time checks"
		}
	case m.Word == Input:
		if _, ok := ParseAnswers(m.Text); !ok {
			needs = "true or false, separated by commas"
		}
	case m.Word == State, m.Word == Out:
		if _, value := cutName(m.Text); value == "" {
			needs = "a name and then a value"
		}
	case m.Text != "":
	case m.Word == Error, m.Word == Warn:
		needs = "a part of the message"
	case m.Word == Data, m.Word == With:
		needs = "a JSON object or the name of a file"
	default:
		needs = "something after it"
	}
	if needs == "" {
		return nil
	}
	return []Problem{m.problem("%s needs %s", m.Word, needs)}
}

// cutName splits the text of an OUT or a STATE into its name and its value.
func cutName(text string) (name, value string) {
	value = strings.TrimLeftFunc(text, source.ContinuesName)
	return text[:len(text)-len(value)], strings.TrimSpace(value)
}

// ParseAnswers reads answers to user-input, which are separated by commas.
func ParseAnswers(list string) (answers []bool, ok bool) {
	for word := range strings.SplitSeq(strings.ToLower(list), ",") {
		if word = strings.TrimSpace(word); word != "true" && word != "false" {
			return nil, false
		}
		answers = append(answers, word == "true")
	}
	return answers, true
}

// otherNames are words that people may write in place of a mark, and that are not spelt like it.
var otherNames = map[Word]Word{
	"OUTPUT": Out, "OUTPUTS": Out, "WARNING": Warn, "WARNINGS": Warn, "ERR": Error, "FAILS": Error, "EXPECT": Result, "RETURNS": Result,
}

// suggest returns a hint that names the mark that a word was meant to be, or "" if none is near.
func suggest(word Word) string {
	word = Word(strings.ToUpper(string(word)))
	if meant, ok := otherNames[word]; ok {
		word = meant
	}
	if slices.Contains(words, word) {
		return fmt.Sprintf("did you mean `%s`?", word)
	}
	return source.Suggest(string(word), slices.Values(wordNames()))
}

func wordNames() (names []string) {
	for _, w := range words {
		names = append(names, string(w))
	}
	return names
}

// notAMark returns the problem with text that was meant for a mark, but that cutMark refuses.
func notAMark(text string, at Place) Problem {
	word, _ := firstWord(text)
	if slices.Contains(words, word) {
		return problemAt(at, "%s needs a space after it", word)
	}
	hint := suggest(word)
	if hint == "" {
		hint = "the marks are " + strings.Join(wordNames(), ", ")
	}
	return problemAt(at, "`%s` is not a mark; %s", source.Shorten(strings.Fields(text)[0], 40), hint)
}
