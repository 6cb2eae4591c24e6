package gen

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Addresses has the label of each address in a generated world. Any other text is a low address. They are
// among the strings that programs and data have anyway.
var Addresses = map[string]label.Label{"": label.Low, "a": 1, "b": 2, "ab": 3, "12": 7, "é": label.High}

// Consenting is the output of a generated policy that can be narrowed to any label.
const Consenting = "consenting"

// declareAudiences returns the lines of a policy file for that output, and for two that have addresses.
func (g *generator) declareAudiences(secret func() label.Label) []string {
	name := func(l label.Label) string { return Tags.Format(l.Gradual()) }
	own := pick(g, label.Low, label.Low, g.label())
	lines := []string{fmt.Sprintf("output %s : {a : Int, b : (Option Int)@%s, c : List {a : Option {a : Bool, b : Option Bool@%s}}}@%s",
		Consenting, name(own|secret()), name(own|secret()), name(own))}
	for i, to := range []string{"(List String)", "String"} {
		own, most := pick(g, label.High, g.label()), pick(g, label.High, label.High, secret())
		body := pick(g, base(types.Int, label.Low), g.dataType(i)).Uniform((own | most).Gradual())
		lines = append(lines, fmt.Sprintf("output post_%d : {to : %s@%s, body : %s}@%s by to", i, to, name(own|most), body.Format(Tags), name(own)))
	}
	return lines
}

// addressesJSON returns the labels of the addresses as a data file has them.
func addressesJSON(tags label.Tags) string {
	written := map[string]string{}
	for address, l := range Addresses {
		written[address] = tags.Format(l.Gradual())
	}
	text, _ := json.Marshal(written) // A map of strings always encodes.
	return string(text)
}

// delivery calls an output that has addresses, or returns "" if there is none to call under the PC. It keeps to
// the declared labels. If it cheats, it pays no heed to those of the addresses.
func (g *generator) delivery() string {
	channels := slices.DeleteFunc(slices.Clone(g.set.Entries), func(e policy.Entry) bool { return e.By == nil || !g.pc.FlowsTo(e.Effect) })
	if len(channels) == 0 {
		return ""
	}
	g.addressed = true
	channel, cheating := pick(g, channels...), g.cheat(50)
	to, _ := channel.Params[0].Field("to")
	body, _ := channel.Params[0].Field("body")
	sent := g.label() & own(body)
	if cheating {
		sent = own(body)
	}
	address := func(honest bool) string {
		readers := slices.DeleteFunc(slices.Sorted(maps.Keys(Addresses)), func(address string) bool {
			return honest && !sent.Join(g.pc).FlowsTo(Addresses[address])
		})
		first, second := strconv.Quote(pick(g, readers...)), strconv.Quote(pick(g, readers...))
		if g.chance(60) {
			return first
		}
		return fmt.Sprintf("(if %s then %s else %s)", g.secretOr(base(types.Bool, sent)), first, second)
	}
	addresses := []string{address(!cheating)}
	format := "(%s {to = %s, body = %s})"
	if to.Kind() == types.List { // Just one of the two is at fault.
		addresses, format = slices.Insert(addresses, g.intn(2), address(true)), "(%s {to = [%s], body = %s})"
	}
	return fmt.Sprintf(format, channel.Name, strings.Join(addresses, ", "), g.secretOr(body.Uniform(pick(g, sent, sent, label.Low).Gradual())))
}

// secretOr returns a secret variable that fits a type, or if there is none, any term that does.
func (g *generator) secretOr(want types.Type) string {
	if v, ok := g.find(func(t types.Type) bool { return t.Kind().IsBase() && own(t) != label.Low && fits(t, want) }); ok && g.chance(70) {
		return v.name
	}
	return g.exactly(want)
}
