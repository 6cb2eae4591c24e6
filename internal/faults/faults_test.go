package main

import "testing"

// Running the faults is slow, so CI checks only that each can still be planted.
func TestFaultsFitTheCode(t *testing.T) {
	for _, f := range faults {
		if _, err := f.planted("../.."); err != nil {
			t.Errorf("%s: %v", f.name, err)
		}
	}
}
