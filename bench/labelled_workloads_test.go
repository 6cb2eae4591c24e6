package bench

import (
	"fmt"
	"slices"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

type customer struct {
	Country   string
	Name      string `grail:",label=pii"`
	Email     string `grail:",label=pii"`
	Phone     string `grail:",label=pii"`
	Age       int    `grail:",label=pii"`
	Balance   int    `grail:",label=finance"`
	Purchases []purchase
}

type purchase struct {
	SKU   string
	Count int
	Price int `grail:",label=finance"`
}

func newCustomer() *customer {
	c := &customer{Country: "NZ", Name: "Alice Smith", Email: "alice@example.com", Phone: "+64 4 555 0100", Age: 34, Balance: 4200}
	for i := range 10 {
		c.Purchases = append(c.Purchases, purchase{SKU: fmt.Sprintf("sku-%05d", i), Count: 1 + i%3, Price: 100 * (i + 1)})
	}
	return c
}

var customerVariables = []celVariable[customer]{
	{"Country", cel.StringType, func(c *customer) any { return c.Country }},
	{"Name", cel.StringType, func(c *customer) any { return c.Name }},
	{"Email", cel.StringType, func(c *customer) any { return c.Email }},
	{"Phone", cel.StringType, func(c *customer) any { return c.Phone }},
	{"Age", cel.IntType, func(c *customer) any { return c.Age }},
	{"Balance", cel.IntType, func(c *customer) any { return c.Balance }},
	{"Purchases", cel.ListType(cel.ObjectType("bench.purchase")), func(c *customer) any { return c.Purchases }},
}

type celInt = types.Int

func exprString(out any) string    { return out.(string) }
func celString(out ref.Val) string { return string(out.(types.String)) }

// celField takes the name as a ref.Val, so that a constant name is not allocated on each call.
func celField(record, name ref.Val) ref.Val { return record.(traits.Mapper).Get(name) }

func same[T comparable](a, b T) bool { return a == b }

// tier chooses one of three literal strings by a secret.
func tier() query[string] {
	const peers = `Balance > 10000 ? "gold" : Balance > 1000 && Age >= 18 ? "silver" : "basic"`
	return query[string]{
		name:  "string-choice",
		grail: `if c.Balance > 10000 then "gold" else if c.Balance > 1000 && c.Age >= 18 then "silver" else "basic"`,
		expr:  peers, fromExpr: exprString,
		cel: peers, fromCEL: celString,
		want: "silver", equal: same[string],
	}
}

// greeting builds a string from three fields.
func greeting() query[string] {
	const peers = `Name + " <" + Email + ">, " + Country`
	return query[string]{
		name:  "string-built",
		grail: `$"{c.Name} <{c.Email}>, {c.Country}"`,
		expr:  peers, fromExpr: exprString,
		cel: peers, fromCEL: celString,
		want: "Alice Smith <alice@example.com>, NZ", equal: same[string],
	}
}

type verdict struct {
	Allow  bool
	Reason string
	Limit  int
}

// decision gives a record whose fields have different labels.
func decision() query[verdict] {
	const peers = `{"Allow": Age >= 18 && Country == "NZ", "Reason": Balance > 0 ? "in credit" : "overdrawn", "Limit": Balance * 2}`
	return query[verdict]{
		name:  "record-decision",
		grail: `{Allow = c.Age >= 18 && c.Country == "NZ", Reason = if c.Balance > 0 then "in credit" else "overdrawn", Limit = c.Balance * 2}`,
		expr:  peers,
		fromExpr: func(out any) verdict {
			m := out.(map[string]any)
			return verdict{m["Allow"].(bool), m["Reason"].(string), m["Limit"].(int)}
		},
		cel: peers,
		fromCEL: func(out ref.Val) verdict {
			return verdict{
				Allow:  bool(celField(out, types.String("Allow")).(types.Bool)),
				Reason: celString(celField(out, types.String("Reason"))),
				Limit:  int(celField(out, types.String("Limit")).(celInt)),
			}
		},
		want: verdict{true, "in credit", 8400}, equal: same[verdict],
	}
}

type profile struct {
	Name, Email, Country string
	Purchases            int
}

// summary gives a record that is mostly the input's own strings.
func summary() query[profile] {
	return query[profile]{
		name:  "record-fields",
		grail: `{Name = c.Name, Email = c.Email, Country = c.Country, Purchases = List.length c.Purchases}`,
		expr:  `{"Name": Name, "Email": Email, "Country": Country, "Purchases": len(Purchases)}`,
		fromExpr: func(out any) profile {
			m := out.(map[string]any)
			return profile{m["Name"].(string), m["Email"].(string), m["Country"].(string), m["Purchases"].(int)}
		},
		cel: `{"Name": Name, "Email": Email, "Country": Country, "Purchases": size(Purchases)}`,
		fromCEL: func(out ref.Val) profile {
			return profile{
				Name:      celString(celField(out, types.String("Name"))),
				Email:     celString(celField(out, types.String("Email"))),
				Country:   celString(celField(out, types.String("Country"))),
				Purchases: int(celField(out, types.String("Purchases")).(celInt)),
			}
		},
		want: profile{"Alice Smith", "alice@example.com", "NZ", 10}, equal: same[profile],
	}
}

// contacts gives a short list that the rule writes out.
func contacts() query[[]string] {
	const peers = `Age >= 18 ? ["mailto:" + Email, "tel:" + Phone] : ["mailto:" + Email]`
	return query[[]string]{
		name:  "list-literal",
		grail: `if c.Age >= 18 then ["mailto:" + c.Email, "tel:" + c.Phone] else ["mailto:" + c.Email]`,
		expr:  peers, fromExpr: exprList(exprString),
		cel: peers, fromCEL: celList(celString),
		want: []string{"mailto:alice@example.com", "tel:+64 4 555 0100"}, equal: slices.Equal[[]string],
	}
}

// largePurchases filters ten structs by a secret, and gives a string for each of five.
func largePurchases() query[[]string] {
	return query[[]string]{
		name:  "list-filtered",
		grail: `c.Purchases |> List.filter (fun p -> p.Price > 500) |> List.map (fun p -> p.SKU)`,
		expr:  `map(filter(Purchases, .Price > 500), .SKU)`, fromExpr: exprList(exprString),
		cel: `Purchases.map(p, p.Price > 500, p.SKU)`, fromCEL: celList(celString),
		want: []string{"sku-00005", "sku-00006", "sku-00007", "sku-00008", "sku-00009"}, equal: slices.Equal[[]string],
	}
}

type invoiceLine struct {
	SKU   string
	Total int
}

// invoiceLines gives a record for each of ten structs.
func invoiceLines() query[[]invoiceLine] {
	var want []invoiceLine
	for _, p := range newCustomer().Purchases {
		want = append(want, invoiceLine{p.SKU, p.Price * p.Count})
	}
	return query[[]invoiceLine]{
		name:  "list-of-records",
		grail: `c.Purchases |> List.map (fun p -> {SKU = p.SKU, Total = p.Price * p.Count})`,
		expr:  `map(Purchases, {{"SKU": .SKU, "Total": .Price * .Count}})`,
		fromExpr: exprList(func(item any) invoiceLine {
			m := item.(map[string]any)
			return invoiceLine{m["SKU"].(string), m["Total"].(int)}
		}),
		cel: `Purchases.map(p, {"SKU": p.SKU, "Total": p.Price * p.Count})`,
		fromCEL: celList(func(item ref.Val) invoiceLine {
			return invoiceLine{celString(celField(item, types.String("SKU"))), int(celField(item, types.String("Total")).(celInt))}
		}),
		want: want, equal: slices.Equal[[]invoiceLine],
	}
}
