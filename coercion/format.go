package coercion

import (
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// Format writes c in the paper's notation. It leaves out id(ι), as §2 does.
func (c Coercion) Format(tags label.Tags) string {
	part := func(c Coercion) string { return "(" + c.Format(tags) + ")" }
	var raw string
	switch r := c.Raw().(type) {
	case Base:
		return c.Label().Format(tags)
	case Fun:
		raw = r.PC.Format(tags) + ", " + part(r.Param) + " → " + part(r.Result)
	case Ref:
		raw = "Ref " + part(r.Write) + " " + part(r.Read)
	case Items:
		raw = c.to.Kind().String() + " " + part(r.Read)
	case Record:
		fields := make([]string, len(r.Read))
		for i, f := range c.to.Fields() {
			fields[i] = source.FieldName(f.Name) + " " + part(r.Read[i])
		}
		raw = "{" + strings.Join(fields, ", ") + "}"
	case Variant:
		cases := make([]string, len(r.Read))
		for i, from := range c.from.Cases() {
			cases[i] = source.CaseName(from.Name)
			if !from.Payload.IsZero() {
				cases[i] += " " + part(r.Read[i])
			}
		}
		raw = "(" + strings.Join(cases, " | ") + ")"
	}
	return raw + ", " + c.Label().Format(tags)
}

func (c Coercion) String() string { return c.Format(nil) }
