package main

import (
	"math"
	"slices"
)

// These entrants run a script in Grail with no secret, with a secret in all its data, and with a
// secret that touches only its result.
const noSecret, secretData, secretResult = "grail", "grail-secret-data", "grail-secret-result"

// summary gives the headline figures, and leaves out those whose benchmarks did not run. Its
// figures for scripts cover all of them, including those that gain least.
func (r *results) summary() string {
	var rows [][]string
	add := func(measure string, reduce func([]float64) float64, figures ...float64) {
		if len(figures) > 0 && !math.IsNaN(reduce(figures)) {
			rows = append(rows, []string{measure, times(reduce(figures))})
		}
	}
	scripts := []string{"General", "LeastGain"}
	overGopherLua := r.ratios(scripts, "gopher-lua", secretData)
	add("Scripts with a secret in all their data: speed over gopher-lua, geometric mean", geometricMean, overGopherLua...)
	add("The same, on the worst script", slices.Min, overGopherLua...)
	add("The same, over Lua 5.4 in C", geometricMean, r.ratios(scripts, "lua5.4", secretData)...)
	add("Their time over that of the same scripts with no secret", geometricMean, r.ratios(scripts, secretData, noSecret)...)
	add("The same, when the secret touches only the result", geometricMean, r.ratios(scripts, secretResult, noSecret)...)

	const overPeers = ": time over the faster of expr and cel-go, geometric mean"
	labelled := r.ratios([]string{"Labelled"}, "grail", "expr", "cel")
	add("Requests on labelled Go data that give a string, a record or a list"+overPeers, geometricMean, labelled...)
	add("The same, on the worst request", slices.Max, labelled...)
	add("Memory held by a compiled one-line rule, KB", slices.Max, r.median("B/rule", "Held", "grail")/1000)
	add("Requests that give a bool"+overPeers, geometricMean, r.ratios([]string{"Request"}, "grail", "expr", "cel")...)
	add("Compiling a one-line rule: time over expr", slices.Max,
		r.median("ns/op", "Request", "compile", "grail")/r.median("ns/op", "Request", "compile", "expr"))
	return table([]string{"Measure", "Figure"}, rows)
}

// secretScripts compares scripts that have a secret in their data with Lua, and with themselves without it.
func (r *results) secretScripts(benchmark, heading string) string {
	benchmarks := []string{benchmark}
	columns := [][]float64{
		r.ratios(benchmarks, "gopher-lua", secretData),
		r.ratios(benchmarks, "lua5.4", secretData),
		r.ratios(benchmarks, secretData, noSecret),
		r.ratios(benchmarks, secretResult, noSecret),
	}
	var rows [][]string
	ran := false
	for i, w := range r.rows(benchmark) {
		ms := func(entrant string) float64 { return r.median("ns/op", benchmark, w, entrant) / 1e6 }
		ran = ran || !math.IsNaN(ms(secretData))
		row := []string{w, figure(ms(secretData)), figure(ms(secretResult)), figure(ms(noSecret))}
		for _, column := range columns {
			row = append(row, times(column[i]))
		}
		rows = append(rows, row)
	}
	if !ran {
		return ""
	}
	mean := []string{"Geometric mean", "", "", ""}
	for _, column := range columns {
		mean = append(mean, times(geometricMean(column)))
	}
	return table([]string{heading, "Secret data, ms", "Secret result, ms", "No secret, ms", "Secret data: times as fast as gopher-lua",
		"As Lua 5.4", "Secret data over no secret", "Secret result over no secret"}, append(rows, mean))
}

func (r *results) held() string {
	var rows [][]string
	for _, language := range r.rows("Held") {
		rows = append(rows, []string{language, figure(r.median("B/rule", "Held", language))})
	}
	return table([]string{"A compiled one-line rule in", "Bytes held"}, rows)
}
