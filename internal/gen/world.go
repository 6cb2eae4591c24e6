package gen

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// Tags are those of generated policies. No two of them are comparable.
var Tags = label.Tags{"a", "b", "c"}

// Policy generates a policy file with inputs, outputs and a source.
func Policy() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		set := policy.NewSet()
		set.Tags = Tags
		g := newGenerator(t, set, false)
		var lines []string
		declare := func(role, effect string, t types.Type) {
			lines = append(lines, fmt.Sprintf("%s %s%d%s : %s", role, role[:2]+"_", len(lines), effect, t.Format(Tags)))
		}
		// One secret of each everyday shape, so that programs have some to reach for.
		secret := func() label.Label { return pick(g, g.lattice[1:]...) }
		for _, k := range []types.Kind{types.Bool, types.Bool, types.Int, types.String} {
			declare(policy.Input, "", base(k, secret()))
		}
		declare(policy.Input, "", container(types.List, base(types.Int, secret()), label.Low))
		declare(policy.Input, "", container(types.List, base(types.Bool, g.label()), g.label()))
		declare(policy.Input, "", container(types.Option, base(types.Int, label.Low), secret()))
		if g.chance(30) {
			g.stars = 30
		}
		for range 2 {
			declare(policy.Input, "", relabel(g.dataType(2), 1, g.blur))
		}
		for _, l := range []label.Label{label.Low, g.label(), secret()} {
			declare(policy.Output, "", g.dataType(1).At(l.Gradual()))
		}
		yields := g.dataType(1)
		declare(policy.Source, "["+Tags.Format((own(yields)&g.label()).Gradual())+"]", yields)
		return "tags " + strings.Join(Tags, ", ") + "\n" + strings.Join(lines, "\n")
	})
}

// State generates more lines for such a file, which declare state. Its types are those that JSON
// gives back as they were.
func State() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) (lines string) {
		set := policy.NewSet()
		set.Tags = Tags
		g := newGenerator(t, set, false)
		for i := range 3 {
			content := g.dataType(min(i, 1))
			if content.Has(types.Float) || content.Has(types.Option) || content.Has(types.String) || content.Has(types.Json) {
				content = base(types.Bool, own(content))
			}
			lines += fmt.Sprintf("\nstate st_%d : %s", i, content.Format(Tags))
		}
		return lines
	})
}

// A World is the data of one run.
type World struct {
	// Public alone decides all that flows to Observer, and with Secret all else. So
	// Observer cannot tell apart two Worlds that differ only in Secret.
	Public, Secret uint64
	Observer       label.Label
}

// JSON returns the data for the inputs and sources of a policy.
func (w World) JSON(set *policy.Set) string {
	var members []string
	for i, e := range set.Entries[policy.Publish+1:] {
		public := mix(w.Public + uint64(i)<<40)
		at := place{w, set.Tags, public, mix(public + w.Secret + 1)}
		switch e.Role {
		case policy.Input, policy.State:
			members = append(members, fmt.Sprintf("%q: %s", e.Name, at.value(e.Result)))
		case policy.Source:
			members = append(members, fmt.Sprintf("%q: [%s]", e.Name, at.items(12, e.Result, nil)))
		}
	}
	return "{" + strings.Join(members, ",\n") + "}"
}

// A place is a part of the data, with its own pair of seeds.
type place struct {
	World
	tags           label.Tags
	public, secret uint64
}

func (p place) child(i int) place {
	p.public, p.secret = mix(p.public+uint64(i)+1), mix(p.secret+uint64(i)+1)
	return p
}

func (p place) intn(n int) int { return int(mix(p.public) % uint64(n)) }

func (p place) items(n int, t types.Type, keys []string) string {
	items := make([]string, n)
	for i := range items {
		if items[i] = p.child(i).value(t); keys != nil {
			items[i] = strconv.Quote(keys[i]) + ": " + items[i]
		}
	}
	return strings.Join(items, ", ")
}

func (p place) value(t types.Type) string {
	if t.Label() == label.Star {
		lattice := Lattice(len(p.tags))
		l := lattice[p.intn(len(lattice))].Gradual()
		return fmt.Sprintf(`{"label": %q, "value": %s}`, p.tags.Format(l), p.child(0).value(t.At(l)))
	}
	if !own(t).FlowsTo(p.Observer) {
		p.public = p.secret
	}
	switch t.Kind() {
	case types.Bool:
		return strconv.FormatBool(p.intn(2) == 0)
	case types.Int:
		return strconv.Itoa(p.intn(6) - 1)
	case types.Float:
		return fmt.Sprint(p.intn(6)-1, ".5")
	case types.String:
		text, _ := json.Marshal(words[p.intn(len(words))]) // a string always encodes
		return string(text)
	case types.Decimal:
		return []string{"1.5", "1.50", "0", `"-2"`}[p.intn(4)]
	case types.Time:
		return []string{`"1970-01-01T00:00:00Z"`, `"2024-05-15T12:00:00+02:00"`, `"2024-05-15T10:00:00Z"`}[p.intn(3)]
	case types.Json:
		return []string{`{"a": 1}`, `{"a": {"a": "b"}, "b": [1]}`, "2", `"a"`, "[true]"}[p.intn(5)]
	case types.List:
		return "[" + p.items(p.intn(4), t.Elem(), nil) + "]"
	case types.Map:
		return "{" + p.items(p.intn(3), t.Elem(), words[p.child(9).intn(3):]) + "}"
	case types.Record:
		var fields []string
		for i, f := range t.Fields() {
			fields = append(fields, strconv.Quote(f.Name)+": "+p.child(i).value(f.Type))
		}
		return "{" + strings.Join(fields, ", ") + "}"
	case types.Option:
		// JSON writes some () and some none as it does none, so with those inside, a
		// secret would show in the option's own structure.
		if k := t.Elem().Kind(); p.intn(2) > 0 && k != types.Unit && k != types.Option {
			return p.child(0).value(t.Elem())
		}
	case types.Never, types.Unit, types.Fun, types.Ref:
		// They are written as null.
	}
	return "null"
}
