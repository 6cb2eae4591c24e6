package scripttest

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
)

// A datum is a JSON value that remembers where it was written, so that an error in data that was
// put together from several files still has its true position. Its value does not change once it is made.
type datum struct {
	origin     *origin
	start, end int // its range in the origin's text
	// members stand in for the text, if the datum is an object that has been changed.
	members []member
	// opened has the members in the text, once they have been asked for.
	opened []member
}

// An origin is the text of a data file, or of a mark that holds JSON.
type origin struct {
	place Place
	text  string
}

type member struct {
	name  string
	value *datum
}

func newDatum(o origin) *datum { return &datum{origin: &o, end: len(o.text)} }

func (d *datum) text() string { return d.origin.text[d.start:d.end] }

// place returns that of the byte at an offset in the text of d.
func (d *datum) place(offset int) Place {
	return d.origin.place.after(d.origin.text[:min(d.start+offset, d.end)])
}

func (d *datum) isObject() bool { return firstByte(d.text()) == "{" }

// open returns the members of an object that is well formed, in a slice of the caller's own.
func (d *datum) open() ([]member, error) {
	if d.members != nil {
		return slices.Clone(d.members), nil
	}
	if d.opened != nil {
		return slices.Clone(d.opened), nil
	}
	members, seen := []member{}, map[string]bool{}
	decoder := json.NewDecoder(strings.NewReader(d.text()))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		var raw json.RawMessage
		if key, err = decoder.Token(); err == nil {
			err = decoder.Decode(&raw)
		}
		name, _ := key.(string)
		end := d.start + int(decoder.InputOffset())
		value := &datum{origin: d.origin, start: end - len(raw), end: end}
		if err == nil && seen[name] {
			return nil, problemAt(value.place(0), "the key %q is given twice", name)
		}
		members, seen[name] = append(members, member{name, value}), true
	}
	if err != nil {
		return nil, problemAt(d.place(0), "the data is not JSON: %v", err)
	}
	d.opened = members
	return slices.Clone(members), nil
}

// merge returns the object d with the members of another put in. If it is given the shape of d, then where both
// have an object those are merged in turn, unless they are different cases of a variant. It also returns each member that it put in whole.
func (d *datum) merge(changes []member, of shape) (merged *datum, put []member, err error) {
	members, err := d.open()
	if err != nil {
		return nil, nil, err
	}
	index := map[string]int{}
	for i, m := range members {
		index[m.name] = i
	}
	for _, change := range changes {
		switch i, found := index[change.name]; {
		case !found:
			members, put = append(members, change), append(put, change)
		case of != nil && members[i].value.mergesWith(change.value, of.member(change.name)):
			inner, err := change.value.open()
			if err == nil {
				members[i].value, inner, err = members[i].value.merge(inner, of.member(change.name))
			}
			if err != nil {
				return nil, nil, err
			}
			put = append(put, inner...)
		default:
			members[i], put = change, append(put, change)
		}
	}
	return &datum{origin: d.origin, start: d.start, end: d.end, members: members}, put, nil
}

// mergesWith reports whether a change is merged into d, which has the given shape, rather than put in its place.
func (d *datum) mergesWith(change *datum, of shape) bool {
	if !d.isObject() || !change.isObject() {
		return false
	}
	before, _ := d.open() // Merging reports an object that cannot be opened.
	after, _ := change.open()
	return !of.changesCase(before, after)
}

// A document is the text of a datum, with the offset in that at which each part of it starts.
type document struct {
	text    []byte
	offsets []int
	parts   []*datum
}

// unfit is a value that no type accepts, not even Json.
const unfit = `{"":0,"":0}`

// write adds d to the document, but with an unfit value in place of one part, if that is not nil.
func (doc *document) write(d, replaced *datum) {
	doc.offsets, doc.parts = append(doc.offsets, len(doc.text)), append(doc.parts, d)
	switch {
	case d == replaced:
		doc.text = append(doc.text, unfit...)
	case d.members == nil:
		doc.text = append(doc.text, d.text()...)
	default:
		doc.text = append(doc.text, '{')
		for i, m := range d.members {
			if i > 0 {
				doc.text = append(doc.text, ',')
			}
			key, _ := json.Marshal(m.name) // a string always has a form in JSON
			doc.text = append(append(doc.text, key...), ':')
			doc.write(m.value, replaced)
		}
		doc.text = append(doc.text, '}')
	}
}

// locate returns the place where a position in the document was written.
func (doc *document) locate(p grail.Position) Place {
	offset, at := len(doc.text), grail.Position{Line: 1, Column: 1}
	for i, r := range string(doc.text) {
		if at == p {
			offset = i
			break
		}
		if at.Column++; r == '\n' {
			at = grail.Position{Line: at.Line + 1, Column: 1}
		}
	}
	next, _ := slices.BinarySearch(doc.offsets, offset+1)
	return doc.parts[next-1].place(offset - doc.offsets[next-1])
}

// bind binds d to the declarations of a policy, and calls the entry unless that is empty.
func (d *datum) bind(policy *grail.Policy, entry string) ([]grail.Binding, error) {
	var doc document
	doc.write(d, nil)
	bindings, err := policy.BindJSON(doc.text, grail.WithEntry(entry))
	if e := (*grail.Error)(nil); errors.As(err, &e) && e.Span != (grail.Span{}) {
		p := problemAt(doc.locate(e.Span.Start), "%s: %s", string(e.Kind), e.Message)
		if e.Hint != "" {
			p = p.with("hint: " + e.Hint)
		}
		return nil, p
	}
	return bindings, err
}

// ignores reports whether binding d, which fits the policy, never looks at one of its parts. That is
// so if the data still fits when the part has a value that fits nothing.
func (d *datum) ignores(part *datum, policy *grail.Policy, entry string) bool {
	var doc document
	doc.write(d, part)
	_, err := policy.BindJSON(doc.text, grail.WithEntry(entry))
	return err == nil && slices.Contains(doc.parts, part)
}
