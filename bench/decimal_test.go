package bench

import (
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"github.com/grail-lang/grail"
	"pgregory.net/rapid"
)

// decimalCase is the input of decimalScript. Text is A in another spelling.
type decimalCase struct {
	A      grail.Decimal `grail:"a"`
	B      grail.Decimal `grail:"b"`
	Places int           `grail:"places"`
	Text   string        `grail:"text"`
}

// decimalScript gives numbers as they print, so that their places are checked too.
const decimalScript = `let a = c.a let b = c.b in {
	Float = Decimal.to_float a,
	Text = Map.of_entries [
		{key = "a", value = String.of a},
		{key = "a + b", value = String.of (a + b)},
		{key = "a - b", value = String.of (a - b)},
		{key = "a * b", value = String.of (a * b)},
		{key = "-a", value = String.of (-a)},
		{key = "abs", value = String.of (abs a)},
		{key = "order", value = String.of [a < b, a <= b, a == b, a != b, a >= b, a > b]},
		{key = "div", value = if b == 0d then "" else String.of (Decimal.div c.places a b)},
		{key = "round", value = String.of (Decimal.round c.places a)},
		{key = "round_even", value = String.of (Decimal.round_even c.places a)},
		{key = "parse", value = Option.map (fun d -> String.of d) (Decimal.parse c.text) ?? "none"}]}`

// TestDecimalAgainstAPD compares Decimal with cockroachdb/apd. The flags -rapid.seed and
// -rapid.checks give other cases, and more.
func TestDecimalAgainstAPD(t *testing.T) {
	defaults := map[string]string{"rapid.seed": "2024", "rapid.checks": "3000", "rapid.nofailfile": "true"}
	flag.Visit(func(f *flag.Flag) { delete(defaults, f.Name) })
	for name, value := range defaults {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	input := grail.NewInput[decimalCase]("c", grail.Low)
	policy, err := grail.NewPolicy(grail.StandardTypes(), input)
	if err != nil {
		t.Fatal(err)
	}
	prog, err := grail.Compile(decimalScript, grail.WithPolicy(policy))
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		a, b, places := drawOperands(t)
		c := decimalCase{grail.Decimal(a.Text('f')), grail.Decimal(b.Text('f')), places, drawSpelling(t, a)}
		res, err := grail.Machine{}.Run(t.Context(), prog, input.Bind(c))
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		got, err := grail.Decode[struct {
			Float float64
			Text  map[string]string
		}](res)
		if err != nil {
			t.Fatal(err)
		}

		order := a.Cmp(b)
		want := map[string]string{
			"a":          printed(a),
			"a + b":      printed(apply(t, apd.BaseContext.Add, a, b)),
			"a - b":      printed(apply(t, apd.BaseContext.Sub, a, b)),
			"a * b":      printed(apply(t, apd.BaseContext.Mul, a, b)),
			"-a":         printed(new(apd.Decimal).Neg(a)),
			"abs":        printed(new(apd.Decimal).Abs(a)),
			"order":      fmt.Sprintf("[%t, %t, %t, %t, %t, %t]", order < 0, order <= 0, order == 0, order != 0, order >= 0, order > 0),
			"round":      printed(quantize(t, a, places, apd.RoundHalfUp)),
			"round_even": printed(quantize(t, a, places, apd.RoundHalfEven)),
			"parse":      printed(parseAPD(t, c.Text)),
		}
		if !b.IsZero() {
			// A quotient that is cut off far past the last place rounds as the whole one does.
			want["div"] = printed(quantize(t, apply(t, wide(apd.RoundDown).Quo, a, b), places, apd.RoundHalfUp))
		}
		for op, w := range want {
			if got.Text[op] != w {
				t.Errorf("%s of %+v:\n got %s\nwant %s", op, c, got.Text[op], w)
			}
		}
		// With its error for a number out of range, apd gives the infinity.
		if f, err := a.Float64(); got.Float != f || err != nil && !math.IsInf(f, 0) {
			t.Errorf("to_float %s: got %v, want %v (%v)", c.A, got.Float, f, err)
		}
	})
}

// drawOperands draws two numbers and the places to round to. All results fit in 1,000 digits.
func drawOperands(t *rapid.T) (a, b *apd.Decimal, places int) {
	a, b = drawDecimal(t, "a"), drawDecimal(t, "b")
	places = rapid.OneOf(rapid.IntRange(-3, 6), rapid.IntRange(-40, 150)).Draw(t, "places")
	// A tie is halfway between two results of rounding. A nudge moves it just off that.
	tie := func() *apd.Decimal {
		digits := drawDigits(t, "tie", 40) + rapid.SampledFrom([]string{"5", "5", "5000", "5001", "4999"}).Draw(t, "half")
		beyond := 4
		if strings.HasSuffix(digits, "5") {
			beyond = 1
		}
		return parseAPD(t, fmt.Sprintf("%s%se%d", drawSign(t), digits, -places-beyond))
	}
	switch rapid.SampledFrom([]string{"unrelated", "unrelated", "tie", "tied quotient", "equal", "opposite"}).Draw(t, "relation") {
	case "tie":
		a = tie()
	case "tied quotient":
		a = apply(t, apd.BaseContext.Mul, tie(), parseAPD(t, cut(b)))
		b = parseAPD(t, cut(b))
	case "equal":
		b = quantize(t, a, rapid.IntRange(0, 20).Draw(t, "zeros")-int(a.Exponent), apd.RoundDown)
	case "opposite":
		b = new(apd.Decimal).Neg(a)
	}
	// A Decimal has no positive exponent, so the operands are what their plain text says.
	return parseAPD(t, printed(a)), parseAPD(t, printed(b)), places
}

// cut returns the text of d, but no more than 200 characters of it.
func cut(d *apd.Decimal) string {
	s := d.Text('f')
	return s[:min(len(s), 200)]
}

func drawDecimal(t *rapid.T, name string) *apd.Decimal {
	digits := drawDigits(t, name, 400)
	places := rapid.OneOf(rapid.IntRange(0, 4), rapid.IntRange(0, min(len(digits)+20, 400))).Draw(t, name+" places")
	return parseAPD(t, fmt.Sprintf("%s%se-%d", drawSign(t), digits, places))
}

// drawDigits favours zero, long carries, and the edges of 64-bit integers and of a Float's precision.
func drawDigits(t *rapid.T, name string, most int) string {
	n := rapid.OneOf(rapid.IntRange(1, 4), rapid.IntRange(16, 21), rapid.IntRange(1, most), rapid.IntRange(most/2, most)).Draw(t, name+" length")
	of := func(digits string) *rapid.Generator[string] {
		return rapid.StringOfN(rapid.RuneFrom([]rune(digits)), n, n, -1)
	}
	edges := rapid.SampledFrom([]string{"0", "1", "9007199254740993", "9223372036854775807", "9223372036854775808", "18446744073709551616"})
	return rapid.OneOf(of("0123456789"), of("1234567890"), of("9"), of("09"), edges).Draw(t, name)
}

func drawSign(t *rapid.T) string { return rapid.SampledFrom([]string{"", "-"}).Draw(t, "sign") }

// drawSpelling writes d with a sign or an exponent of another form, or moves its point.
func drawSpelling(t *rapid.T, d *apd.Decimal) string {
	text := d.Text(rapid.SampledFrom([]byte("feE")).Draw(t, "format"))
	if !strings.ContainsAny(text, "eE") && rapid.Bool().Draw(t, "shifted") {
		text += fmt.Sprintf("e%d", rapid.IntRange(-100, 100).Draw(t, "exponent"))
	}
	if !d.Negative && rapid.Bool().Draw(t, "plus") {
		text = "+" + text
	}
	return text
}

func parseAPD(t *rapid.T, text string) *apd.Decimal {
	d, _, err := apd.NewFromString(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// wide returns a context with more digits than any result has.
func wide(rounding apd.Rounder) *apd.Context {
	c := apd.BaseContext.WithPrecision(1200)
	c.Rounding = rounding
	return c
}

func apply(t *rapid.T, op func(d, x, y *apd.Decimal) (apd.Condition, error), x, y *apd.Decimal) *apd.Decimal {
	var d apd.Decimal
	if _, err := op(&d, x, y); err != nil {
		t.Fatal(err)
	}
	return &d
}

func quantize(t *rapid.T, x *apd.Decimal, places int, rounding apd.Rounder) *apd.Decimal {
	var d apd.Decimal
	if _, err := wide(rounding).Quantize(&d, x, int32(-places)); err != nil {
		t.Fatal(err)
	}
	return &d
}

// printed writes d as Grail does, whose zero has neither a sign nor a positive exponent.
func printed(d *apd.Decimal) string {
	if d.IsZero() {
		d = apd.New(0, min(d.Exponent, 0))
	}
	return d.Text('f')
}
