package decimal

import (
	"strings"
	"testing"
)

// The arithmetic is compared with another implementation in the benchmarks' module.

func TestParse(t *testing.T) {
	long := strings.Repeat("9", MostDigits)
	for text, want := range map[string]string{
		"1.50": "1.50", "-0.0": "0.0", "+.5": "0.5", "5.": "5", "1.5e2": "150", "15E-3": "0.015", "007": "7", long: long, "0." + long: "0." + long,
		"": "", ".": "", "-": "", "1e": "", "e1": "", "1_0": "", "0x1": "", " 1": "", "1.2.3": "", ".-5": "", "NaN": "", "1e1000": "", "1e-1001": "",
		long + "9": "", "1e99999999999": "",
	} {
		if d, ok := Parse(text); ok != (want != "") || ok && d.String() != want {
			t.Errorf("%.20q is %.20v, %v; want %.20q", text, d, ok, want)
		}
	}
}

func TestCanonical(t *testing.T) {
	classes := [][]string{{"0", "-0.0", "0e9"}, {"100", "1e2", "100.00", "0.1E+3"}, {"-100"}, {"0.01", "1e-2"}, {"1e99999999999999999999"}, {"10e99999999999999999999"}}
	for i, class := range classes {
		for j, other := range classes {
			for _, text := range class {
				if same := Canonical(text) == Canonical(other[0]); same != (i == j) {
					t.Errorf("%s and %s: same is %v", text, other[0], same)
				}
			}
		}
	}
}
