package passes

import "github.com/grail-lang/grail/internal/engine/ir"

// The pass "records" takes a field of a record that is made in plain sight straight from the value that it was made with.
// If nothing else uses the record, it is then never made.
func readKnownFields(p *ir.Program) (changed bool) {
	for in := range p.All() {
		if in.Op != ir.Field {
			continue
		}
		// A function that captured the fields in place of the record could need more room.
		if record := ir.Source(in.Args[0]); record.Op == ir.Record && record.Depth == in.Depth {
			p.ReplaceBy(in, record.Args[in.Slot])
			changed = true
		}
	}
	return changed
}
