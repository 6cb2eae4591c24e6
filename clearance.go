package grail

import (
	"strings"
	"sync/atomic"

	"github.com/grail-lang/grail/label"
)

// A clearanceCache has the first few Clearances that a policy's programs ran with, so that a run need not
// parse its own. A host that makes up more than that has the others parsed each time.
type clearanceCache [8]atomic.Pointer[parsedClearance]

type parsedClearance struct {
	text  Label
	level label.Label
}

// clearance resolves the Clearance of a Machine.
func (p *Policy) clearance(text Label) (label.Label, error) {
	if text == "" {
		return label.Low, nil
	}
	var free *atomic.Pointer[parsedClearance]
	for i := range p.clearances {
		known := p.clearances[i].Load()
		if known == nil {
			free = &p.clearances[i]
			break
		}
		if known.text == text {
			return known.level, nil
		}
	}
	level, err := text.specific(p.set.Tags)
	if err == nil && free != nil {
		// The text is copied, since it may be a part of something large, such as a request.
		free.CompareAndSwap(nil, &parsedClearance{Label(strings.Clone(string(text))), level})
	}
	return level, err
}
