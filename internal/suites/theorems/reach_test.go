package theorems

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"pgregory.net/rapid"
)

// TestGeneratorReach checks that the properties are tried on programs that matter.
// Its sample is fixed, whatever the flags say.
func TestGeneratorReach(t *testing.T) {
	testkit.SkipUnlessThorough(t)
	t.Parallel()
	const programs = 4000
	fired, seen, counts := map[eval.Rule]bool{}, map[string]bool{}, map[string]int{}
	sample := rapid.Custom(func(t *rapid.T) bool {
		s := drawSubject(t)
		survey(reflect.ValueOf(harness.Parse(t, s.Source)), seen)
		for f := range lib.All() { // those that are written in Grail leave no trace in a term
			seen[f.Name] = seen[f.Name] || f.Written != nil && strings.Contains(s.Source, f.Name+" ")
		}
		traits := map[string]bool{
			"imports a module":              s.Module != "",
			"matches a variant":             strings.Contains(s.Source, "| #"),
			"has an open record":            strings.Contains(s.Source, "..@"),
			"calls a query":                 strings.Contains(s.Source, "(ask ") || strings.Contains(s.Source, "(look "),
			"has a generic function":        genericFunction.MatchString(s.Source),
			"has a long chain of casts":     longChain.MatchString(s.Source),
			"has a reference to a function": strings.Contains(s.Source, "(ref (fun") || refToFunction.MatchString(s.Source),
		}
		tr := s.open(t)
		tr.Stepper = true
		tr.Visit = func(m *eval.Machine, rules []eval.Rule) {
			for _, r := range rules {
				fired[r] = true
			}
			redex, prot := innermost(m.Term)
			switch redex := redex.(type) {
			case *cast.Prim:
				seen[redex.Call.Func.Name] = true
			case *cast.Loop:
				seen[redex.Func.Name] = true
			case *cast.App:
				traits["passes a function"] = traits["passes a function"] || redex.Param.Kind().String() == "function"
			}
			if len(rules) > 0 && prot != nil {
				rule := string(rules[0])
				traits["branches on a secret"] = traits["branches on a secret"] || strings.HasPrefix(rule, "if") && prot.Label != label.Low
				traits["assigns under a secret"] = traits["assigns under a secret"] || strings.HasPrefix(rule, "assign") && prot.PC.Level() != label.Low
			}
		}
		o := tr.Run(s.program)
		traits["finishes"] = true
		for trait, has := range traits {
			if has && o.Finished() {
				counts[trait]++
			}
		}
		if o.Kind == grail.ErrBlame {
			counts["is blamed"]++
		}
		return true
	})
	for seed := range programs {
		sample.Example(seed)
	}

	for _, r := range eval.Rules() {
		if !fired[r] {
			t.Errorf("the rule %s never fired", r)
		}
	}
	want := strings.Fields("Var Literal Fun App Chain Prefix Assign If Block Ann List None Record Field Match For Let Alias Do " +
		"Cases OptionalField Map Interpolation NamePattern LiteralPattern OptionPattern ListPattern RecordPattern OrPattern Guard ?? " +
		"Variant VariantPattern Without Open Rec Base + - * / % == != < <= > >= && || |> not ! ref some fail")
	for f := range lib.All() {
		want = append(want, f.Name)
	}
	for _, name := range want {
		if !seen[name] {
			t.Errorf("%s was never reached", name)
		}
	}
	// All but the last count only programs that go on to finish.
	for trait, least := range map[string]int{
		"finishes": 80, "branches on a secret": 50, "assigns under a secret": 15, "passes a function": 3,
		"has a reference to a function": 5, "has a long chain of casts": 15, "is blamed": 4,
		"imports a module": 4, "has a generic function": 15, "matches a variant": 15, "has an open record": 15, "calls a query": 10,
	} {
		share := 100 * counts[trait] / programs
		if t.Logf("%3d%% %s", share, trait); share < least {
			t.Errorf("that should be at least %d%%", least)
		}
	}
}

var (
	genericFunction = regexp.MustCompile(`let x\d+( x\d+)+ =`)
	longChain       = regexp.MustCompile(`( : \w+@(\w+|\*|\{[^}]*\})){5}`)
	refToFunction   = regexp.MustCompile(`\(Ref \(\w+@\S+ -\[`)
)

// survey records the kinds of node and the operators in a syntax tree.
func survey(v reflect.Value, seen map[string]bool) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		survey(v.Elem(), seen)
	case reflect.Slice:
		for i := range v.Len() {
			survey(v.Index(i), seen)
		}
	case reflect.Struct:
		seen[v.Type().Name()] = true
		for i := range v.NumField() {
			switch name := v.Type().Field(i).Name; {
			case name == "Op":
				seen[fmt.Sprint(v.Field(i))] = true
			case (name == "Rec" || name == "Base" || name == "Guard" || name == "Open") && !v.Field(i).IsZero():
				seen[name] = true
			}
			survey(v.Field(i), seen)
		}
	}
}

// innermost returns the part of t that reduces next, and the nearest prot that is
// or holds it.
func innermost(t cast.Term) (redex cast.Term, nearest *cast.Prot) {
	for redex != t {
		redex = t
		parts, operands := cast.Parts(t)
		if p, ok := t.(*cast.Prot); ok {
			nearest, operands = p, 1
		}
		for _, part := range parts[:operands] {
			if !cast.IsValue(part) {
				t = part
				break
			}
		}
	}
	return redex, nearest
}
