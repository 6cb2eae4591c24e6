package limits

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// wantNearlyLinear fails unless eight times the size takes less than twelve times the steps.
func wantNearlyLinear(t *testing.T, name string, steps func(n int) int64) {
	t.Helper()
	few, many := steps(2000), steps(16_000)
	t.Logf("%s: %d steps for each of 16,000", name, many/16_000)
	if many > 12*few {
		t.Errorf("%s: %d steps, and for eight times the size %d", name, few, many)
	}
}

// stepsWith returns the steps that a script takes with a value for its input x.
func stepsWith[T any](t *testing.T, src string, value T) int64 {
	t.Helper()
	x := grail.NewInput[T]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("a"), x)
	testkit.Check(err)
	steps, err := harness.Probe.Steps(ctx, grail.Machine{Clearance: grail.High}, harness.Compile(t, src, grail.WithPolicy(policy)), x.Bind(value))
	if err != nil {
		t.Fatalf("%s: %v", src, grail.Reveal(err))
	}
	return steps
}

func TestWalkingAStringIsNotQuadratic(t *testing.T) {
	const shrink = `let rec go (s : String) : Int = if String.length s == 0 then 0 else go (%s) in go x`
	for name, src := range map[string]string{
		"indexing":     `List.count (fun i -> String.slice i (i + 1) x == "a") (List.range 0 (String.length x))`,
		"backwards":    `let rec go (i : Int) : Int = if i > String.length x then 0 else (String.slice (String.length x - i) (String.length x - i + 1) x; go (i + 1)) in go 0`,
		"many strings": `let all = List.map (fun i -> x + String.of i) (List.range 0 12) in for i in List.range 0 (String.length x) do for s in all do String.slice i (i + 1) s done done`,
		"the rest":     fmt.Sprintf(shrink, `String.slice 1 (String.length s) s`),
		"the start":    fmt.Sprintf(shrink, `String.slice 0 (String.length s - 1) s`),
		"trim":         fmt.Sprintf(shrink, `String.trim (String.slice 1 99999999 s)`),
		"trim_prefix":  fmt.Sprintf(shrink, `String.trim_prefix (String.slice 0 1 s) s`),
		"trim_suffix":  fmt.Sprintf(shrink, `String.trim_suffix (String.slice (String.length s - 1) 99999999 s) s`),
		"appending":    `List.fold (fun s c -> if String.length s % 80 == 0 then s + "\n" + c else s + c) "" (String.split "" x)`,
	} {
		for _, unit := range []string{"a ", "é𐐀", "\xf0\x9f"} {
			wantNearlyLinear(t, fmt.Sprintf("%s of %q", name, unit), func(n int) int64 { return stepsOn(t, src, strings.Repeat(unit, n)) })
		}
	}
}

func TestComparingWithTheEmptyListIsNotQuadratic(t *testing.T) {
	for name, list := range map[string][2]string{
		"an input":       {"Int@low", `x`},
		"secret items":   {"Int@a", `List.map (fun i -> i * 1@a) x`},
		"unknown labels": {"Int", `List.map (fun i -> if i % 2 == 0 then (i * 1@a : Int) else (i : Int)) x`},
		"a waiting cast": {"Int@a", `(List.map (fun i -> (i * 1@a : Int)) x : List Int)`},
		"records":        {"{s : String, t : List Int}", `List.map (fun i -> {s = "a"@a, t = [i]}) x`},
		"a rope":         {"Int", `List.fold (fun (xs : List Int) i -> List.concat [(i * 1@a : Int)] xs) [] x`},
	} {
		for use, loop := range map[string]string{
			"dropping": `let rec go (xs : List T) : Bool = if xs == [] then true else go (List.drop 1 xs) in go all`,
			"taking":   `let rec go (xs : List T) : Bool = if [] != xs then go (List.take (List.length xs - 1) xs) else true in go all`,
			"pushing":  `List.fold (fun (xs : List T) item -> if xs == [] then [item] else List.push item xs) [] all == []`,
		} {
			src := fmt.Sprintf("type T = %s in let all = %s in %s", list[0], list[1], loop)
			wantNearlyLinear(t, use+" "+name, func(n int) int64 { return stepsWith(t, src, make([]int, n)) })
		}
	}
}

func TestChangingAJsonOrAListIsNotQuadratic(t *testing.T) {
	const each = `let keys = List.map String.of (List.range 0 (Map.size (Json.to x.big ?? Map.empty))) in List.fold (fun (j : Json) k -> %s) %s keys |> Json.encode`
	for name, src := range map[string]string{
		"set":         fmt.Sprintf(each, `Json.set k 1 j`, "Json.null"),
		"counting":    fmt.Sprintf(each, `Json.set k ((Json.to (Json.get k j) ?? 0) + 1) j`, "x.big"),
		"remove":      fmt.Sprintf(each, `if Json.has k j then Json.remove k j else fail k`, "x.big"),
		"nested set":  fmt.Sprintf(each, `Json.set "big" (Json.set k 1 j.big) j`, "x"),
		"set_path":    fmt.Sprintf(each, `Json.set_path ["a", "b", k] 1 j`, "x"),
		"remove_path": fmt.Sprintf(each, `Json.remove_path ["big", k] j`, "x"),
		"List.set":    `let xs = Map.keys (Json.to x.big ?? Map.empty) in List.fold (fun ys i -> List.set i "" ys) xs (List.range 0 (List.length xs))`,
	} {
		wantNearlyLinear(t, name, func(n int) int64 {
			big := map[string]any{}
			for i := range n {
				big[fmt.Sprint(i)] = nil
			}
			return stepsWith[any](t, src, map[string]any{"big": big})
		})
	}
}

func TestLoopsDoNotHoldWhatTheyHaveDropped(t *testing.T) {
	const turns = `let rec go (i : Int) (x : %s) : Int = if i == 30000 then 0 else go (i + 1) (%s) in go 0 (%s)`
	for _, src := range []string{
		fmt.Sprintf(turns, "Json", `Json.remove (String.of (i - 50)) (Json.set (String.of i) i x)`, "Json.null"),
		fmt.Sprintf(turns, "Int", `String.length (String.repeat (600 + i % 2) "é")`, "0"),
		fmt.Sprintf(turns, "Bool", `List.map (fun k -> {k}) (List.range 0 (40 + i % 2)) == []`, "true"),
	} {
		if _, err := (grail.Machine{Limits: grail.Limits{Memory: 256 << 10}}).Run(ctx, harness.Compile(t, src)); err != nil {
			t.Errorf("%s: %v", src, err)
		}
	}
}

func TestAChangedJsonNestsNoDeeperThanAnother(t *testing.T) {
	const src = `let big = List.fold (fun (j : Json) i -> Json.set (String.of i) i j) Json.null (List.range 0 40)
		let path n = List.map String.of (List.range 0 n) in Json.kind (%s)`
	for use, want := range map[string]error{
		`Json.set_path (path 1000) 1 Json.null`:                                        nil,
		`Json.set_path (path 1001) 1 Json.null`:                                        grail.ErrNestingLimit,
		`Json.of (Json.set_path (path 999) big Json.null)`:                             nil,
		`Json.set_path (path 1000) big Json.null`:                                      grail.ErrNestingLimit,
		`Json.set "a" (Json.set_path (path 999) big Json.null |> Json.remove "0") big`: nil,
	} {
		if _, err := (grail.Machine{}).Run(ctx, harness.Compile(t, fmt.Sprintf(src, use))); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", use, err, want)
		}
	}
}

func TestARowOfCSVIsBounded(t *testing.T) {
	for src, want := range map[string]string{
		`String.repeat 1048575 "a" + "\nb"`: "true",
		`String.repeat 1048576 "a" + "\nb"`: "false",
		`String.repeat 9999999 "a"`:         "false",
		`String.repeat 300000 "abcd\n"`:     "true",
	} {
		got, err := (grail.Machine{}).Run(ctx, harness.Compile(t, "Option.is_some (Csv.parse ("+src+"))"))
		if err != nil || got.String() != want {
			t.Errorf("%s: got %v, %v; want %s", src, got, err, want)
		}
	}
}
