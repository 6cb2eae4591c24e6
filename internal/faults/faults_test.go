package main

import (
	"strings"
	"testing"
)

// Running the faults is slow, so this checks only that each can still be planted. CI also compiles them.
func TestFaultsFitTheCode(t *testing.T) {
	for _, f := range append(allFaults(), recheckSwitch) {
		if _, err := plantAll("../..", []fault{f}, nil); err != nil {
			t.Error(err)
		}
	}
}

func TestFaultsThatHaveRottedAreRefused(t *testing.T) {
	for want, f := range map[string]fault{
		"0 times":      {"", "types/subtype.go", "no such code", ""},
		"not once":     {"", "types/subtype.go", "return nil", ""},
		"not inside":   {"", "types/subtype.go", "import (", ""},
		"no such file": {"", "types/gone.go", "x", ""},
	} {
		_, err := plantAll("../..", []fault{f}, nil)
		if err == nil || !strings.Contains(strings.ToLower(err.Error()), want) {
			t.Errorf("%q gives %v, want %q", f.right, err, want)
		}
	}
}
