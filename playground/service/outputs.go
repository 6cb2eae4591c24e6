package service

import (
	"context"
	"fmt"
	"unicode/utf8"

	"github.com/grail-lang/grail"
)

// These bound what a run can make the page hold and draw.
const (
	mostOutputs     = 1000
	mostOutputBytes = 256 << 10
	longestValue    = 10_000
)

// An Output is a value that was sent to a channel, or left in a state.
type Output struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// outputs passes on the first outputs of a run, and counts the rest.
type outputs struct {
	emit                 func(Output)
	sent, bytes, dropped int
}

func (o *outputs) observe(_ context.Context, channel string, v grail.Result) error {
	if o.sent == mostOutputs || o.bytes >= mostOutputBytes {
		o.dropped++
		return nil
	}
	text := shorten(v.String())
	o.sent++
	o.bytes += len(channel) + len(text)
	o.emit(Output{channel, text})
	return nil
}

// shorten cuts a long text between two characters, and says how much is missing.
func shorten(text string) string {
	if len(text) <= longestValue {
		return text
	}
	end := longestValue
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return fmt.Sprintf("%s… (%d more bytes)", text[:end], len(text)-end)
}
