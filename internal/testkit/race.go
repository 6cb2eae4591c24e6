//go:build race

package testkit

// Racing reports whether the race detector is on.
const Racing = true
