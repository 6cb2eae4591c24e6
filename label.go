package grail

import (
	"errors"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/label"
)

// A Label says who may see data. It is written as in a script after the @: [Low],
// [High], a tag such as "pii", or a set such as "{pii, finance}". Data flows to a
// label that has all of its tags.
type Label string

const (
	// Low has no tags. It is public, and flows everywhere.
	Low Label = "low"
	// High is above every set of tags.
	High Label = "high"
)

// Labeled is data that brings its label at run time. Scripts see it as a T whose
// label is *. Declare it with the label "*", or let it inherit that of its container.
//
// Label must be set. It is not itself protected: an observer can tell whether it
// may see the value, unless it may not see the structure around it.
type Labeled[T any] struct {
	Value T     `json:"value"`
	Label Label `json:"label"`
}

// specific resolves a label that cannot be *, and is low if left empty.
func (l Label) specific(tags label.Tags) (label.Label, error) {
	if l == "" {
		return label.Low, nil
	}
	g, err := bind.ParseLabel(string(l), tags)
	if g == label.Star {
		err = errors.New("it cannot be *")
	}
	return g.Floor(), err
}
