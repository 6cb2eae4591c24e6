package old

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
	for _, fn := range p.functions {
		fmt.Fprintf(&b, "%s: %d parameters, %d registers", fn, fn.arity, fn.frame)
		for i, from := range fn.captures {
			fmt.Fprintf(&b, "%s free%d from %s", []string{";", ","}[min(i, 1)], i, from)
		}
		b.WriteString("\n")
		code := slices.Collect(fn.instructions())
		lines := make(map[*instr]int, len(code))
		for i, in := range code {
			lines[in] = i
		}
		for i, in := range code {
			text := fmt.Sprintf("%4d  %-17s%s", i, in.op, strings.Join(p.describe(in, lines, tags), " "))
			if !in.op.has(ends) && lines[in.next] != i+1 {
				text += fmt.Sprintf("; then %d", lines[in.next])
			}
			b.WriteString(strings.TrimRight(text, " ") + "\n")
		}
	}
	return b.String()
}

func (fn *function) String() string {
	if fn.index == 0 {
		return "main"
	}
	return fmt.Sprintf("%s#%d", cmp.Or(fn.name, "fun"), fn.index)
}

func (p place) String() string {
	if p.op == opCapture {
		return fmt.Sprint("free", p.index)
	}
	return fmt.Sprint("r", p.index)
}

// describe returns the words for the operands of an instruction.
func (p *Program) describe(in *instr, lines map[*instr]int, tags label.Tags) (words []string) {
	d, arguments := &opcodes[in.op], 0
	if in.op.has(steps|allocates) && in.op.has(calls) {
		words = append(words, "`"+in.call.Func.Name+"`")
	}
	for kind, field := range in.operands() {
		if kind == argument {
			if arguments++; arguments > len(in.call.Params) {
				continue
			}
		}
		if word := p.word(kind, *field); word != "" {
			words = append(words, word)
		}
	}
	switch k := in.k; {
	case d.k == aFloat:
		words = append(words, source.FormatFloat(math.Float64frombits(in.k)))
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
	if in.jumps() {
		words = append(words, fmt.Sprint("to ", lines[in.to]))
	}
	if in.flag {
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
		return constantText(p.constants[n])
	case functionIndex, closureIndex:
		return p.functions[n].String()
	case loopIndex:
		return "`" + p.loops[n].name + "`"
	case number:
		return fmt.Sprint(n)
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
	case *closure:
		return o.fn.String()
	case *value.Text:
		return strconv.Quote(v.Text())
	}
	return "data"
}
