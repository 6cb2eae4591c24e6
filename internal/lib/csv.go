package lib

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"github.com/grail-lang/grail/internal/value"
)

var csvFuncs = []*Func{
	{
		Name: "Csv.parse", Params: []Param{aString}, Result: optionOf(listOf(listOf(tString))),
		Doc: "The rows of [CSV text](#csv), each a list of its fields, or `none`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) { return parseCSV(rt, a.X.Text()) },
	},
	{
		Name: "Csv.encode", Params: []Param{whole("rows", listOf(listOf(tString)))}, Result: tString,
		Doc: "The rows as CSV, with LF after each, and quotes where they are needed.", Cost: "size of the text",
		Run: func(rt *runtime, _ *Call, a Args) val { return encodeCSV(rt, *a.X) },
	},
}

const (
	// longestRow bounds the bytes of a row, since package csv cannot be interrupted while it splits one.
	longestRow = 1 << 20
	// csvBuffer is the size of the buffer that package csv reads or writes through.
	csvBuffer = 4096
)

func parseCSV(rt *runtime, s string) (rows val, ok bool) {
	rt.Step(32)
	rt.Charge(csvBuffer)
	in := &csvInput{rt: rt, rest: strings.TrimPrefix(s, "\ufeff")}
	r := csv.NewReader(in)
	r.FieldsPerRecord, r.ReuseRecord = -1, true
	for {
		start := r.InputOffset()
		in.bytes, in.commas = 0, 0
		fields, err := r.Read()
		if errors.Is(err, io.EOF) {
			return rows, true
		}
		if err != nil || r.InputOffset()-start > longestRow {
			return val{}, false
		}
		rt.Step(16)
		row := rt.NewList(len(fields))
		for _, field := range fields {
			rt.Step(4)
			row = rt.Push(row, rt.Copy(field))
		}
		rows = rt.Push(rows, row)
	}
}

// A csvInput feeds text to package csv, and charges for reading it. That package keeps its buffers from
// one row to the next, so only the largest row is charged for memory.
type csvInput struct {
	rt            *runtime
	rest          string
	bytes, commas int // those that were read for the row at hand
	charged       int
}

var errLongRow = errors.New("the row is too long")

func (in *csvInput) Read(p []byte) (int, error) {
	const perByte, perField = 8, 128 // These allow for the buffers' growth.
	switch {
	case in.rest == "":
		return 0, io.EOF
	case in.bytes > longestRow:
		return 0, errLongRow
	}
	n := copy(p, in.rest)
	in.rt.Step(2 * n)
	in.bytes, in.commas, in.rest = in.bytes+n, in.commas+strings.Count(in.rest[:n], ","), in.rest[n:]
	if need := perByte*in.bytes + perField*in.commas; need > in.charged {
		in.rt.Charge(int64(need - in.charged))
		in.charged = need
	}
	return n, nil
}

func encodeCSV(rt *runtime, rows val) val {
	rt.Step(32)
	rt.Charge(csvBuffer)
	out := csvOutput{rt, rt.NewBuilder(0)}
	w := csv.NewWriter(out)
	var fields []string
	for _, row := range rt.Items(rows) {
		if row.Len() > cap(fields) {
			rt.Charge(16 * int64(row.Len()))
			fields = make([]string, 0, row.Len())
		}
		fields = fields[:0]
		for _, field := range rt.Items(row) {
			rt.Step(2)
			fields = append(fields, field.Text())
		}
		if len(fields) == 1 && fields[0] == "" { // Package csv would write a blank line, which readers skip.
			w.Flush()
			out.text.Write("\"\"\n")
		} else {
			_ = w.Write(fields) // It fails only if csvOutput does.
		}
	}
	w.Flush()
	return out.text.Value()
}

// A csvOutput takes text from package csv, and charges for writing it.
type csvOutput struct {
	rt   *runtime
	text *value.Builder
}

func (out csvOutput) Write(p []byte) (int, error) {
	out.rt.Step(4 + 2*len(p))
	out.text.Write(string(p))
	return len(p), nil
}
