package ir

// An Op says what an instruction does. The comments give its arguments in order.
type Op uint8

// The operations that lowering makes.
const (
	// Const is a value that is the same in every run. It is not in the list, and may be used anywhere.
	Const Op = iota

	// Func starts a function, and is its closure. Its Params come next.
	Func
	Param
	// Return(result) ends a function.
	Return

	// If(condition) starts the branch that is taken when the condition is true.
	If
	// Else(result) ends that branch, and starts the other.
	Else
	// End(result) ends the second branch. It is the value of whichever was taken.
	End

	// Loop(list) starts the body of a loop. A fold has its first accumulator as a last argument. A loop over
	// a range has two bounds in place of the list. Its Item, Acc and Index come next.
	Loop
	Item
	Acc
	// EndLoop(answer) ends the body. It is the result of the loop.
	EndLoop

	// Copy(x) is x, with the instruction's Join.
	Copy
	// Cast(x) applies a coercion.
	Cast
	// CheckPC(function) stops the run unless the PC, raised by the function's label, flows to the Limit. The
	// argument is left out if the function's label is of no account.
	CheckPC
	// Call(function, arguments…) has several arguments only if the function is a Func that takes as many.
	Call
	// Prim(arguments…) calls the library or the host.
	Prim

	// Field(record) reads the field at the Slot.
	Field
	// Record(fields…) has the fields that are stored, in the order of their slots.
	Record
	// With(record, fields…) replaces some fields.
	With
	// List(items…) has at least one item.
	List
	// Some(x) makes an option.
	Some
	// Variant(name, payload) makes one. The name is a Const, and the payload is left out if the case has none.
	Variant
	// Tag(variant) is the name of its case.
	Tag
	// Payload(variant) reads that of a variant whose case is the one at the Slot of its type.
	Payload

	// Ref(content) makes a cell whose label is the Limit.
	Ref
	// Deref(ref) reads a cell.
	Deref
	// Assign(ref, content) writes a cell, and has no value.
	Assign

	// Only passes make the rest.

	// Index is the number of the item at hand in a loop, counted from 0.
	Index
	// Lookup(arguments…) is a Prim that gives an option, without making it. Its value is whether there is any
	// content. A Found comes next.
	Lookup
	// Found is the content of the Lookup before it, if there is any.
	Found
	// Local(content) is a cell that is kept in a register. Only Load(local) and Store(local, content) use it.
	Local
	Load
	Store
	// Pin(map) says that the map may now be seen from several places, so it must not be changed in place.
	Pin
	// Concat(parts…) joins Strings. Each part whose bit is set in the Slot is an Int, which is written in decimal.
	Concat
	// ReadAll(list) reads each item, so that any cast that waits on one is applied.
	ReadAll

	numOps
)

var opNames = [numOps]string{
	"const", "func", "param", "return", "if", "else", "end", "loop", "item", "acc", "end-loop", "copy", "cast", "check-pc", "call", "prim",
	"field", "record", "with", "list", "some", "variant", "tag", "payload", "ref", "deref", "assign",
	"index", "lookup", "found", "local", "load", "store", "pin", "concat", "read-all",
}

func (op Op) String() string { return opNames[op] }

// Opens reports whether op starts a block.
func (op Op) Opens() bool { return op == Func || op == If || op == Else || op == Loop }

// Closes reports whether op ends a block. Its argument is the block's result.
func (op Op) Closes() bool { return op == Return || op == Else || op == End || op == EndLoop }

// HasValue reports whether other instructions can use the result of op.
func (op Op) HasValue() bool {
	const none = 1<<Return | 1<<If | 1<<Else | 1<<Loop | 1<<CheckPC | 1<<Assign | 1<<Store | 1<<Pin | 1<<ReadAll
	return uint64(none)>>op&1 == 0
}
