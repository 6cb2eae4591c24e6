//go:build race

package grail_test

// The race detector makes everything about ten times slower and larger.
const (
	checks = "150"
	racing = true
)
