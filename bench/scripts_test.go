package bench

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
)

// A luaPair is a .grail and a .lua file in testdata, which follow one
// algorithm in the manner of their language. The Lua suits 5.1 and 5.4 alike.
//
// Each script has two inputs. All its data is made from seed, and bonus is added to its
// result. Both are zero here, which no compiler can know.
type luaPair struct {
	name string
	want int64
}

// leastGains are the worst scripts for Grail that are known. One searches with a list that Lua changes in
// place. The other does little but make strings and keys of a map, which gopher-lua leaves to Go as well.
var leastGains = []luaPair{{"squarefree", 7032}, {"ant", 92624276}}

var generalScripts = []luaPair{
	{"mandelbrot", 988985},
	{"nbody", 3861749},
	{"integrate", 3141592653},
	{"queens", 724},
	{"edit-distance", 22},
	{"knapsack", 14927},
	{"count-by-key", 56425812},
	{"orders", 13713597950},
	{"compose", 45352810},
	{"strings", 15330790},
	{"gcd", 625224},
}

// A timedRunner runs a compiled script, and tells how long that took.
type timedRunner func() (int64, time.Duration)

var interpreters = []struct {
	name, extension string
	prepare         func(tb testing.TB, path string) timedRunner
}{
	{"grail", ".grail", inProcess(secrecy{seed: grail.Low, bonus: grail.Low}.prepare)},
	{"grail-secret-data", ".grail", inProcess(secrecy{seed: "pii", bonus: grail.Low}.prepare)},
	{"grail-secret-result", ".grail", inProcess(secrecy{seed: grail.Low, bonus: "pii"}.prepare)},
	{"gopher-lua", ".lua", inProcess(prepareLua)},
	{"lua5.4", ".lua", subprocess("lua5.4")},
	{"luajit", ".lua", subprocess("luajit", "-joff")},
}

// A secrecy gives the labels of a script's inputs.
type secrecy struct{ seed, bonus grail.Label }

// prepare compiles a script for these labels. The language never infers the label of a cell, so the
// scripts write @pii on each cell that holds their data. Those are their only labels, and they are
// taken out when the data is public.
func (s secrecy) prepare(tb testing.TB, src string) runner {
	if s.seed == grail.Low {
		src = strings.ReplaceAll(src, "@pii", "")
	}
	wantLabel := grail.Label("pii")
	if s.seed == grail.Low && s.bonus == grail.Low {
		wantLabel = grail.Low
	}
	seed, bonus := grail.NewInput[int]("seed", s.seed), grail.NewInput[int]("bonus", s.bonus)
	program, ctx := compileGrail(tb, src, newPolicy(tb, grail.Tags("pii"), seed, bonus)), cancellable(tb)
	return func() int64 {
		res, err := grail.Machine{Clearance: "pii"}.Run(ctx, program, seed.Bind(0), bonus.Bind(0))
		check(tb, err)
		got, _ := res.Label()
		if got != wantLabel {
			tb.Fatalf("the result has the label %q, want %q", got, wantLabel)
		}
		n, err := grail.Decode[int64](res)
		check(tb, err)
		return n
	}
}

func inProcess(prepare func(testing.TB, string) runner) func(testing.TB, string) timedRunner {
	return func(tb testing.TB, path string) timedRunner {
		src, err := os.ReadFile(path)
		check(tb, err)
		run := prepare(tb, string(src))
		return func() (int64, time.Duration) {
			start := time.Now()
			return run(), time.Since(start)
		}
	}
}

// luaDriver compiles a script, and runs it for each line of its input. It answers
// with the result and the nanoseconds of processor time that the run took.
const luaDriver = `
local script = assert(loadfile(%q))
for _ in io.lines() do
  local start = os.clock()
  local result = script(0, 0)
  local took = os.clock() - start
  io.write(string.format("%%.0f %%.0f\n", result, took * 1e9))
  io.flush()
end`

// subprocess runs scripts in a Lua that is installed, and skips if it is not.
func subprocess(name string, flags ...string) func(testing.TB, string) timedRunner {
	return func(tb testing.TB, path string) timedRunner {
		if _, err := exec.LookPath(name); err != nil {
			tb.Skipf("%s is not installed", name)
		}
		cmd := exec.Command(name, flags...)
		cmd.Args = append(cmd.Args, "-e", fmt.Sprintf(luaDriver, path))
		cmd.Stderr = os.Stderr
		in, err := cmd.StdinPipe()
		check(tb, err)
		out, err := cmd.StdoutPipe()
		check(tb, err)
		check(tb, cmd.Start())
		tb.Cleanup(func() {
			in.Close()
			check(tb, cmd.Wait())
		})
		answers := bufio.NewReader(out)
		return func() (result int64, took time.Duration) {
			_, err := fmt.Fprintln(in)
			check(tb, err)
			_, err = fmt.Fscanln(answers, &result, &took)
			check(tb, err)
			return result, took
		}
	}
}

// BenchmarkGeneral times scripts, with and without secrets, against three Luas, with compiling left out.
func BenchmarkGeneral(b *testing.B) { benchmarkScripts(b, generalScripts...) }

func BenchmarkLeastGain(b *testing.B) { benchmarkScripts(b, leastGains...) }

func benchmarkScripts(b *testing.B, scripts ...luaPair) {
	for _, s := range scripts {
		for _, in := range interpreters {
			b.Run(s.name+"/"+in.name, func(b *testing.B) {
				run := in.prepare(b, filepath.Join("testdata", s.name+in.extension))
				var total time.Duration
				for b.Loop() {
					got, took := run()
					if got != s.want {
						b.Fatalf("got %d, want %d", got, s.want)
					}
					total += took
				}
				b.ReportMetric(float64(total)/float64(b.N), "ns/op")
			})
		}
	}
}

func TestGeneralAgree(t *testing.T) {
	for _, s := range append(generalScripts, leastGains...) {
		for _, in := range interpreters {
			t.Run(s.name+"/"+in.name, func(t *testing.T) {
				t.Parallel()
				run := in.prepare(t, filepath.Join("testdata", s.name+in.extension))
				if got, _ := run(); got != s.want {
					t.Errorf("got %d, want %d", got, s.want)
				}
			})
		}
	}
}
