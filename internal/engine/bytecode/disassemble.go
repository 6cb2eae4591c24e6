package bytecode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// Disassemble writes the code of p, a function at a time and an instruction to a line.
// An instruction goes on to the next line, unless it says otherwise after a semicolon.
func (p *Program) Disassemble(tags label.Tags) string {
	var b strings.Builder
	for _, fn := range p.Functions {
		fmt.Fprintf(&b, "%s: %d parameters, %d registers", fn, fn.Arity, fn.Frame)
		for i, from := range fn.Captures {
			fmt.Fprintf(&b, "%s free%d from %s", []string{";", ","}[min(i, 1)], i, from)
		}
		b.WriteString("\n")
		code := slices.Collect(fn.Instructions())
		lines := make(map[*Instr]int, len(code))
		for i, in := range code {
			lines[in] = i
		}
		for i, in := range code {
			text := fmt.Sprintf("%4d  %-17s%s", i, in.Op, strings.Join(p.describe(in, lines, tags), " "))
			if !in.Op.has(ends) && lines[in.Next] != i+1 {
				text += fmt.Sprintf("; then %d", lines[in.Next])
			}
			b.WriteString(strings.TrimRight(text, " ") + "\n")
		}
	}
	return b.String()
}

func (fn *Function) String() string {
	if fn.Index == 0 {
		return "main"
	}
	return fmt.Sprintf("%s#%d", cmp.Or(fn.Name, "fun"), fn.Index)
}

func (p Capture) String() string {
	if !p.InRegister {
		return fmt.Sprint("free", p.Index)
	}
	return fmt.Sprint("r", p.Index)
}

// describe returns the words for the operands of an instruction.
func (p *Program) describe(in *Instr, lines map[*Instr]int, tags label.Tags) (words []string) {
	d, arguments := &opcodes[in.Op], 0
	if in.Op.has(steps|allocates) && in.Op.has(calls) {
		words = append(words, "`"+in.Call.Func.Name+"`")
	}
	for kind, field := range in.operands() {
		if kind == argument {
			arguments++
			if arguments > len(in.Call.Params) {
				continue
			}
		}
		if word := p.word(kind, *field); word != "" {
			words = append(words, word)
		}
	}
	switch k := in.K; {
	case d.k == aFloat:
		words = append(words, source.FormatFloat(math.Float64frombits(in.K)))
	case d.k == anInt, d.k == aDivisor:
		words = append(words, strconv.FormatInt(int64(k), 10))
	case k == 0:
	case d.k == anInversion:
		words = append(words, "inverted")
	case d.k == aLabel:
		words = append(words, "@"+tags.Format(label.Gradual(k)))
	case d.k == aMask:
		words = append(words, "at most @"+tags.Format(label.Gradual(^k)))
	}
	if in.Jumps() {
		words = append(words, fmt.Sprint("to ", lines[in.To]))
	}
	if in.Flag {
		words = append(words, d.flag)
	}
	return words
}

// word writes an operand, or returns "" if it says nothing.
func (p *Program) word(kind operand, n int32) string {
	switch kind {
	case unused, ownWindow, frameSize, distance:
		return ""
	case constantIndex:
		return constantText(p.Constants[n])
	case functionIndex, closureIndex:
		return p.Functions[n].String()
	case loopIndex:
		return "`" + p.Loops[n].Name + "`"
	case number:
		return fmt.Sprint(n)
	default: // A register or an index, which is written with a prefix.
	}
	prefix, indexes := map[operand]string{
		castIndex: "cast", pcCheckIndex: "check", updateIndex: "update", siteIndex: "p", globalIndex: "main.r", captureIndex: "free",
	}[kind]
	switch {
	case n < 0 || kind == siteIndex && n == 0:
		return ""
	case indexes:
		return fmt.Sprint(prefix, n)
	case kind >= knownWindow:
		return fmt.Sprint("r", n, "…")
	}
	return fmt.Sprint("r", n)
}

func constantText(v value.Value) string {
	switch o := v.P.(type) {
	case *Closure:
		return o.Fn.String()
	case *value.Text:
		return strconv.Quote(v.Text())
	default:
		return "data"
	}
}
