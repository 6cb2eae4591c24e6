//go:build !wasm

package main

import (
	"strings"
	"testing"
)

func TestTypeCheckerFindsFaultsThatHaveRotted(t *testing.T) {
	const file, right = "types/subtype.go", "!b.PC().MayFlowTo(a.PC())"
	c, err := newTypeChecker("../..", []fault{{file: file}})
	if err != nil {
		t.Fatal(err)
	}
	for want, f := range map[string]fault{
		"0 times":               {"", file, "no such code", ""},
		"expected":              {"", file, right, "a +"},
		"has no field":          {"", file, right, "a.Renamed()"},
		"declared and not used": {"", file, right, "unused := 1; true"},
		"imported and not used": {"", file, "import (", "import (\n\"os\""},
		"not part of the build": {"", "types/types_test.go", "package types", "package  types"},
	} {
		err := c.check(f)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", f.wrong, err, want)
		}
	}
	err = c.check(fault{"", file, right, "false"})
	if err != nil {
		t.Errorf("a fault that compiles gives %v", err)
	}
}
