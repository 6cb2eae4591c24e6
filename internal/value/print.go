package value

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A Notation is a way to write values as text.
type Notation uint8

const (
	// Script is the syntax of literals.
	Script Notation = iota
	// JSON stops the run at a NaN or an infinity, which JSON cannot hold.
	JSON
	// LooseJSON writes those as strings.
	LooseJSON
)

// HiddenText stands for every part of a result that its reader may not see.
const HiddenText = "<hidden>"

// Print writes v, which is forced and has type t.
func (rt *Runtime) Print(v Value, t types.Type, n Notation) string {
	if t.Kind() == types.Int && !v.IsHidden() { // the commonest case needs no Builder
		rt.Charge(24)
		return strconv.FormatInt(v.Int(), 10)
	}
	p := printer{rt.NewBuilder(0), n != Script, n == JSON}
	p.value(v, t)
	return p.Text()
}

type printer struct {
	*Builder
	json, strict bool
}

func (p printer) either(script, json string) {
	if p.json {
		script = json
	}
	p.Write(script)
}

func (p printer) word(w string) { p.either(w, `"`+w+`"`) }

func (p printer) value(v Value, t types.Type) {
	p.rt.Step(visitCost)
	if v.IsHidden() {
		p.word(HiddenText)
		return
	}
	switch t.Kind() {
	case types.Unit:
		p.either("()", "null")
	case types.Bool:
		p.Write(strconv.FormatBool(v.Bool()))
	case types.Int:
		p.Write(strconv.FormatInt(v.Int(), 10))
	case types.Float:
		p.float(v.Float())
	case types.String:
		p.quote(v.Text())
	case types.Fun:
		p.word("<fun>")
	case types.Ref:
		p.word("<ref>")
	case types.Option:
		p.option(v, t.Elem())
	case types.List:
		p.Write("[")
		for i, x := range p.rt.Items(v) {
			p.comma(i)
			p.value(x, t.Elem())
		}
		p.Write("]")
	case types.Map:
		p.Write("{")
		i := 0
		for key, s := range p.rt.Entries(v) {
			p.comma(i)
			p.quote(key.Text())
			p.either(": ", ":")
			p.value(p.rt.Read(s), t.Elem())
			i++
		}
		p.Write("}")
	case types.Record:
		p.Write("{")
		for i, f := range t.Fields() {
			p.comma(i)
			if p.json || !source.IsName(f.Name) {
				p.quote(f.Name)
			} else {
				p.Write(f.Name)
			}
			p.either(" = ", ":")
			p.value(p.rt.Field(v, i), f.Type)
		}
		p.Write("}")
	}
}

func (p printer) comma(i int) {
	if i > 0 {
		p.either(", ", ",")
	}
}

func (p printer) option(v Value, elem types.Type) {
	if !v.IsSome() {
		p.either("none", "null")
		return
	}
	x := p.rt.Unwrap(v)
	open, shut := "some ", ""
	switch k := elem.Kind(); {
	case k == types.Option && x.IsSome(), (k == types.Int || k == types.Float) && x.Int() < 0:
		open, shut = "some (", ")"
	}
	p.either(open, "")
	p.value(x, elem)
	p.either(shut, "")
}

func (p printer) float(f float64) {
	p.rt.Step(16)
	switch finite := !math.IsNaN(f) && !math.IsInf(f, 0); {
	case !finite && p.strict:
		Stop(source.Runtime, "JSON cannot hold NaN or an infinity")
	case !finite:
		p.word(source.FormatFloat(f))
	case p.json:
		text, _ := json.Marshal(f) // fails only if f is not finite
		p.Write(string(text))
	default:
		p.Write(source.FormatFloat(f))
	}
}

func (p printer) quote(s string) {
	p.Write(`"`)
	for piece := range p.rt.Pieces(s) {
		p.rt.Step(8 + len(piece))
		var quoted string
		if p.json {
			var buf bytes.Buffer
			enc := json.NewEncoder(&buf)
			enc.SetEscapeHTML(false)
			_ = enc.Encode(piece) // a string always encodes
			quoted = string(buf.Bytes()[:buf.Len()-1])
		} else {
			quoted = strconv.Quote(piece)
		}
		p.Write(quoted[1 : len(quoted)-1])
	}
	p.Write(`"`)
}
