package theorems

import (
	"slices"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/label"
)

// readers returns an observer's ways of reading whole messages, whatever labels are declared for them. The
// observer is at every address that it may see, and gets all that an output sends within its label.
func (s *subject) readers(observer label.Label) map[string]harness.Reader {
	all := map[string]harness.Reader{
		gen.Consenting: {Within: grail.Label(s.set.Tags.Format(observer.Gradual()))},
	}
	for _, e := range s.set.Entries {
		if e.By == nil {
			continue
		}
		all[e.Name] = harness.Reader{Gets: func(message grail.Result) bool {
			return slices.ContainsFunc(addressesOf(message), func(to string) bool { return gen.Addresses[to].FlowsTo(observer) })
		}}
	}
	return all
}

func addressesOf(message grail.Result) []string {
	if one, err := grail.Decode[struct {
		To string `json:"to"`
	}](message); err == nil {
		return []string{one.To}
	}
	many, err := grail.Decode[struct {
		To []string `json:"to"`
	}](message)
	if err != nil {
		panic(err)
	}
	return many.To
}
