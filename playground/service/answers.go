package service

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// userInput answers from a list such as "true, false", whose last item repeats. A bad item is an
// error only when it is reached, because the page hides the list from scripts that do not ask.
func userInput(list string) func(context.Context) (bool, error) {
	answers := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	return func(context.Context) (bool, error) {
		if len(answers) == 0 {
			return false, errors.New("there is no answer; give a list such as true, false")
		}
		answer := strings.ToLower(answers[0])
		if len(answers) > 1 {
			answers = answers[1:]
		}
		if answer != "true" && answer != "false" {
			return false, fmt.Errorf("the answer %.40q is neither true nor false", answer)
		}
		return answer == "true", nil
	}
}
