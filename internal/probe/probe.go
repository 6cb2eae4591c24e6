// Package probe is how the project's own tests reach what the API hides. It imports
// nothing, so that any package may set it or read it.
package probe

import "sync/atomic"

// Verifying makes Compile verify the code of every program, and panic on a fault.
var Verifying atomic.Bool

// Methods is set by package grail to a value whose methods look inside programs and
// runs. Its type cannot be named here, since it mentions grail's own; package harness
// has the interface.
var Methods any
