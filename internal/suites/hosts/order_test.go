package hosts

import (
	"encoding/json"
	"math/big"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestOrderingTextFromTimesAndNumbersWarns(t *testing.T) {
	type event struct {
		Name  string
		At    time.Time
		Until *time.Time
		Total *big.Int
		Count json.Number
		From  netip.Addr
	}
	events := grail.NewInput[[]event]("events", grail.Low)
	next := grail.NewSource[time.Time]("next", grail.Low)
	policy, err := grail.NewPolicy(events, next)
	testkit.Check(err)
	for src, want := range map[string]string{
		`List.any (fun e -> e.At < "2024") events`:                                                     "time.Time",
		`List.sort_by (fun e -> e.At) events`:                                                          "time.Time",
		`List.sort (List.map (fun e -> e.Count) events)`:                                               "json.Number",
		`List.max_by (fun e -> e.Total ?? "0") events`:                                                 "big.Int",
		`let later (a : String) = max a "" in List.map (fun e -> later (e.Until ?? "")) events`:        "time.Time",
		`next () >= next ()`:                                                                           "time.Time",
		`List.sort_by (fun e -> e.Name) events`:                                                        "",
		`List.any (fun e -> e.At == "2024" || e.From < "9") events`:                                    "",
		`List.sort_by (fun e -> Time.parse e.At ?? Time.of_unix 0) events |> List.map (fun e -> e.At)`: "",
	} {
		got := harness.Compile(t, src, grail.WithPolicy(policy)).Warnings()
		if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.Contains(got[0].Message, want)) {
			t.Errorf("%s: want a warning of %q, got %v", src, want, got)
		}
	}
}
