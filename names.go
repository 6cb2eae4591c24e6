package grail

import "github.com/grail-lang/grail/internal/policy"

// Doc documents the declaration that has a name. The text is plain, and may have several lines.
// [Policy.String] writes it as /// comments, and editors show it. A tab becomes a space, and any
// other character that could drive a terminal is escaped.
func Doc(name, text string) Declaration {
	return &handle{amend: func(s *policy.Set) error { return s.Document(name, text) }}
}

// Withhold keeps scripts and their modules from naming a group of the library such as "Regex", one
// function such as "String.matches", "publish" or "user-input".
//
// It withholds names and not abilities. Operators, shorthand and the library's other functions
// work as before, even those that are made from what is withheld.
func Withhold(names ...string) Declaration {
	names = append([]string{}, names...)
	return &handle{amend: func(s *policy.Set) error {
		for _, name := range names {
			if err := s.Withhold(name); err != nil {
				return err
			}
		}
		return nil
	}}
}
