package main

import "testing"

// Running the faults is slow, so this checks only that each can still be planted. CI also compiles each.
func TestFaultsFitTheCode(t *testing.T) {
	for _, f := range allFaults() {
		if _, err := f.planted("../.."); err != nil {
			t.Errorf("%s: %v", f.name, err)
		}
	}
}
