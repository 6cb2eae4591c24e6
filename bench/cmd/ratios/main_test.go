package main

import (
	"strings"
	"testing"
)

func TestReport(t *testing.T) {
	const input = `goos: linux
BenchmarkRequest/any-third/grail-2   10   900 ns/op   0 B/op   0 allocs/op
BenchmarkRequest/any-third/grail-2   10   100 ns/op   0 B/op   0 allocs/op
BenchmarkRequest/any-third/grail-2   10   200 ns/op   0 B/op   0 allocs/op
BenchmarkRequest/any-third/expr-2    10   400 ns/op
BenchmarkRequest/any-third/cel-2     10   1234567 ns/op
BenchmarkRequest/header/grail        10   700 ns/op
BenchmarkRequest/header/grail        10   900 ns/op
BenchmarkRequest/header/expr         10   300 ns/op
BenchmarkRequest/header/cel          10   100 ns/op
BenchmarkGeneral/gcd/grail-16        1    10000000 ns/op
BenchmarkGeneral/gcd/gopher-lua-16   1    160000000 ns/op
BenchmarkGeneral/gcd/lua5.4-16       1    20000000 ns/op
BenchmarkGeneral/nbody/grail-16      1    25000000 ns/op
BenchmarkGeneral/nbody/gopher-lua-16 1    100000000 ns/op
BenchmarkGeneral/nbody/lua5.4-16     1    12500000 ns/op
BenchmarkUnreached/map-keys/1-2      10   100 ns/op
BenchmarkUnreached/map-keys/10-2     10   110 ns/op
BenchmarkUnreached/map-keys/100-2    10   150 ns/op
BenchmarkGoroutines/1-2              10   1000 ns/op   1000000 requests/s
BenchmarkGoroutines/2-2              10   625 ns/op    1600000 requests/s
BenchmarkGoroutinesInGo/1-2          10   1000 ns/op   1000000 requests/s
BenchmarkGoroutinesInGo/2-2          10   500 ns/op    2000000 requests/s
BenchmarkRule/grail-2                10   178 ns/op
PASS
`
	const want = `| Measure | Figure |
|---|--:|
| Requests that give a bool: time over the faster of expr and cel-go, geometric mean | 2.00 |

| Request | Grail, ns | expr, ns | cel-go, ns | Grail over the faster peer |
|---|--:|--:|--:|--:|
| any-third | 200 | 400 | 1,234,567 | 0.50 |
| header | 800 | 300 | 100 | 8.00 |
| Geometric mean |  |  |  | 2.00 |
| Worst |  |  |  | 8.00 |

| Script | Grail, ms | gopher-lua, ms | Lua 5.4, ms | LuaJIT -joff, ms | Times as fast as gopher-lua | As Lua 5.4 | As LuaJIT -joff |
|---|--:|--:|--:|--:|--:|--:|--:|
| gcd | 10.0 | 160 | 20.0 | – | 16.00 | 2.00 | – |
| nbody | 25.0 | 100 | 12.5 | – | 4.00 | 0.50 | – |
| Geometric mean |  |  |  |  | 8.00 | 1.00 | – |
| Worst |  |  |  |  | 4.00 | 0.50 | – |

| Unreached input | ×1, ns | ×10, ns | ×100, ns | ×100 over ×1 |
|---|--:|--:|--:|--:|
| map-keys | 100 | 110 | 150 | 1.50 |

| Goroutines | Requests a second | Over one goroutine | The same for plain Go |
|---|--:|--:|--:|
| 1 | 1,000,000 | 1.00 | 1.00 |
| 2 | 1,600,000 | 1.60 | 2.00 |
`
	if got, err := report(strings.NewReader(input)); got != want || err != nil {
		t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
	}
}

func TestReportOnSecrets(t *testing.T) {
	const input = `BenchmarkGeneral/gcd/grail-2         1   10000000 ns/op
BenchmarkGeneral/gcd/grail-secret-data-2     1   20000000 ns/op
BenchmarkGeneral/gcd/grail-secret-result-2   1   11000000 ns/op
BenchmarkGeneral/gcd/gopher-lua-2            1   160000000 ns/op
BenchmarkGeneral/gcd/lua5.4-2                1   40000000 ns/op
BenchmarkLeastGain/ant/grail-2               1   10000000 ns/op
BenchmarkLeastGain/ant/grail-secret-data-2   1   45000000 ns/op
BenchmarkLeastGain/ant/grail-secret-result-2 1   11000000 ns/op
BenchmarkLeastGain/ant/gopher-lua-2          1   90000000 ns/op
BenchmarkLeastGain/ant/lua5.4-2              1   22500000 ns/op
BenchmarkLabelled/list/grail-2               1   400 ns/op
BenchmarkLabelled/list/expr-2                1   100 ns/op
BenchmarkLabelled/list/cel-2                 1   200 ns/op
BenchmarkLabelled/record/grail-2             1   100 ns/op
BenchmarkLabelled/record/expr-2              1   200 ns/op
BenchmarkLabelled/record/cel-2               1   100 ns/op
BenchmarkRequest/compile/grail-2             1   120 ns/op
BenchmarkRequest/compile/expr-2              1   100 ns/op
BenchmarkRequest/compile/cel-2               1   60 ns/op
BenchmarkHeld/grail-2                        1   3500 B/rule
BenchmarkHeld/expr-2                         1   2800 B/rule
`
	got, err := report(strings.NewReader(input))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`| Measure | Figure |
|---|--:|
| Scripts with a secret in all their data: speed over gopher-lua, geometric mean | 4.00 |
| The same, on the worst script | 2.00 |
| The same, over Lua 5.4 in C | 1.00 |
| Their time over that of the same scripts with no secret | 3.00 |
| The same, when the secret touches only the result | 1.10 |
| Requests on labelled Go data that give a string, a record or a list: time over the faster of expr and cel-go, geometric mean | 2.00 |
| The same, on the worst request | 4.00 |
| Memory held by a compiled one-line rule, KB | 3.50 |
| Requests that give a bool: time over the faster of expr and cel-go, geometric mean | 2.00 |
| Compiling a one-line rule: time over expr | 1.20 |
`,
		"| gcd | 20.0 | 11.0 | 10.0 | 8.00 | 2.00 | 2.00 | 1.10 |\n",
		"| ant | 45.0 | 11.0 | 10.0 | 2.00 | 0.50 | 4.50 | 1.10 |\n",
		"| list | 400 | 100 | 200 | 4.00 |\n",
		"| expr | 2,800 |\n",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the report lacks\n%s\nIt is\n%s", want, got)
		}
	}
}

func TestReportRefuses(t *testing.T) {
	for name, input := range map[string]string{
		"no results":   "PASS\n",
		"a failure":    "BenchmarkRequest/all/grail-2 10 100 ns/op\n--- FAIL: BenchmarkRequest/all/expr\n",
		"a bad number": "BenchmarkRequest/all/grail-2 10 fast ns/op\n",
	} {
		if got, err := report(strings.NewReader(input)); err == nil {
			t.Errorf("%s: got no error, and\n%s", name, got)
		}
	}
}
