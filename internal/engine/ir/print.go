package ir

import (
	"fmt"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Format writes the program, with one instruction on each line. A value whose label is tracked at run time has a star.
func (p *Program) Format(tags label.Tags) string {
	p.Index()
	var b strings.Builder
	indent := 0
	for in := range p.All() {
		if in.Op.Closes() {
			indent--
		}
		b.WriteString(strings.Repeat("  ", indent))
		if in.Op.HasValue() {
			star := ""
			if in.Tracked {
				star = "*"
			}
			fmt.Fprintf(&b, "v%d%s = ", in.Pos, star)
		}
		b.WriteString(strings.Join(in.words(tags), " ") + "\n")
		if in.Op.Opens() {
			indent++
		}
	}
	return b.String()
}

func (in *Instr) words(tags label.Tags) []string {
	words := []string{in.Op.String()}
	add := func(holds bool, word string) {
		if holds {
			words = append(words, word)
		}
	}
	if in.Call != nil {
		words = append(words, "`"+in.Call.Func.Name+"`")
	}
	switch detail := in.Detail.(type) {
	case *Function:
		add(detail.Name != "", detail.Name)
		add(detail.Group != nil, "recursive")
	case *Iteration:
		words = append(words, "`"+detail.Func.Name+"`")
		add(detail.OverRange, "range")
	case *Coercion:
		words = append(words, "("+detail.From.Format(tags)+" ⇒ "+detail.To.Format(tags)+")")
	case *Update:
		words = append(words, fmt.Sprint(detail.From))
	case *Constant, nil:
	}
	for _, arg := range in.Args {
		words = append(words, arg.operand())
	}
	add(in.Op == Field || in.Op == Concat, fmt.Sprint("#", in.Slot))
	add(in.InPlace, "in place")
	add(in.Stamps, "stamps")
	add(in.Raises, "raises")
	add(in.Raise != label.Low, "raise @"+tags.Format(in.Raise.Gradual()))
	add(in.Blame != label.Infallible, "check @"+tags.Format(in.Limit.Gradual()))
	add(in.Join != label.Low, "stamp @"+tags.Format(in.Join.Gradual()))
	return words
}

func (in *Instr) operand() string {
	if in.Op != Const {
		return fmt.Sprint("v", in.Pos)
	}
	if k := in.Type.Kind(); !k.IsBase() || k == types.Never {
		return "‹" + k.String() + "›"
	}
	return value.NewRuntime().Print(in.Value(), in.Type, value.Script).Text()
}
