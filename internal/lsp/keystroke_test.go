package lsp

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// tenLines is a part of a long script, with generic functions, the library and a run-time check.
const tenLines = `// The fee for region #.
let rates# = {"NZ": 500, "AU": 900, "other": #}
let fee# country = Map.get country rates# ?? 2000
let total# (items : List {price : Int, count : Int}) =
  items |> List.filter (fun i -> i.count > 0) |> List.fold (fun sum i -> sum + i.price * i.count) 0
let discount# =
  match customer.plan with
  | "gold" -> fee# "NZ" / 2
  | _ -> if customer.age > 65 then 100 else fee# customer.name
let _ = log $"région #: {total# [{price = fee# "AU", count = 2}]}"
`

// BenchmarkKeystroke changes a line in the middle of a script of 1,000 lines. It measures from the
// client's sending the change until it has decoded the diagnostics, and the answer to any request.
func BenchmarkKeystroke(b *testing.B) {
	var halves [2]string
	for i := range 100 {
		halves[i/50] += strings.ReplaceAll(tenLines, "#", fmt.Sprint(i))
	}
	for _, k := range []struct {
		name, line, feature string
		diagnostics         int
	}{
		{"diagnostics", "let typed = discount1", "", 100},
		{"hover", "let typed = discount1", "hover", 100},
		{"names", "let typed = disc", "completion", 1},
		{"fields", "let typed = customer.", "completion", 1},
		{"unclosed", `let typed = log (String.of $"{customer.`, "completion", 1},
	} {
		b.Run(k.name, func(b *testing.B) {
			c := start(b, files{"shop.policy": shopPolicy})
			c.open("a.grail", "")
			var times []time.Duration
			for v := 2; b.Loop(); v++ {
				began := time.Now()
				c.change("a.grail", v, halves[0]+k.line+"\n"+halves[1])
				switch at := c.at("a.grail", 500, len(k.line)); {
				case k.feature == "hover" && ask[*hover](c, k.feature, at) == nil,
					k.feature == "completion" && len(ask[completionList](c, k.feature, at).Items) == 0:
					b.Fatal("there is no answer")
				}
				if got := c.await("a.grail", version(v)); len(got) < k.diagnostics {
					b.Fatalf("got %+v", got)
				}
				times = append(times, time.Since(began))
			}
			slices.Sort(times)
			b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "p99-ms")
		})
	}
}
