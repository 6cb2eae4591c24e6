package theorems

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/grail-lang/grail"
	"pgregory.net/rapid"
)

// This file generates Go types from all the features that binding knows, and values of them that have a
// recognisable secret in every part that is labelled, hidden or masked. It works out which parts those
// are by itself, and shares no code with package bind.

// Every secret string, number and time has one of these in its text.
var secretMarks = []string{"S3CR3T", "735560", "1980-"}

// A filler makes values. Two fillers with the same public seed make values that differ only in secrets.
type filler struct{ public, secret *rand.Rand }

func newFiller(public, secret uint64) filler {
	return filler{rand.New(rand.NewPCG(public, 1)), rand.New(rand.NewPCG(secret, 2))}
}

// intn makes a choice for a part that is secret or not.
func (f filler) intn(n int, secret bool) int {
	if secret {
		return f.secret.IntN(n)
	}
	return f.public.IntN(n)
}

// rarely decides whether to make a part that does not convert.
func (f filler) rarely(secret bool) bool { return f.intn(6, secret) == 0 }

func (f filler) text(secret bool) string {
	if secret {
		return fmt.Sprint("S3CR3T", f.intn(100, true))
	}
	return fmt.Sprint("pub", f.intn(2, false))
}

func (f filler) number(secret bool) int {
	if secret {
		return 73556000 + f.intn(100, true)
	}
	return f.intn(3, false)
}

func (f filler) time(secret bool) time.Time {
	if secret {
		return time.Date(1980, 2, 1+f.intn(20, true), 0, 0, 0, 0, time.UTC)
	}
	return time.Date(2024, 5, 1+f.intn(2, false), 0, 0, 0, 0, time.UTC)
}

// masked returns text of which only what is before the bar may be seen.
func (f filler) masked(secret bool) string { return f.text(secret) + "|" + f.text(true) }

func mask(text string) string {
	shown, _, _ := strings.Cut(text, "|")
	return shown
}

// Package reflect cannot make types with names or methods, so those are written out.
type (
	// These have a Convert.
	cardNumber string
	accountID  int
	Row        struct {
		Name string `json:"name"`
		SSN  string `json:"ssn"`
	}
	checkedRow struct {
		Name string
		SSN  string `grail:",label=pii"`
	}
	maskedRow struct {
		Name string `json:"name"`
		Card string `json:"card"`
	}
	boxed struct{ V any }

	// A rowView is what the Converts make of a Row and a checkedRow.
	rowView struct {
		Name string `grail:"name"`
		SSN  string `grail:"ssn,label=pii"`
	}

	// These have methods.
	page     struct{ Row Row }
	bag      map[string]any
	birthday struct {
		time.Time `grail:",label=pii"`
	}
	login struct {
		User     string
		Password string `json:"-" grail:"-"`
	}
	carelessLogin struct {
		User     string
		Password string `grail:"-"`
	}
	employee struct {
		Name   string
		Salary int `grail:",label=pii"`
	}
	pointerMasked string // Its MarshalText is on its pointer.
	twoFaced      string // Its MarshalText masks it, and its MarshalJSON does not.

	outline struct {
		Name  string
		Token string `json:"token" grail:"-"`
		Card  cardNumber
		Parts []*outline `json:",omitempty"`
	}
	lineage struct {
		Name   string `grail:",label=pii"`
		Parent *lineage
	}
)

func (p page) MarshalJSON() ([]byte, error)  { return json.Marshal(p.Row) }
func (b bag) MarshalJSON() ([]byte, error)   { return json.Marshal(map[string]any(b)) }
func (l login) MarshalJSON() ([]byte, error) { return json.Marshal(map[string]string{"User": l.User}) }
func (l carelessLogin) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]string{"User": l.User, "Password": l.Password})
}
func (e employee) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"Name": e.Name, "Salary": e.Salary})
}
func (p *pointerMasked) MarshalText() ([]byte, error) { return []byte(mask(string(*p))), nil }
func (t twoFaced) MarshalText() ([]byte, error)       { return []byte(mask(string(t))), nil }
func (t twoFaced) MarshalJSON() ([]byte, error)       { return json.Marshal(string(t)) }

var converts = []grail.Declaration{
	grail.Convert(func(c cardNumber) (string, error) {
		if strings.HasPrefix(string(c), "bad") {
			return "", errors.New("not a card")
		}
		return mask(string(c)), nil
	}, func(s string) (cardNumber, error) { return cardNumber(s), nil }),
	grail.Convert(func(a accountID) (string, error) {
		if a < 0 {
			return "", errors.New("not an account")
		}
		return fmt.Sprint("account ", a/1e8), nil
	}, func(s string) (accountID, error) {
		n, err := strconv.Atoi(strings.TrimPrefix(s, "account "))
		return accountID(n * 1e8), err
	}),
	grail.Convert(func(r Row) (rowView, error) { return rowView(r), nil }, func(v rowView) (Row, error) { return Row(v), nil }),
	grail.Convert(func(r checkedRow) (rowView, error) {
		if strings.HasSuffix(r.SSN, "!") {
			return rowView{}, fmt.Errorf("bad SSN %q", r.SSN)
		}
		return rowView(r), nil
	}, func(v rowView) (checkedRow, error) { return checkedRow(v), nil }),
	grail.Convert(func(r maskedRow) (maskedRow, error) {
		if strings.HasPrefix(r.Card, "bad") {
			return r, errors.New("not a card")
		}
		return maskedRow{r.Name, mask(r.Card)}, nil
	}, func(r maskedRow) (maskedRow, error) { return r, nil }),
	grail.Convert(func(b boxed) (string, error) {
		text, _ := json.Marshal(b.V) // What has no JSON is the empty string.
		return string(text), nil
	}, nil),
}

// A goShape is a Go type, and a way to make its values.
type goShape struct {
	goType reflect.Type
	fill   func(f filler, secret bool) reflect.Value
	// erased is set if an interface in it may hold a secret. JSON has no types, so it cannot keep that.
	erased bool
}

func leaf[T any](fill func(f filler, secret bool) T) goShape {
	return goShape{goType: reflect.TypeFor[T](), fill: func(f filler, secret bool) reflect.Value {
		v := fill(f, secret)
		return reflect.ValueOf(&v).Elem()
	}}
}

// orBad rarely returns bad in place of good.
func orBad[T any](f filler, secret bool, good, bad T) T {
	if f.rarely(secret) {
		return bad
	}
	return good
}

func (f filler) card(secret bool) cardNumber {
	return cardNumber(orBad(f, secret, "", "bad") + f.masked(secret))
}

func (f filler) row(secret bool) Row { return Row{f.text(secret), f.text(true)} }

// labeled makes a grail.Labeled, whose content is secret if its label is.
func labeled[T any](f filler, secret bool, content func(f filler, secret bool) T) grail.Labeled[T] {
	if f.intn(2, secret) == 0 {
		return grail.Labeled[T]{Value: content(f, true), Label: "pii"}
	}
	return grail.Labeled[T]{Value: content(f, secret), Label: grail.Low}
}

func (f filler) employee(secret bool) employee { return employee{f.text(secret), f.number(true)} }

var plainLeaves = []goShape{
	leaf(filler.text),
	leaf(filler.number),
	leaf(filler.time),
	leaf(func(f filler, s bool) uint64 { return orBad(f, s, uint64(f.number(s)), 1<<63) }),
	leaf(func(f filler, s bool) float64 { return orBad(f, s, float64(f.number(s)), math.Inf(1)) }),
	leaf(func(f filler, s bool) grail.Decimal { return grail.Decimal(strconv.Itoa(f.number(s))) }),
	leaf(func(f filler, s bool) []byte { return []byte(f.text(s)) }),
	leaf(func(f filler, s bool) json.RawMessage { return json.RawMessage(strconv.Quote(f.text(s))) }),
	leaf(func(f filler, s bool) sql.NullString {
		return sql.NullString{String: f.text(s), Valid: f.intn(2, s) == 0}
	}),
	leaf(func(f filler, s bool) any {
		return map[string]any{"name": f.text(s), "a": []any{orBad(f, s, float64(f.number(s)), math.NaN())}}
	}),
}

var secretLeaves = []goShape{
	leaf(filler.card),
	leaf(func(f filler, s bool) accountID {
		return accountID(orBad(f, s, 1, -1) * (1e8*f.intn(3, s) + f.number(true)))
	}),
	leaf(filler.row),
	leaf(func(f filler, s bool) checkedRow {
		return checkedRow{f.text(s), f.text(true) + []string{"", "!"}[f.intn(2, true)]}
	}),
	leaf(func(f filler, s bool) maskedRow { return maskedRow{f.text(s), string(f.card(s))} }),
	leaf(func(f filler, s bool) page { return page{f.row(s)} }),
	leaf(func(f filler, _ bool) birthday { return birthday{f.time(true)} }),
	leaf(func(f filler, s bool) login { return login{f.text(s), f.text(true)} }),
	leaf(func(f filler, s bool) carelessLogin { return carelessLogin{f.text(s), f.text(true)} }),
	leaf(filler.employee),
	leaf(func(f filler, s bool) pointerMasked { return pointerMasked(f.masked(s)) }),
	leaf(func(f filler, s bool) twoFaced { return twoFaced(f.masked(s)) }),
	leaf(func(f filler, s bool) sql.Null[cardNumber] { return sql.Null[cardNumber]{V: f.card(s), Valid: true} }),
	leaf(func(f filler, s bool) grail.Labeled[string] { return labeled(f, s, filler.text) }),
	leaf(func(f filler, s bool) grail.Labeled[employee] { return labeled(f, s, filler.employee) }),
	leaf(func(f filler, s bool) grail.Labeled[Row] { return labeled(f, s, filler.row) }),
	leaf(func(f filler, s bool) outline {
		return outline{f.text(s), f.text(true), f.card(s), []*outline{{Name: f.text(s), Token: f.text(true), Card: f.card(s)}}}
	}),
	leaf(func(f filler, _ bool) lineage { return lineage{f.text(true), &lineage{Name: f.text(true)}} }),
}

// A keyShape is a type of keys, and makes key i of a map.
type keyShape struct {
	goType reflect.Type
	make   func(f filler, i int, secret bool) any
}

var keyShapes = []keyShape{
	{reflect.TypeFor[string](), func(f filler, i int, s bool) any { return f.text(s)[:3] + strconv.Itoa(i) + orEmpty(s, f.text(s)) }},
	{reflect.TypeFor[int](), func(f filler, i int, s bool) any { return f.number(s)*10 + i }},
	{reflect.TypeFor[cardNumber](), func(f filler, i int, s bool) any { return cardNumber(strconv.Itoa(i) + f.masked(s)) }},
	{reflect.TypeFor[accountID](), func(f filler, i int, _ bool) any { return accountID(1e8*i + f.number(true)) }},
	gradeKeys,
}

func orEmpty(keep bool, text string) string {
	if keep {
		return text
	}
	return ""
}

// A goTypeMaker draws Go types.
type goTypeMaker struct {
	*rapid.T
	structs *int // How many were made.
}

func (g goTypeMaker) intn(n int) int {
	return rapid.IntRange(0, n*1009-1).Draw(g.T, "") * 7919 % 1_000_003 % n
}

func (g goTypeMaker) shape(depth int) goShape {
	switch choice := g.intn(15); {
	case choice >= 12:
		return variantLeaves[g.intn(len(variantLeaves))]
	case depth == 0 && choice < 5, choice == 0:
		return plainLeaves[g.intn(len(plainLeaves))]
	case depth == 0, choice < 3:
		return secretLeaves[g.intn(len(secretLeaves))]
	case choice == 3:
		return pointerTo(g.shape(depth - 1))
	case choice == 4:
		return listOf(g.shape(depth - 1))
	case choice == 5:
		return mapOf(keyShapes[g.intn(len(keyShapes))], g.shape(depth-1))
	case choice == 6:
		return g.holder(g.shape(depth - 1))
	}
	return g.record(depth)
}

func pointerTo(elem goShape) goShape {
	return goShape{reflect.PointerTo(elem.goType), func(f filler, secret bool) reflect.Value {
		if f.rarely(secret) {
			return reflect.Zero(reflect.PointerTo(elem.goType))
		}
		p := reflect.New(elem.goType)
		p.Elem().Set(elem.fill(f, secret))
		return p
	}, elem.erased}
}

func listOf(elem goShape) goShape {
	t := reflect.SliceOf(elem.goType)
	return goShape{t, func(f filler, secret bool) reflect.Value {
		list := reflect.MakeSlice(t, 0, 0)
		for range []int{0, 1, 2, 2, 2, 6}[f.intn(6, secret)] {
			list = reflect.Append(list, elem.fill(f, secret))
		}
		return list
	}, elem.erased}
}

func mapOf(key keyShape, elem goShape) goShape {
	t := reflect.MapOf(key.goType, elem.goType)
	return goShape{t, func(f filler, secret bool) reflect.Value {
		table := reflect.MakeMap(t)
		for i := range 1 + f.intn(2, secret) {
			table.SetMapIndex(reflect.ValueOf(key.make(f, i, secret)), elem.fill(f, secret))
		}
		return table
	}, elem.erased}
}

// holder puts values inside an interface.
func (g goTypeMaker) holder(inner goShape) goShape {
	content := func(f filler, secret bool) any { return inner.fill(f, secret).Interface() }
	holders := []goShape{
		leaf(content),
		leaf(func(f filler, s bool) grail.Labeled[any] { return labeled(f, s, content) }),
		leaf(func(f filler, s bool) map[string]any { return map[string]any{"name": f.text(s), "a": content(f, s)} }),
		// The host's own code shows all of what these hold, so only a label can keep a secret in them.
		leaf(func(f filler, s bool) bag { return bag{"a": labeled(f, s, filler.text), "b": f.row(s)} }),
		leaf(func(f filler, s bool) boxed {
			return boxed{[]any{f.row(s), f.employee(s), birthday{f.time(true)}}[f.intn(3, s)]}
		}),
	}
	holder := holders[g.intn(len(holders))]
	holder.erased = true
	return holder
}

// record uses few names, so that those of scripts, of JSON and of Go often collide.
func (g goTypeMaker) record(depth int) goShape {
	var fields []reflect.StructField
	var parts []goShape
	var secrets []bool
	var secretNames []string
	erased := false
	for _, name := range rapid.Permutation([]string{"A", "B", "C"}).Draw(g.T, "")[:1+g.intn(3)] {
		jsonName := []string{"", "", "a", "a", "b", "A", "-"}[g.intn(7)]
		grailName := []string{"", "", "", "a", "a", "b", "A", "-", "-"}[g.intn(9)]
		grailTag, labelled := grailName, g.intn(5) == 0
		if labelled {
			grailTag += ",label=pii"
		}
		secret := labelled || grailName == "-" || jsonName == "-" && grailTag == ""
		names := []string{cmp.Or(strings.Trim(jsonName, "-"), name), strings.Trim(grailName, "-")}
		if jsonName != "-" {
			jsonName += []string{"", "", ",omitempty", ",string"}[g.intn(4)]
		}
		// Package json misjudges what hides what if one type is embedded twice, so a number keeps the types apart.
		*g.structs++
		tag := fmt.Sprintf(`json:%q n:"%d"`, jsonName, *g.structs) + orEmpty(grailTag != "", fmt.Sprintf(` grail:%q`, grailTag))
		field := reflect.StructField{Name: name, Tag: reflect.StructTag(tag)}
		var part goShape
		switch choice := g.intn(12); {
		case choice < 2 && depth > 1:
			field.Anonymous, part = true, g.record(depth-1)
			if choice == 0 {
				part = pointerTo(part)
			}
		case choice == 2:
			field.Anonymous, part = true, leaf(filler.row)
		case choice < 7:
			part = leaf(filler.text)
		default:
			part = g.shape(depth - 1)
		}
		field.Type, erased = part.goType, erased || part.erased
		fields, parts, secrets = append(fields, field), append(parts, part), append(secrets, secret)
		if secret && !field.Anonymous {
			secretNames = append(secretNames, names[0], cmp.Or(names[1], strings.ToLower(names[0])))
		}
	}
	if g.intn(4) == 0 {
		field, part, secret := g.otherMembers(secretNames)
		fields, parts, secrets = append(fields, field), append(parts, part), append(secrets, secret)
	}
	t := reflect.StructOf(fields)
	return goShape{t, func(f filler, secret bool) reflect.Value {
		v := reflect.New(t).Elem()
		for i, part := range parts {
			v.Field(i).Set(part.fill(f, secret || secrets[i]))
		}
		return v
	}, erased}
}
