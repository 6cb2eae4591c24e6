package value

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A Notation is a way to write values as text.
type Notation uint8

const (
	// Script is the syntax of literals.
	Script Notation = iota
	// JSON stops the run at a NaN or an infinity, which JSON cannot hold, and at two keys of one
	// object that it would write alike.
	JSON
	// LooseJSON is like JSON, but writes NaN and the infinities as strings, and is safe for a terminal.
	LooseJSON
	// shownJSON is how Script writes a Json. It is like LooseJSON, but never stops.
	shownJSON
	// Key is like Script, but has one text for all the values that are ==.
	Key
)

// HiddenText stands for every part of a result that its reader may not see.
const HiddenText = "<hidden>"

// Print returns as a String the text of v, which is forced and has type t.
func (rt *Runtime) Print(v Value, t types.Type, n Notation) Value {
	if t.Kind() == types.Int { // the commonest case needs no Builder
		return rt.String(strconv.FormatInt(v.Int(), 10))
	}
	b := rt.NewBuilder(0)
	(&printer{rt: rt, write: b.Write, notation: n}).value(v, t)
	return b.Value()
}

// Show hands the text of v, which was exported at type t, to write in short pieces. It
// first tells grow their total length, so that a long text need not be copied as it grows.
// If the notation cannot hold v, it panics with a problem before it calls either.
func Show(v Value, t types.Type, n Notation, grow func(int), write func(string)) {
	length := 0
	p := &printer{rt: NewRuntime(), write: func(s string) { length += len(s) }, notation: n}
	p.value(v, t)
	grow(length)
	p.write = write
	p.value(v, t)
}

type printer struct {
	rt       *Runtime
	write    func(string)
	notation Notation

	// These are reused from one string to the next.
	quoted  bytes.Buffer
	encoder *json.Encoder
}

func (p *printer) json() bool { return p.notation != Script && p.notation != Key }

func (p *printer) either(script, json string) {
	if p.json() {
		script = json
	}
	p.write(script)
}

func (p *printer) word(w string) { p.either(w, `"`+w+`"`) }

func (p *printer) value(v Value, t types.Type) {
	p.rt.Step(visitCost)
	if v.IsHidden() {
		p.word(HiddenText)
		return
	}
	switch t.Kind() {
	case types.Unit:
		p.either("()", "null")
	case types.Bool:
		p.write(strconv.FormatBool(v.Bool()))
	case types.Int:
		p.write(strconv.FormatInt(v.Int(), 10))
	case types.Float:
		p.float(v.Float())
	case types.String:
		p.quote(v.Text())
	case types.Time:
		t := v.Time()
		if p.notation == Key {
			t = t.UTC()
		}
		p.word(p.rt.FormatTime(t))
	case types.Decimal:
		p.rt.Calculating(v.Decimal().Length())
		p.number(v.Decimal().String())
		p.either("d", "")
	case types.Json:
		outer := p.notation
		if outer == Script {
			p.notation = shownJSON
		}
		p.jsonValue(p.rt.Built(v))
		p.notation = outer
	case types.Fun:
		p.word("<fun>")
	case types.Ref:
		p.word("<ref>")
	case types.Option:
		p.option(v, t.Elem())
	case types.List:
		p.write("[")
		for i, x := range p.rt.Items(v) {
			p.comma(i)
			p.value(x, t.Elem())
		}
		p.write("]")
	case types.Map:
		p.write("{")
		i := 0
		var written keySet
		for key, s := range p.rt.Entries(v) {
			p.comma(i)
			p.key(key.Text(), &written)
			p.either(": ", ":")
			p.value(p.rt.Read(s), t.Elem())
			i++
		}
		p.write("}")
	case types.Record:
		p.record(v, t)
	case types.Variant:
		p.variant(v, t)
	}
}

func (p *printer) record(v Value, t types.Type) {
	p.write("{")
	var written keySet
	n := 0
	write := func(m member, quoted bool) {
		p.comma(n)
		n++
		if quoted {
			p.key(m.name, &written)
		} else {
			p.write(m.name)
		}
		p.either(" = ", ":")
		p.value(m.value, m.typ)
	}
	if p.json() {
		for m := range p.rt.jsonMembers(v, t) {
			write(m, true)
		}
		p.write("}")
		return
	}
	for i, f := range t.Fields() {
		if f.Name != source.RestField {
			write(member{name: f.Name, value: p.rt.Field(v, i), typ: f.Type}, !p.isName(f.Name))
		}
	}
	for _, m := range p.rt.otherMembers(v, t) {
		write(m, true)
	}
	p.write("}")
}

func (p *printer) variant(v Value, t types.Type) {
	name, payload := v.Tag().Text(), p.rt.PayloadType(v, t)
	switch {
	case !p.json():
		p.write("#")
		if p.isName(name) {
			p.write(name)
		} else {
			p.quote(name)
		}
		if !payload.IsZero() {
			p.write(" ")
			p.argument(p.rt.Payload(v), payload)
		}
	case payload.IsZero():
		p.quote(name)
	default:
		p.write("{")
		p.quote(name)
		p.write(":")
		p.value(p.rt.Payload(v), payload)
		p.write("}")
	}
}

func (p *printer) number(text string) {
	if p.notation == Key {
		text = p.rt.canonical(text)
	}
	p.write(text)
}

func (p *printer) jsonValue(j Value) {
	p.rt.Step(visitCost)
	switch parts := j.JSONParts(); j.JSONKind() {
	case JSONNull:
		p.write("null")
	case JSONBool:
		p.write(strconv.FormatBool(j.JSONBool()))
	case JSONNumber:
		p.number(j.Text())
	case JSONString:
		p.quote(j.Text())
	case JSONArray:
		p.write("[")
		for i, x := range parts {
			p.comma(i)
			p.jsonValue(x)
		}
		p.write("]")
	case JSONObject:
		p.write("{")
		var written keySet
		for i := 0; i < len(parts); i += 2 {
			p.comma(i)
			p.key(parts[i].Text(), &written)
			p.write(":")
			p.jsonValue(parts[i+1])
		}
		p.write("}")
	}
}

func (p *printer) comma(i int) {
	if i > 0 {
		p.either(", ", ",")
	}
}

func (p *printer) option(v Value, elem types.Type) {
	if !v.IsSome() {
		p.either("none", "null")
		return
	}
	p.either("some ", "")
	p.argument(p.rt.Unwrap(v), elem)
}

// argument writes what follows some or the name of a case, in parentheses if a script would need them.
func (p *printer) argument(x Value, t types.Type) {
	enclosed := false
	switch k := t.Kind(); {
	case p.json() || x.IsHidden():
	case k == types.Option:
		enclosed = x.IsSome()
	case k == types.Int || k == types.Float:
		enclosed = x.Int() < 0 && p.notation != Key
	case k == types.Decimal:
		enclosed = x.Decimal().Sign() < 0
	case k == types.Variant:
		enclosed = !p.rt.PayloadType(x, t).IsZero()
	}
	if enclosed {
		p.write("(")
	}
	p.value(x, t)
	if enclosed {
		p.write(")")
	}
}

func (p *printer) float(f float64) {
	p.rt.Step(16)
	switch finite := !math.IsNaN(f) && !math.IsInf(f, 0); {
	case !finite && p.notation == JSON:
		Stop(source.Runtime, "JSON cannot hold NaN or an infinity")
	case !finite:
		p.word(source.FormatFloat(f))
	case p.json():
		p.write(FloatText(f, 64))
	case f == 0 && p.notation == Key: // of either sign
		p.write("0.0")
	default:
		p.write(source.FormatFloat(f))
	}
}

// A keySet has those keys of one object that were written with a U+FFFD, as a reader would see them.
// JSON has that character for each byte that is not UTF-8, so such keys can differ and still read alike.
type keySet = map[string]bool

// key writes a key of an object, and stops if JSON would then have it twice.
func (p *printer) key(s string, written *keySet) {
	const entrySize = 64
	replaced := p.quote(s)
	if !replaced || p.notation == shownJSON {
		return
	}
	read := p.rt.NewBuilder(len(s))
	for piece := range p.rt.Pieces(s) {
		p.rt.Step(4 + len(piece))
		read.Write(string([]rune(piece)))
	}
	if (*written)[read.Text()] {
		Stop(source.Runtime, "JSON cannot hold two keys that differ only in bytes that are not UTF-8; encode such keys first, as with `Hex.encode`")
	}
	p.rt.Charge(entrySize)
	source.Put(written, read.Text(), true)
}

// quote writes a string, and reports whether it did so as JSON that has a U+FFFD.
func (p *printer) quote(s string) (replaced bool) {
	p.write(`"`)
	for piece := range p.rt.Pieces(s) {
		p.rt.Step(4 + len(piece))
		if !p.json() {
			quoted := strconv.Quote(piece)
			p.write(quoted[1 : len(quoted)-1])
			continue
		}
		// The two implementations of package json differ on bytes that are not UTF-8.
		start := 0
		for i, r := range piece {
			replaced = replaced || r == utf8.RuneError
			if r == utf8.RuneError && !strings.HasPrefix(piece[i:], string(utf8.RuneError)) {
				p.encode(piece[start:i])
				p.write(`\ufffd`)
				start = i + 1
			}
		}
		p.encode(piece[start:])
	}
	p.write(`"`)
	return replaced
}

// encode writes UTF-8 as the inside of a JSON string.
func (p *printer) encode(s string) {
	if s == "" {
		return
	}
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		p.write(s)
		return
	}
	if p.encoder == nil {
		p.encoder = json.NewEncoder(&p.quoted)
		p.encoder.SetEscapeHTML(false)
	}
	p.rt.Step(2)
	p.quoted.Reset()
	_ = p.encoder.Encode(s) // a string always encodes
	text := string(p.quoted.Bytes()[1 : p.quoted.Len()-len("\"\n")])
	if p.notation != JSON {
		text = source.EscapeJSON(text)
	}
	p.write(text)
}

func (p *printer) isName(s string) bool {
	p.rt.Step(len(s) / 4)
	return source.IsName(s)
}
