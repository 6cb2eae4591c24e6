package bind

import (
	"reflect"
	"unsafe"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A script may read a little of a Go value that is very deep, shares its parts or contains itself. Copying
// such an input must not fail, or take exponential time. This file sees to that, for a Json.

// A jsonCopy is the state of copying the Jsons of an input.
type jsonCopy struct {
	// path has the containers that are being copied, from the outermost. Meeting one again is a cycle.
	path []openContainer
	// copies has the containers that are worth not copying twice.
	copies map[goAddress]value.Value
	// count is the number of containers so far.
	count int
	// queue has those that were too deep to copy by recursion.
	queue []queuedContainer
	// tooDeep is what fails if the script reads all of a Json that is too deep.
	tooDeep value.Value
}

const (
	// recursionLimit is the number of levels that are copied before the queue is used.
	recursionLimit = 64
	// worthSharing is the number of containers that a copy has to have for it to be remembered.
	worthSharing = 16
)

// A goAddress tells a pointer, a map or a slice from all others. The pointer also keeps that alive, so
// that no other can take its place. It is never followed.
type goAddress struct {
	plan    *Plan
	pointer unsafe.Pointer
	length  int
	around  label.Label
}

type openContainer struct {
	source goAddress
	kind   value.JSONKind
	// cycle stands for the container inside itself. It is zero unless there is a cycle.
	cycle value.Value
}

type queuedContainer struct {
	container
	copy value.Value
	made bool
}

// addressOf returns that of v, if v is a part of an input that is being copied. Otherwise it is zero.
func (im *Importer) addressOf(p *Plan, v reflect.Value) goAddress {
	if p.form == unionForm {
		v = v.Elem()
	}
	k := v.Kind()
	if !im.Input || im.inPlace() || p.form == dynamicForm || k != reflect.Pointer && k != reflect.Map && k != reflect.Slice || v.IsNil() {
		return goAddress{}
	}
	at := goAddress{plan: p, pointer: v.UnsafePointer(), around: im.around}
	if k == reflect.Slice {
		at.length = v.Len()
	}
	return at
}

// knownCopy returns the copy of a Go value, if that was made or is being made.
func (im *Importer) knownCopy(at goAddress) (value.Value, bool) {
	im.Runtime.Step(len(im.jsonCopy.path) / 4)
	for i := range im.jsonCopy.path {
		open := &im.jsonCopy.path[i]
		if open.source != at {
			continue
		}
		if open.cycle.P == nil {
			open.cycle = im.Runtime.UnfilledJSON(open.kind, im.deepFailure())
		}
		return open.cycle, true
	}
	known, ok := im.jsonCopy.copies[at]
	return known, ok
}

func (im *Importer) rememberCopy(source goAddress, j value.Value) {
	if source.plan == nil {
		return
	}
	im.Runtime.Step(8)
	im.Runtime.Keep(160)
	if im.jsonCopy.copies == nil {
		im.jsonCopy.copies = map[goAddress]value.Value{}
	}
	im.jsonCopy.copies[source] = j
}

// jsonContainer converts a list, a map, a struct or a union. It was reached by way of source, which may be zero.
func (im *Importer) jsonContainer(p *Plan, v reflect.Value, source goAddress, level int) (j value.Value, err *Error) {
	c := container{plan: p, host: v}
	n := c.length()
	if n > 0 && im.inPlace() && c.canWait() {
		return im.leave(im.Runtime.LazyJSON(c.kind(), n), p, v), nil
	}
	if level >= value.MostJSONDepth {
		return j, tooDeep()
	}
	if p.form == mapForm {
		c.pairs, err = im.pairs(p, v)
	} else if rest := p.restField(); rest != nil {
		err = im.openJSON(&c, rest)
	}
	switch {
	case err != nil:
		return j, err
	case !im.Input:
		return im.copyContainer(&c, level)
	case n > 0 && level >= recursionLimit:
		im.Runtime.Step(16)
		im.Runtime.Charge(256)
		j = im.Runtime.UnfilledJSON(c.kind(), im.deepFailure())
		im.jsonCopy.queue = append(im.jsonCopy.queue, queuedContainer{c, j, im.made})
		im.rememberCopy(source, j)
		return j, nil
	}
	state := &im.jsonCopy
	count, hostCalls := state.count, im.hostCalls
	state.count++
	state.path = append(state.path, openContainer{source: source, kind: c.kind()})
	j, _ = im.copyContainer(&c, level) // The parts of an input do not fail until they are read.
	last := len(state.path) - 1
	if cycle := state.path[last].cycle; cycle.P != nil {
		im.Runtime.FillJSON(cycle, im.Runtime.OpenJSON(j))
	}
	state.path = state.path[:last]
	if state.count-count >= worthSharing || im.hostCalls != hostCalls {
		im.rememberCopy(source, j)
	}
	return j, nil
}

func (im *Importer) deepFailure() value.Value {
	if im.jsonCopy.tooDeep.P == nil {
		im.jsonCopy.tooDeep = im.failing(tooDeep())
	}
	return im.jsonCopy.tooDeep
}

// finishCopy fills the containers that were queued.
func (im *Importer) finishCopy() {
	if im.jsonCopy.tooDeep.P == nil {
		return
	}
	made := im.made
	for i := 0; i < len(im.jsonCopy.queue); i++ {
		next := im.jsonCopy.queue[i]
		im.made = next.made
		parts, _ := im.jsonParts(&next.container, 0) // The parts of an input do not fail until they are read.
		im.Runtime.FillJSON(next.copy, parts)
	}
	im.made, im.jsonCopy.queue, im.jsonCopy.tooDeep = made, nil, value.Value{}
}
