package typed

// A Part is one step from a value to a part of it.
type Part struct {
	Kind PartKind
	Name string // of a field or a case
}

// A PartKind is a kind of Part.
type PartKind uint8

// The kinds of Part. Data goes into a value at the last three, and comes out at the others.
const (
	OfField PartKind = iota
	OfItems          // of a list, a map or an option
	OfPayload
	OfContent
	OfResult
	OfParam
	OfWritten // what is assigned to a cell
	OfPC      // which ends a path
)
