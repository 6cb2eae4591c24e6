package hosts

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

type (
	order struct {
		Total int    `json:"total"`
		Card  string `json:"card" grail:",label=pii"`
	}
	decision struct {
		Allow bool     `json:"allow"`
		Tags  []string `json:"tags"`
	}
	counters struct {
		N    int8 `json:"n"`
		note string
	}
)

var (
	onOrder = grail.NewEntry[order, decision]("on_order", grail.Low)
	onTick  = grail.NewEntry[struct{}, int]("on_tick", grail.Low)
	seen    = grail.NewState[counters]("seen", grail.Low)
	log     = grail.NewOutput[string]("log", grail.Low)
)

func TestEntries(t *testing.T) {
	call := func(src string, bindings ...grail.Binding) string {
		var logged grailtest.Recorder[string]
		return outcome(src, []grail.Declaration{onOrder, onTick, log}, append(bindings, log.Bind(logged.Send))...) + fmt.Sprint(logged.Values())
	}
	const both = `log "first"; let limit = 5 let on_order o = {allow = o.total < limit, tags = [], more = 1} let on_tick () = limit in log "last"; "own"`
	small, tick := onOrder.Call(order{1, "4111"}), onTick.Call(struct{}{})
	expect(t,
		call(both, small), "{allow = true, tags = []}[first]",
		call(both, tick), "5[first]",
		call(both), `"own"[first last]`,
		call(both, small, tick), "setup error: a run calls one entry at most",
		call("let on_tick _ = 1", small), "setup error: the script does not define the entry on_order",
		call("let on_tick _ = 1", grail.NewEntry[struct{}, int]("on_tick", grail.Low).Call(struct{}{})), "made from another declaration",
		call("let f () = let on_tick _ = 1 in 2", tick), "does not define the entry",
		call("let on_tick _ = 1 let on_tick _ = 2", tick), "2",
		call("let add a _ = a let on_tick = add 3", tick), "3",
		call("let rec on_tick u = if true then 4 else on_tick u", tick), "4",
		call(`let on_tick _ = fail "no"`, tick), "script:1:17: runtime error: the script failed: no",
		call("let on_tick = 1"), "script:1:5: type error: the host declares `on_tick` as an entry, so it has to be a function of one parameter",
		call("let on_tick a b = 1"), "has to be a function of one parameter",
		call(`let on_tick _ = "a"`), "script:1:17: type error: the result of `on_tick` has type `String`, but `Int` is expected",
		call("let on_order o = {allow = true}"), "the result of `on_order` has no field `tags`",
		call("let on_order (o : Int) = {allow = true, tags = [\"\"]}"), "the argument of `on_order` has type",
		call("let on_order o =\n  log o.card; {allow = true, tags = []}"), "script:2:3: type error: explicit flow from pii to low",
		call("on_tick ()"), "it is an entry, which the script defines",
	)
}

func TestAnEntrysResultIsLeftToTheClearance(t *testing.T) {
	policy, err := grail.NewPolicy(grail.Tags("pii"), onOrder, onTick, grail.Returns[bool]())
	testkit.Check(err)
	p := harness.Compile(t, `let on_order o = if o.total < 0 then fail o.card; {allow = true, tags = [o.card]}`, grail.WithPolicy(policy), grail.Strict())
	res, err := grail.Machine{}.Run(ctx, p, onOrder.Call(order{1, "4111"}))
	_, failure := grail.Machine{}.Run(ctx, p, onOrder.Call(order{-1, "4111"}))
	_, uncalled := grail.Machine{}.Run(ctx, p)
	expect(t,
		fmt.Sprint(res, err), "{allow = true, tags = [<hidden>]} <nil>",
		failure.Error(), "the details are concealed",
		uncalled.Error(), "setup error: the script has only entries",
		fmt.Sprint(p.Uses()), "[{entry on_order {card : String@pii, total : Int@low}@low -> {allow : Bool, tags : List String}}]",
		harness.ParsePolicy(t, policy.String()).String(), "entry on_tick : Unit@low -> Int\nresult Bool\n",
	)
}

func TestReturns(t *testing.T) {
	returning := []grail.Declaration{grail.Returns[decision]()}
	expect(t,
		outcome(`{allow = true@pii, tags = Json.to Json.null ?? [], more = 1}`, returning), "{allow = true, tags = []}",
		outcome(`let a = 1 in {allow = a, tags = [""]}`, returning), "script:1:14: type error: field allow of the result of the script has type `Int`",
		outcome(`let a = 1`, returning), "the result of the script has type `Unit`",
		outcome(`fail "no"`, returning), "the script failed: no",
		outcome("1", append(returning, grail.Returns[int]())), "the script's result is already declared",
	)
}

func TestStateIsWrittenOnlyOnSuccess(t *testing.T) {
	after := func(src string) string {
		place := counters{1, "kept"}
		return outcome(src, []grail.Declaration{seen, log}, seen.Bind(&place), log.Bind(harness.Discard)) + fmt.Sprint(" | ", place)
	}
	expect(t,
		after("seen := {n = !seen.n + 1}; !seen.n"), "2 | {2 kept}",
		after(`seen := {n = 5}; fail "no"`), "| {1 kept}",
		after("seen := {n = 128}"), "seen.n is out of range",
		after("seen := {n = 128}"), "| {1 kept}",
		after("seen := {n = 5}; ([(1@pii : Int)] : List Int@low)"), "| {1 kept}", // blamed only as the result is read
		after("seen := ({n = (5@pii : Int)} : {n : Int@low})"), "| {1 kept}",
		after("if true@pii then seen := {n = 5}"), "type error: implicit flow from pii to low",
		outcome("!seen", []grail.Declaration{seen}, seen.Bind(nil)), "the script uses the state seen, but nothing is bound to it",
		outcome("1", []grail.Declaration{grail.NewState[grail.Labeled[int]]("s", "*")}), "only for labelled data entering a script",
	)
}

// TestStateIsWrittenWhetherOrNotAssigned would otherwise tell the host which way a secret went.
func TestStateIsWrittenWhetherOrNotAssigned(t *testing.T) {
	list := grail.NewState[[]int]("list", "pii")
	before := []int{1}
	place := before
	expect(t, outcome("if false@pii then list := []", []grail.Declaration{list}, list.Bind(&place)), "()")
	if len(place) != 1 || &place[0] == &before[0] {
		t.Errorf("the state is %v, and should be a new slice", place)
	}
}

func TestStateAndCallsInDataFiles(t *testing.T) {
	policy := harness.ParsePolicy(t, `tags pii
entry step : Name@low -> Int
type Name = String
state counts : (Map Int)@low
state other : Decimal@pii
effect stock : String@low -> {n : Int}@low -> Int@low`)
	p := harness.Compile(t, "let step k = counts := Map.update k (fun n -> (n ?? 0) + 1) !counts; stock k {n = 1, more = 2}", grail.WithPolicy(policy))
	run := func(data string) string {
		bindings, err := policy.BindJSON([]byte(data), grail.WithEntry("step"))
		if err != nil {
			return err.Error()
		}
		res, err := grail.Machine{}.Run(ctx, p, bindings...)
		state, unsaved := json.Marshal(res.State())
		if unsaved != nil {
			return fmt.Sprint(res, " ", res.State(), " ", errors.Unwrap(unsaved))
		}
		return fmt.Sprint(res, " ", string(state), " ", grail.Reveal(err))
	}
	const calls = `"stock()": [{"args": ["a", {"n": 2}], "result": 1}, {"args": ["a", {"n": 1}], "result": 2}, {"args": ["b", {"n": 1}], "error": "down"}]`
	_, err := policy.BindJSON([]byte("{}"), grail.WithEntry("nope"))
	expect(t,
		run(`{"step": "a", `+calls+`}`), `2 {"counts":{"a":1}} <nil>`,
		run(`{"step": "c", "counts": {"c": 4}, "other": 1.50, "stock": 7, `+calls+`}`), `7 map[counts:{"c": 5} other:<hidden>] clearance error: the state other has a part`,
		run(`{"step": "b", `+calls+`}`), "hook error: the host's code for `stock` failed: down",
		run(`{"step": "c", `+calls+`}`), "the data lists no call with these arguments",
		run(`{"stock": 1}`), "the data has no member step",
		run(`{"stock()": [{"args": ["a"], "result": 1}]}`), `data:1:14: data error: data."stock()"[0].args should have one item for each parameter`,
		run(`{"stock()": [{"args": ["a", {"n": 1}]}]}`), `needs either "result" or "error"`,
		run(`{"stock()": [{"arg": []}]}`), `has a key other than`,
		fmt.Sprint(errors.Is(err, grail.ErrSetup)), "true",
	)
}

func TestAliasesInPolicyFiles(t *testing.T) {
	parsed := func(text string) string {
		p, err := grail.ParsePolicy("tags pii\n" + text)
		return fmt.Sprint(p, err)
	}
	expect(t,
		parsed("type T = {a : Int, b : Time@low} input x : T@pii input y : (List T)@low"), "x : {a : Int@pii, b : Time@low}@pii\ninput y : (List {a : Int@low, b : Time@low}@low)@low",
		parsed("type Time = Int@pii input x : Time"), "x : Int@pii",
		parsed("type T = {a : Int@pii} entry f : T@low -> T"), "-> {a : Int}",
		parsed("type T = Int input x : T"), "the outermost label of a declared type must be written",
		parsed("type T = Int@pii input x : T@low"), "already has a label",
		parsed("type T = Int@pii pure f : T -> Int"), "a pure function declares no labels",
		parsed("type T = List U type U = {t : T}"), "contains itself",
		parsed("type T = Int type T = Int"), "policy:2:19: setup error: the type `T` is already declared",
		parsed("type Order = Int input x : Ordr@low"), "did you mean `Order`?",
		parsed("result Int@low"), "a result declares a shape, and no labels",
		parsed("entry f : Int@low"), "expected the type of a function of one parameter",
		parsed("state s : (List Int@*)@low"), "takes data labelled *",
	)
}
