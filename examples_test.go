package grail_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
)

var ctx = context.Background()

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func Example_leak() {
	type Customer struct {
		Age int `grail:"age,label=pii"`
	}
	customer := grail.NewInput[Customer]("customer", grail.Low)
	log := grail.NewOutput[string]("log", grail.Low)
	policy, _ := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), customer, log)

	_, err := grail.Compile(`if customer.age >= 65 then log "senior"`, grail.WithPolicy(policy))
	fmt.Println(err)
	// Output:
	// script:1:28: type error: implicit flow from pii to low: `log` may only be called under low, but is called under a condition labelled pii
	//   1 | if customer.age >= 65 then log "senior"
	//     |                            ^^^^^^^^^^^^
	// script:1:4: note: the host labels `customer.age` pii
	//   1 | if customer.age >= 65 then log "senior"
	//     |    ^^^^^^^^^^^^
	// script:1:4: note: this condition raised the PC
	//   1 | if customer.age >= 65 then log "senior"
	//     |    ^^^^^^^^^^^^^^^^^^
	// hint: the host declares `log`, and calling it at all is visible at low; call it outside the condition, or have the host give it the label `pii`
}

func ExampleLabelOf() {
	fmt.Println(grail.LabelOf("pii").Join(grail.Low, "{finance, pii}"), grail.LabelOf(), grail.High.Join("pii"))
	// Output:
	// {finance, pii} low high
}

func ExampleWithhold() {
	distance := grail.NewPure[func(string, string) float64]("Geo.distance")
	policy, err := grail.NewPolicy(distance,
		grail.Doc("Geo.distance", "The distance between two cities.\nIt is in kilometres."),
		grail.Withhold("Regex", "String.matches", "publish"))
	check(err)
	fmt.Print(policy)

	_, err = grail.Compile(`Regex.quote "a"`, grail.WithPolicy(policy))
	fmt.Println(err)
	// Output:
	// withhold Regex, String.matches, publish
	// /// The distance between two cities.
	// /// It is in kilometres.
	// pure Geo.distance : String -> String -> Float
	// script:1:1: type error: the host withholds `Regex.quote` from scripts
	//   1 | Regex.quote "a"
	//     | ^^^^^^^^^^^
}

func Example() {
	type Customer struct {
		Plan string `grail:"plan"`
		Age  int    `grail:"age,label=pii"`
	}
	customer := grail.NewInput[Customer]("customer", grail.Low)
	log := grail.NewOutput[string]("log", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), customer, log)
	check(err)

	prog, err := grail.Compile(`log customer.plan; if customer.age >= 65 then 20 else 0`, grail.WithPolicy(policy))
	check(err)

	m := grail.Machine{Clearance: "pii", Atomic: true}
	res, err := m.Run(ctx, prog, customer.Bind(Customer{"gold", 70}), log.Bind(grail.ToWriter[string](os.Stdout)))
	check(err)
	discount, err := grail.Decode[int](res)
	check(err)
	fmt.Println(discount)
	// Output:
	// gold
	// 20
}

func ExampleNewPolicy() {
	initial := grail.NewPure[func(string) string]("initial")
	stock := grail.NewEffect[func(context.Context, string) (int, error)]("stock",
		grail.Signature{Params: []grail.Label{grail.Low}, Result: grail.Low})
	adult := grail.NewDeclassifier[func(int) bool]("adult",
		grail.Signature{Params: []grail.Label{"pii"}, Result: grail.Low})
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), initial, stock, adult)
	check(err)
	fmt.Print(policy)
	// Output:
	// tags pii
	// pure initial : String -> String
	// effect stock : String@low -> Int@low
	// declassifier adult : Int@pii -> Bool@low
}

func ExampleResult() {
	prog, err := grail.Compile(`{open = 1, secret = 2@high}`)
	check(err)
	res, err := grail.Machine{}.Run(ctx, prog)
	check(err)
	fmt.Println(res, res.Type())
	// Output:
	// {open = 1, secret = <hidden>} {open : Int@low, secret : Int@high}@low
}

func ExampleReveal() {
	prog, err := grail.Compile(`let s : Bool = user-input () in (s : Bool@low)`)
	check(err)
	m := grail.Machine{UserInput: func(context.Context) (bool, error) { return true, nil }}
	_, err = m.Run(ctx, prog)
	fmt.Println(err)

	var e *grail.Error
	if errors.Is(err, grail.ErrBlame) && errors.As(grail.Reveal(err), &e) {
		fmt.Println(e.Span, e.Flow.From, e.Flow.To)
	}
	// Output:
	// grail: the run failed; how and where could reveal secrets, so the details are concealed (see grail.Reveal)
	// 1:33-1:47 high low
}

func Example_differences() {
	age := grail.NewInput[int]("age", "pii")
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), age)
	check(err)
	prog, err := grail.Compile(`if age > 60 then fail "old"; 1`, grail.WithPolicy(policy))
	check(err)
	found, err := grailtest.Differences(ctx, grail.Machine{}, prog, []grail.Binding{age.Bind(30)}, []grail.Binding{age.Bind(70)})
	check(err)
	for _, d := range found {
		fmt.Println(d.What)
	}
	// Output:
	// result
	// error
}

func ExampleBinding_Within() {
	type Visit struct {
		Page  string  `json:"page"`
		Email *string `json:"email" grail:",label=email"`
	}
	track := grail.NewOutput[Visit]("track", grail.Low)
	ads := grail.NewOutput[string]("ads", "ads")
	policy, err := grail.NewPolicy(grail.Tags("email", "ads"), track, ads)
	check(err)
	prog, err := grail.Compile(`track {page = "/tea", email = some "ann@example.com"}; ads "likes tea"`, grail.WithPolicy(policy))
	check(err)

	for _, consent := range []grail.Label{grail.LabelOf("email", "ads"), grail.Low} {
		var visits grailtest.Recorder[Visit]
		var interests grailtest.Recorder[string]
		_, err = grail.Machine{}.Run(ctx, prog, track.Bind(visits.Send).Within(consent), ads.Bind(interests.Send).Within(consent))
		check(err)
		fmt.Println(visits.Values()[0].Email != nil, interests.Values())
	}
	// Output:
	// true [likes tea]
	// false []
}

func ExampleBinding_Audience() {
	type Mail struct {
		To   string `json:"to"`
		Body string `json:"body"`
	}
	notes := grail.NewInput[[]grail.Labeled[string]]("notes", grail.Low)
	mail := grail.NewOutput[Mail]("mail", "{mine, others}").By("to")
	policy, err := grail.NewPolicy(grail.Tags("mine", "others"), notes, mail)
	check(err)
	prog, err := grail.Compile(`for note in notes do mail {to = "ann@example.com", body = note} done`, grail.WithPolicy(policy))
	check(err)

	const user = "ann@example.com" // This run is for her.
	var labelled []grail.Labeled[string]
	for _, note := range []struct{ owner, text string }{{user, "buy tea"}, {"bo@example.com", "see doctor"}} {
		label := grail.Label("others")
		if note.owner == user {
			label = "mine"
		}
		labelled = append(labelled, grail.Labeled[string]{Value: note.text, Label: label})
	}
	audience := func(_ context.Context, address string) (grail.Label, error) {
		if address == user {
			return "mine", nil
		}
		return grail.Low, nil
	}
	var sent grailtest.Recorder[Mail]
	_, err = grail.Machine{}.Run(ctx, prog, notes.Bind(labelled), mail.Bind(sent.Send).Audience(audience))
	fmt.Println(sent.Values(), err != nil)
	// Output:
	// [{ann@example.com buy tea}] true
}

func ExampleMachine_atomic() {
	pin := grail.NewInput[int]("pin", grail.High)
	log := grail.NewOutput[int]("log", grail.Low)
	policy, err := grail.NewPolicy(grail.StandardTypes(), pin, log)
	check(err)
	prog, err := grail.Compile(`for i in List.range 0 10 do log i; if i == pin then fail "" done`, grail.WithPolicy(policy))
	check(err)
	for _, atomic := range []bool{false, true} {
		var seen grailtest.Recorder[int]
		_, err := grail.Machine{Atomic: atomic}.Run(ctx, prog, pin.Bind(3), log.Bind(seen.Send))
		fmt.Println(seen.Values(), err != nil)
	}
	// Output:
	// [0 1 2 3] true
	// [] true
}

// try runs a script with a secret that is true, and says how it ended.
func try(src string) {
	m := grail.Machine{
		UserInput: func(context.Context) (bool, error) { return true, nil },
		Publish: func(_ context.Context, b bool) error {
			fmt.Println("published", b)
			return nil
		},
	}
	prog, err := grail.Compile(src)
	if err == nil {
		_, err = m.Run(ctx, prog)
	}
	if e := (*grail.Error)(nil); errors.As(grail.Reveal(err), &e) {
		fmt.Printf("%s at %v: %+v\n", string(e.Kind), e.Span, *e.Flow)
	} else {
		fmt.Println("finished")
	}
}

// With specific labels, leaks are type errors (§2.1 of the paper).
func Example_static() {
	try(`let fconst = fun (b : Bool@high) -> false in publish (fconst (user-input ()))`)
	try(`let fid = fun (b : Bool@low) -> b in publish (fid (user-input ()))`)
	try(`let flip : Bool@high -> Bool@low = fun b -> if b then false else true in publish (flip (user-input ()))`)
	// Output:
	// published false
	// finished
	// type error at 1:47-1:66: {Implicit:false From:high To:low}
	// type error at 1:36-1:70: {Implicit:true From:high To:low}
}

// With *, the same leaks are stopped at run time (§2.1).
func Example_gradual() {
	try(`let fconst = fun (b : Bool@*) -> false in publish (fconst (user-input ()))`)
	try(`let fid = fun (b : Bool@*) -> b in publish (fid (user-input ()))`)
	try(`let flip : Bool@* -> Bool@low = fun b -> if b then false else true in publish (flip (user-input ()))`)
	// Output:
	// published false
	// finished
	// blame at 1:36-1:65: {Implicit:false From:high To:low}
	// blame at 1:33-1:67: {Implicit:true From:high To:low}
}

// A secret may decide a write to a secret cell, but not to a public one (§2.2).
func Example_references() {
	try(`let input : Bool@* = user-input () in let a = ref@low true in
(if input then a := false else a := true); publish !a`)
	try(`let x = user-input () in let y : (Ref Bool@high)@high = ref@high true@high in if x then y := false@high`)
	try(`let x = user-input () in let y : (Ref Bool@*)@* = ref@high true in if x then y := false`)
	// Output:
	// blame at 2:16-2:26: {Implicit:true From:high To:low}
	// finished
	// finished
}

// A type is a promise, which a cast through * cannot undo (§2.3).
func Example_typeBasedReasoning() {
	try(`let mix : Int@low -> Int@high -> Int@low =
  fun pub priv -> if pub < (priv : Int@* : Int@low) then 1 else 2 in mix 1 5`)
	try(`let mix : Int@low -> Int@* -> Int@low = fun pub priv -> if pub < priv then 1 else 2 in
let smix : Int@low -> Int@high -> Int@low = fun pub priv -> mix pub priv in smix 1 5`)
	// Output:
	// blame at 2:28-2:52: {Implicit:false From:high To:low}
	// blame at 1:41-1:84: {Implicit:true From:high To:low}
}

func ExampleNewEntry() {
	type Order struct {
		SKU    string        `json:"sku"`
		Total  grail.Decimal `json:"total"`
		Placed time.Time     `json:"placed"`
	}
	type Decision struct {
		Allow bool `json:"allow"`
	}
	onOrder := grail.NewEntry[Order, Decision]("on_order", grail.Low)
	seen := grail.NewState[map[string]int]("seen", grail.Low)
	policy, err := grail.NewPolicy(grail.StandardTypes(), onOrder, seen)
	check(err)
	prog, err := grail.Compile(`let on_order o =
	seen := Map.update o.sku (fun n -> (n ?? 0) + 1) !seen;
	if (Time.parts o.placed).weekday == 0 then fail "closed";
	{allow = o.total < 500d}`, grail.WithPolicy(policy))
	check(err)

	var counts map[string]int
	for _, day := range []int{17, 18, 19} {
		order := Order{"tea", "4.50", time.Date(2024, 5, day, 9, 0, 0, 0, time.UTC)}
		res, err := grail.Machine{}.Run(ctx, prog, onOrder.Call(order), seen.Bind(&counts))
		decision, _ := grail.Decode[Decision](res)
		fmt.Println(decision.Allow, counts, err != nil)
	}
	// Output:
	// true map[tea:1] false
	// true map[tea:2] false
	// false map[tea:2] true
}

func ExampleFunc_Recoverable() {
	stock := grail.NewQuery[func(string) (int, error)]("stock",
		grail.Signature{Effect: grail.High, Result: grail.Low}).Recoverable()
	policy, err := grail.NewPolicy(stock)
	check(err)
	prog, err := grail.Compile(`[stock "tea", stock "pot"]`, grail.WithPolicy(policy))
	check(err)
	res, err := grail.Machine{}.Run(ctx, prog, stock.Bind(func(sku string) (int, error) {
		if sku != "tea" {
			return 0, fmt.Errorf("table stock: %w", grail.Failure("no such item"))
		}
		return 5, nil
	}))
	check(err)
	fmt.Println(res)
	// Output:
	// [#ok 5, #error "no such item"]
}

func Example_bindByName() {
	policy, err := grail.ParsePolicy(`
	  tags pii
	  input event : {id: Int, email: String@pii, plan: Option String}@low
	  effect region : Int@low -> (#ok String | #error String)@low
	  output count : {plan: String, region: String}@low`)
	check(err)
	program, err := grail.Compile(`
	  let place = match region event.id with #ok r -> r | #error why -> why in
	  count {plan = event.plan ?? "free", region = place}`, grail.WithPolicy(policy))
	check(err)

	event, err := policy.Bind("event", json.RawMessage(`{"id": "7", "email": "ann@example.com"}`))
	check(err)
	region, err := policy.Bind("region", func(id int) (string, error) { return "", grail.Failure("unknown") })
	check(err)
	count, err := policy.Bind("count", func(row map[string]any) { fmt.Println(row) })
	check(err)
	_, err = grail.Machine{}.Run(ctx, program, event, region, count)
	check(err)
	// Output:
	// map[plan:free region:unknown]
}

func Example_extend() {
	limit := grail.NewInput[int]("limit", grail.Low)
	platform, err := grail.NewPolicy(grail.Tags("pii"), limit)
	check(err)
	tenant, err := platform.Extend(grail.Declare(`
	  input order : {total: Int, email: String@pii}@low
	  output alert : String@pii`))
	check(err)
	program, err := grail.Compile(`if order.total > limit then alert order.email else ()`, grail.WithPolicy(tenant))
	check(err)

	bindings, err := tenant.BindJSON([]byte(`{"order": {"total": 120, "email": "ann@example.com"}}`))
	check(err)
	bindings = append(bindings, limit.Bind(100))
	bindings = append(bindings, program.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		fmt.Println(channel, v)
		return nil
	})...)
	_, err = grail.Machine{Clearance: "pii"}.Run(ctx, program, bindings...)
	check(err)
	// Output:
	// alert "ann@example.com"
}
