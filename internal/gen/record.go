package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file makes open records, removals of fields, and literals that leave fields out.

func restField(l label.Gradual) types.Field {
	return types.Field{Name: source.RestField, Type: types.NewContainer(types.Map, types.NewBase(types.Json, l), l)}
}

// restLabel returns that of the other members of a record, and reports whether it is open.
func restLabel(t types.Type) (label.Gradual, bool) {
	rest, place := t.Field(source.RestField)
	if place < 0 {
		return low, false
	}
	return rest.Label(), true
}

// fieldsOf returns all the fields of a record type, and declared those that a script can name.
func fieldsOf(t types.Type) (fields []types.Field) {
	for _, f := range t.Fields() {
		fields = append(fields, f)
	}
	return fields
}

func declared(t types.Type) []types.Field {
	return slices.DeleteFunc(fieldsOf(t), func(f types.Field) bool { return f.Name == source.RestField })
}

// requiredLiteral makes a record literal under an annotation. It may leave out options, and if the record
// is open it may have more members.
func (g *generator) requiredLiteral(want types.Type) string {
	if want.Kind() != types.Record {
		return ""
	}
	var fields string
	for _, f := range declared(want) {
		if name := source.FieldName(f.Name); f.Type.Kind() == types.Option && g.chance(50) {
			fields += twin("", name+" = none, ")
		} else {
			fields += name + " = " + g.expr(f.Type) + ", "
		}
	}
	if l, open := restLabel(want); open && g.chance(80) {
		fields += pick(g, "A", "other") + " = " + g.expr(base(pick(g, types.Bool, types.Int, types.Json), g.below(l.Floor())))
	}
	return g.ascribed("{"+fields+"}", want)
}

// removal takes fields out of a wider record, which is to cast it.
func (g *generator) removal(want types.Type) string {
	if _, taken := want.Field("gone"); want.Kind() != types.Record || taken >= 0 {
		return ""
	}
	removed := []string{"gone", "with"}[:1+g.intn(2)]
	fields := fieldsOf(want)
	for _, name := range removed {
		fields = append(fields, types.Field{Name: name, Type: g.typ(1)})
	}
	wide := types.NewRecord(fields, want.Label())
	shown := relabel(wide, 1, g.blur)
	record := fmt.Sprintf("(%s : %s)", g.expr(wide), shown.Format(g.set.Tags))
	kept := slices.DeleteFunc(fieldsOf(shown), func(f types.Field) bool { return slices.Contains(removed, f.Name) })
	narrow := types.NewRecord(kept, shown.Label()).Format(g.set.Tags)
	return twin("{", "(") + record + twin(" without "+strings.Join(removed, ", ")+"}", " : "+narrow+")")
}
