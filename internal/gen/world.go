package gen

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// Tags are those of generated policies. No two of them are comparable.
var Tags = label.Tags{"a", "b", "c"}

// Policy generates a policy file with inputs, outputs, a source and queries.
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
			t := g.dataType(2)
			if blurred := relabel(t, 1, g.blur); !strings.Contains(blurred.String(), "..@*") { // A host cannot declare that.
				t = blurred
			}
			declare(policy.Input, "", t)
		}
		declare(policy.Input, "", g.variantType(g.label(), func() types.Type { return base(types.Int, g.label()) }))
		declare(policy.Input, "", types.NewRecord([]types.Field{{Name: "a", Type: base(types.Int, g.label())}, restField(secret().Gradual())}, low))
		lines = append(lines,
			g.declareQuery("ask", pick(g, label.High, secret()), base(types.Bool, label.Low), base(types.Bool, g.label())),
			g.declareQuery("look", g.label(), g.dataType(1), g.dataType(1)))
		for _, l := range []label.Label{label.Low, g.label(), secret()} {
			declare(policy.Output, "", g.dataType(1).At(l.Gradual()))
		}
		lines = append(lines, g.declareAudiences(secret)...)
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

// JSON returns the data for the inputs, sources and queries of a policy.
func (w World) JSON(set *policy.Set) string {
	var members []string
	for i, e := range set.Entries[policy.Publish+1:] {
		public := mix(w.Public + uint64(i)<<40)
		at := place{w, set.Tags, public, mix(public + w.Secret + 1)}
		if e.By != nil {
			members = append(members, fmt.Sprintf(`"%s@": %s`, e.Name, addressesJSON(set.Tags)))
		}
		switch e.Role {
		case policy.Input, policy.State:
			members = append(members, fmt.Sprintf("%q: %s", e.Name, at.value(e.Result)))
		case policy.Query:
			members = append(members, fmt.Sprintf("%q: %s", e.Name, at.value(e.Result)), fmt.Sprintf(`"%s()": [%s]`, e.Name, at.calls(e)))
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

// under returns the place for a value of type t, which the secret seed decides if the observer may not see it.
func (p place) under(t types.Type) place {
	if !own(t).FlowsTo(p.Observer) {
		p.public = p.secret
	}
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

// calls lists some calls of a function, so that its answer depends on its arguments.
func (p place) calls(e policy.Entry) string {
	calls := make([]string, 4)
	for i := range calls {
		args := make([]string, len(e.Params))
		for j, t := range e.Params {
			args[j] = p.child(i).child(j + 1).value(t)
		}
		calls[i] = fmt.Sprintf(`{"args": [%s], "result": %s}`, strings.Join(args, ", "), p.child(i).child(0).value(e.Result))
	}
	return strings.Join(calls, ", ")
}

func (p place) value(t types.Type) string {
	if t.Label() == label.Star {
		lattice := Lattice(len(p.tags))
		l := lattice[p.intn(len(lattice))].Gradual()
		return fmt.Sprintf(`{"label": %q, "value": %s}`, p.tags.Format(l), p.child(0).value(t.At(l)))
	}
	p = p.under(t)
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
			if f.Name != source.RestField {
				fields = append(fields, strconv.Quote(f.Name)+": "+p.child(i).value(f.Type))
			} else if rest := p.child(i).under(f.Type); rest.intn(3) > 0 {
				fields = append(fields, rest.items(rest.intn(3), f.Type.Elem(), []string{"A", "other"}))
			}
		}
		return "{" + strings.Join(fields, ", ") + "}"
	case types.Variant:
		c := casesOf(t)[p.intn(t.NumCases())]
		if c.Payload.IsZero() {
			return strconv.Quote(c.Name)
		}
		return fmt.Sprintf("{%q: %s}", c.Name, p.child(0).value(c.Payload))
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
