// Ratios reads the output of go test -bench on standard input, and prints Markdown
// tables that compare Grail with its peers. Each figure is the median of all runs.
//
//	go test -run '^$' -bench 'Request|Labelled|Held|General|LeastGain|Unreached|Goroutines' -count 5 | go run ./cmd/ratios
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func main() {
	text, err := report(os.Stdin)
	if err == nil {
		_, err = fmt.Print(text)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "ratios:", err)
		os.Exit(1)
	}
}

func report(in io.Reader) (string, error) {
	r, err := parse(in)
	if err != nil {
		return "", err
	}
	tables := slices.DeleteFunc([]string{
		r.summary(), r.requests("Request", "Request"), r.requests("Labelled", "Labelled request"), r.held(),
		r.secretScripts("General", "Script"), r.secretScripts("LeastGain", "Script that gains least"), r.scripts(),
		r.unreached(), r.goroutines(),
	},
		func(t string) bool { return t == "" })
	if len(tables) == 0 {
		return "", errors.New("the input has no result of BenchmarkRequest, Labelled, Held, General, LeastGain, Unreached or Goroutines")
	}
	return strings.Join(tables, "\n"), nil
}

type measure struct{ name, unit string }

type results struct {
	names   []string // in the order in which they first appear
	samples map[measure][]float64
}

// resultLine captures a benchmark's name, without its GOMAXPROCS, and its measures.
var resultLine = regexp.MustCompile(`^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(.*)`)

// parse refuses the output of a run that failed, since a missing row would flatter a mean.
func parse(in io.Reader) (*results, error) {
	r := &results{samples: map[measure][]float64{}}
	lines := bufio.NewScanner(in)
	for lines.Scan() {
		line := lines.Text()
		if strings.HasPrefix(line, "FAIL") || strings.Contains(line, "--- FAIL") {
			return nil, fmt.Errorf("the benchmarks failed: %s", line)
		}
		m := resultLine.FindStringSubmatch(line)
		if m == nil {
			continue
		}
		if !slices.Contains(r.names, m[1]) {
			r.names = append(r.names, m[1])
		}
		for fields := strings.Fields(m[2]); len(fields) >= 2; fields = fields[2:] {
			value, err := strconv.ParseFloat(fields[0], 64)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", m[1], err)
			}
			key := measure{m[1], fields[1]}
			r.samples[key] = append(r.samples[key], value)
		}
	}
	return r, lines.Err()
}

// rows lists the second parts of the names whose first is benchmark.
func (r *results) rows(benchmark string) (rows []string) {
	for _, name := range r.names {
		if parts := strings.Split(name, "/"); len(parts) > 1 && parts[0] == benchmark && !slices.Contains(rows, parts[1]) {
			rows = append(rows, parts[1])
		}
	}
	return rows
}

// median is NaN for a benchmark that did not run, and so is any ratio made from that.
func (r *results) median(unit string, name ...string) float64 {
	s := slices.Sorted(slices.Values(r.samples[measure{strings.Join(name, "/"), unit}]))
	if len(s) == 0 {
		return math.NaN()
	}
	return (s[(len(s)-1)/2] + s[len(s)/2]) / 2
}

// ratios divides, for each row of the benchmarks, the time of one entrant by the least time of some others.
func (r *results) ratios(benchmarks []string, entrant string, others ...string) (ratios []float64) {
	for _, benchmark := range benchmarks {
		for _, w := range r.rows(benchmark) {
			least := math.Inf(1)
			for _, other := range others {
				least = min(least, r.median("ns/op", benchmark, w, other))
			}
			ratios = append(ratios, r.median("ns/op", benchmark, w, entrant)/least)
		}
	}
	return ratios
}

func (r *results) requests(benchmark, heading string) string {
	var rows [][]string
	ratios := r.ratios([]string{benchmark}, "grail", "expr", "cel")
	for i, w := range r.rows(benchmark) {
		ns := func(language string) float64 { return r.median("ns/op", benchmark, w, language) }
		rows = append(rows, []string{w, figure(ns("grail")), figure(ns("expr")), figure(ns("cel")), times(ratios[i])})
	}
	if rows == nil {
		return ""
	}
	return table([]string{heading, "Grail, ns", "expr, ns", "cel-go, ns", "Grail over the faster peer"}, append(rows,
		[]string{"Geometric mean", "", "", "", times(geometricMean(ratios))},
		[]string{"Worst", "", "", "", times(slices.Max(ratios))}))
}

func (r *results) scripts() string {
	luas := []string{"gopher-lua", "lua5.4", "luajit"}
	var rows [][]string
	speeds := make([][]float64, len(luas))
	for _, w := range r.rows("General") {
		ms := func(language string) float64 { return r.median("ns/op", "General", w, language) / 1e6 }
		row := []string{w, figure(ms("grail"))}
		for _, lua := range luas {
			row = append(row, figure(ms(lua)))
		}
		for i, lua := range luas {
			speed := ms(lua) / ms("grail")
			speeds[i] = append(speeds[i], speed)
			row = append(row, times(speed))
		}
		rows = append(rows, row)
	}
	if rows == nil {
		return ""
	}
	mean, worst := []string{"Geometric mean", "", "", "", ""}, []string{"Worst", "", "", "", ""}
	for _, s := range speeds {
		mean, worst = append(mean, times(geometricMean(s))), append(worst, times(slices.Min(s)))
	}
	return table([]string{"Script", "Grail, ms", "gopher-lua, ms", "Lua 5.4, ms", "LuaJIT -joff, ms",
		"Times as fast as gopher-lua", "As Lua 5.4", "As LuaJIT -joff"}, append(rows, mean, worst))
}

func (r *results) unreached() string {
	var rows [][]string
	for _, shape := range r.rows("Unreached") {
		ns := func(size string) float64 { return r.median("ns/op", "Unreached", shape, size) }
		rows = append(rows, []string{shape, figure(ns("1")), figure(ns("10")), figure(ns("100")), times(ns("100") / ns("1"))})
	}
	return table([]string{"Unreached input", "×1, ns", "×10, ns", "×100, ns", "×100 over ×1"}, rows)
}

func (r *results) goroutines() string {
	var rows [][]string
	rate := func(n string) float64 { return r.median("requests/s", "Goroutines", n) }
	plain := func(n string) float64 { return r.median("requests/s", "GoroutinesInGo", n) }
	for _, n := range r.rows("Goroutines") {
		rows = append(rows, []string{n, figure(rate(n)), times(rate(n) / rate("1")), times(plain(n) / plain("1"))})
	}
	return table([]string{"Goroutines", "Requests a second", "Over one goroutine", "The same for plain Go"}, rows)
}

func geometricMean(xs []float64) float64 {
	sum := 0.0
	for _, x := range xs {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(xs)))
}

// table is empty if it has no rows.
func table(heading []string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	line := func(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }
	var b strings.Builder
	b.WriteString(line(heading) + "|---|" + strings.Repeat("--:|", len(heading)-1) + "\n")
	for _, row := range rows {
		b.WriteString(line(row))
	}
	return b.String()
}

const missing = "–"

// figure writes one place below 100, and otherwise a whole number with its thousands marked.
func figure(x float64) string {
	if math.IsNaN(x) {
		return missing
	}
	if x < 100 {
		return fmt.Sprintf("%.1f", x)
	}
	s := fmt.Sprintf("%.0f", x)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

func times(x float64) string {
	if math.IsNaN(x) {
		return missing
	}
	return fmt.Sprintf("%.2f", x)
}
