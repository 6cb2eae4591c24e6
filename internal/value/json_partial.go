package value

// A partialJSON is the object of an array or an object from an input or an edit, when some of its parts are not
// ordinary. Such a part is a poison, which fails when it is read, or a [Lazy], an [editedJSON] or another partialJSON.
// It can even contain itself. A script may use the good parts, and fails only if it reads a bad one.
type partialJSON struct {
	Foreign
	Mark
	parts *block
	// tooDeep is the poison for a script that reads all of it, if it nests past [MostJSONDepth].
	tooDeep Value
	// resolved is how many of the first parts are known to be ordinary. Once all are, built is the whole.
	resolved int
	built    Value
}

const partialSize = 112

// ShowParts implements [Holder].
func (p *partialJSON) ShowParts(c *Census) int {
	if p.parts != nil {
		c.visit(p.parts)
	}
	c.Value(p.tooDeep)
	c.Value(p.built)
	return partialSize
}

// UnfilledJSON returns an array or an object that [Runtime.FillJSON] has to be given before it is used.
// If it proves to nest too deeply, it fails as tooDeep does, which is a result of [Runtime.Failing].
func (rt *Runtime) UnfilledJSON(k JSONKind, tooDeep Value) Value {
	rt.Charge(partialSize)
	return Value{N: uint64(k), P: &partialJSON{tooDeep: tooDeep}}
}

// FillJSON gives j a copy of some runs of parts, which need not be ordinary.
func (rt *Runtime) FillJSON(j Value, runs ...[]Value) {
	j.P.(*partialJSON).parts, _, _ = rt.joinParts(runs)
}

// OpenJSON returns the items of an array, or the keys and values of an object, without reading them. Each
// item or value has to go through [ReadJSONPart]. They are not to be changed.
func (rt *Runtime) OpenJSON(j Value) []Value {
	j = rt.withParts(j)
	if p, ok := j.P.(*partialJSON); ok && p.parts != nil {
		return p.parts.values
	}
	return j.JSONParts()
}

// withParts returns a Json in a form whose parts lie side by side: an ordinary one, or a partialJSON.
func (rt *Runtime) withParts(j Value) Value {
	switch o := j.P.(type) {
	case *Lazy:
		return o.whole(rt)
	case *editedJSON:
		return o.merged(rt)
	}
	return j
}

// ReadJSONPart returns a part of an array or an object, or stops the run if it did not convert.
func ReadJSONPart(part Value) Value {
	if p, failed := part.P.(*poison); failed {
		panic(p.problem())
	}
	return part
}

// builtJSON reads all of j, which is so many levels inside what is being built, and returns its ordinary form.
func (rt *Runtime) builtJSON(j Value, level int) Value {
	j = rt.withParts(j)
	p, ok := ReadJSONPart(j).P.(*partialJSON)
	if !ok {
		return j
	}
	if p.built.P != nil {
		return p.built
	}
	if level >= MostJSONDepth {
		return ReadJSONPart(p.tooDeep)
	}
	parts := rt.OpenJSON(j)
	for ; p.resolved < len(parts); p.resolved++ {
		rt.Step(1)
		parts[p.resolved] = rt.builtJSON(parts[p.resolved], level+1)
	}
	built, ok := rt.JSONOfParts(j.JSONKind(), parts)
	if !ok {
		return ReadJSONPart(p.tooDeep)
	}
	p.built = built
	return built
}
