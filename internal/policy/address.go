package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// addressed returns e with the addresses that a policy file gives it.
func (r *reader) addressed(e Entry, by *surface.Addresses) Entry {
	if by == nil {
		return e
	}
	for _, f := range by.Fields {
		r.meter.Work(len(e.Params))
		if err := checkAddress(e, f.Name); err != nil {
			must(fmt.Errorf("%s %s %w", e.Role, e.Name, err), f.Span)
		}
		e.By = append(e.By, f.Name)
	}
	return e
}

// checkAddress refuses a name that cannot be an address of e.
func checkAddress(e Entry, name string) error {
	if e.Role != Output && e.Role != Effect {
		return errors.New("cannot have addresses: only an output or an effect can")
	}
	field := source.FieldName(source.Shorten(name, 60))
	param, t := e.Address(name)
	if param < 0 || name == source.RestField {
		return fmt.Errorf("is addressed by %s, but takes no record that has that field", field)
	}
	for _, other := range e.Params[param+1:] {
		if _, place := other.Field(name); place >= 0 {
			return fmt.Errorf("is addressed by %s, but more than one of its parameters has that field", field)
		}
	}
	for t.Kind() == types.List || t.Kind() == types.Option {
		t = t.Elem()
	}
	if t.Kind() != types.String {
		return fmt.Errorf("is addressed by %s, which has to be a String, or a list or an option of those", field)
	}
	return nil
}

// writtenAddresses returns what follows the type of e in a policy file.
func writtenAddresses(e Entry) string {
	if e.By == nil {
		return ""
	}
	names := make([]string, len(e.By))
	for i, name := range e.By {
		names[i] = source.FieldName(name)
	}
	slices.Sort(names)
	return " by " + strings.Join(slices.Compact(names), ", ")
}
