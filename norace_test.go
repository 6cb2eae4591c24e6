//go:build !race

package grail_test

const (
	checks = "1500" // programs for each property
	racing = false
)
