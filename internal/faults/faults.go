package main

// A fault replaces the one occurrence of right in a file with wrong.
type fault struct{ name, file, right, wrong string }

var faults = []fault{
	// The paper's rules, in the stepper.
	{"stepper: no NSU check on assignment", "eval/core.go", "if t.Label == label.Star { // the NSU check", "if false {"},
	{"stepper: no NSU check on a new cell", "eval/core.go", "if t.Checked { // the NSU check", "if false {"},
	{"stepper: if does not raise the PC", "eval/core.go", "PC: raise(pc, level, t.Label), Label: level, Body: arm", "PC: raise(pc, t.Label.Floor(), t.Label), Label: level, Body: arm"},
	{"stepper: if does not stamp", "eval/core.go", "Label: level, Body: arm", "Label: t.Label.Floor(), Body: arm"},
	{"stepper: a call does not stamp", "eval/core.go", "PC: pc, Label: level, Body: body", "PC: pc, Label: t.Label.Floor(), Body: body"},
	{"stepper: ! does not stamp", "eval/core.go", "protect(c.Label().Level(), content", "protect(t.Label.Floor(), content"},
	{"labels: a forgotten ↑", "label/coercion.go", "s.Level().Join(l).Gradual()", "s.Level().Gradual()"},
	{"labels: a projection that wants equal labels", "label/coercion.go", "case collides && b.From.MayFlowTo(c.To), b.isUp()", "case b.isUp()"},

	// The static rules, which both evaluators rely on.
	{"types: a parameter is covariant", "types/subtype.go", "Subtype(b.Param(), a.Param())", "Subtype(a.Param(), b.Param())"},
	{"types: a function's PC is covariant", "types/subtype.go", "!b.PC().MayFlowTo(a.PC())", "!a.PC().MayFlowTo(b.PC())"},
	{"types: * does not flow to a specific label", "label/label.go", "return g == Star || h == Star || Label(g)", "return h == Star || Label(g)"},
	{"checker: if does not raise the PC", "surface/check_core.go", "x.raised(cond.Type().Label(), cond, condSpan, typed.Branch)", "x"},
	{"checker: an assignment ignores the PC", "surface/check_core.go", "c.permits(x.pc, cell, p, false) && c.permits(t.Label()", "c.permits(t.Label()"},
	{"checker: && does not raise the PC", "surface/check_shorthand.go", "c.arms(b, right(b.inner), truth(false)", "c.arms(b, right(x), truth(false)"},
	{"checker: the none arm of match does not raise the PC", "surface/check_shorthand.go", "c.expr(e.None, o.inner, hint)", "c.expr(e.None, x, hint)"},
	{"checker: a type variable is its first argument's", "internal/lib/call.go", "c.Var = joined", "if c.Var.Has(types.Never) {\nc.Var = joined\n}"},

	// The encodings of generic functions, patterns, shorthand and modules.
	{"generics: a copy is shared between two PCs", "surface/generic.go", "fmt.Fprint(&b, d.index, pc)", "fmt.Fprint(&b, d.index)"},
	{"generics: a copy is shared between two labels", "surface/generic.go", "b.WriteString(t.String())", "b.WriteString(t.Uniform(low).String())"},
	{"generics: a copy leaves its PC to run time", "surface/generic.go", "x.pc = x.pc.Join(g.label)", "x.pc = label.Star"},
	{"generics: a chosen function keeps a specific PC under a label at *", "surface/generic_result.go", "by = by.Join(t.Label())", "by = by.Join(t.Label().Floor().Gradual())"},
	{"generics: a choice is made again at each use", "surface/generic_result.go", "call := &App{at, choice,", "_ = choice\ncall := &App{at, e,"},
	{"generics: a let rec takes its labels from its use", "surface/generic_rec.go", "shapes[i] = t.Uniform(label.Star)", "shapes[i] = t"},
	{"patterns: a guard does not raise the PC of later arms", "surface/check_pattern.go", "x = branches[i].inner\n\t\t}\n\t\tbodies[i] = c.withNames(arm.Pattern, value, x, func() typed.Term { return c.expr(arm.Body, x, hint) })",
		"x = branches[i].inner\n}\nbodies[i] = c.withNames(arm.Pattern, value, x, func() typed.Term { return c.expr(arm.Body, x, hint) })\nif arm.Guard != nil {\nx = branches[i].outer\n}"},
	{"patterns: a test does not raise the PC of the guard", "surface/check_pattern.go", "c.and(&all, arm.Guard.Pos(), x, func(x setting)", "c.and(&all, arm.Guard.Pos(), x, func(setting)"},
	{"patterns: alternatives must all match", "surface/check_pattern.go", `all.op = "||"`, ""},
	{"patterns: a list's rest needs an item", "surface/check_pattern.go", `lib.Operator(">=")`, `lib.Operator(">")`},
	{"shorthand: ?? does not raise the PC", "surface/check_shorthand.go", "operand, x = link.Operand, openings[i].inner", "operand = link.Operand"},
	{"shorthand: ?. wraps an option again", "surface/check_shorthand.go", "if field.Type().Kind() != types.Option {", "if true {"},
	{"shorthand: a map's entries are evaluated from the right", "surface/check_shorthand.go", "m = c.flatten(&binds, 0, 1, m)", ""},
	{"modules: an unused step is not run", "surface/module.go", "c.imported.Add(c.meter, *bind)", "if bind.Var == nil || bind.Var.Name != \"_\" {\nc.imported.Add(c.meter, *bind)\n}"},

	// Variants, queries and open records.
	{"variants: a match does not raise the PC", "surface/check_variant.go", "types.NewBase(types.String, v.Type().Label())", "types.NewBase(types.String, low)"},
	{"variants: a payload is not stamped", "surface/check_variant.go", "of(t.Stamp(v.Type().Label()))", "of(t)"},
	{"variants: a join has the payloads of one side", "types/variant.go", "c.Payload, ok = op.types(c.Payload, other)", "_, ok = op.types(c.Payload, other)"},
	{"stepper: a tag is not stamped", "eval/data.go", "stamped(name, raw, cast.Level(t.Variant, t.Type),", "stamped(name, raw, t.Type.Label().Floor(),"},
	{"engine: a cast of a payload is dropped", "internal/value/variant.go", "s.cast = n.cases[at].cast", "_ = at"},
	{"engine: composing casts of payloads drops the second", "internal/value/variant.go", "rt.Compose(c.cast, second[0].cast)", "c.cast"},
	{"engine: == ignores the labels inside a payload", "internal/value/whole.go", "l |= rt.Force(rt.Payload(v), payload)", "rt.Force(rt.Payload(v), payload)"},
	{"analysis: a tag lacks its variant's label", "internal/engine/passes/labelflow.go", "s.label = a.result(in, first.label)", "s.label = a.result(in)"},
	{"host: a payload's label does not conceal errors", "internal/bind/copy.go", "l |= Floor(c.Payload, layout)", ""},
	{"addresses: the check forgets the PC", "surface/check_address.go", "c.hold(&binds, &typed.Assign{Of: of(unit), Ref: cell, Value: nothing, PC: x.pc, Site: p})",
		"if cell.Type().Label() != low {\nc.hold(&binds, &typed.Assign{Of: of(unit), Ref: cell, Value: nothing, PC: x.pc, Site: p})\n}"},
	{"addresses: the check forgets the label of the address", "surface/check_address.go", "c.builtin(lib.Audience(f.External(), limit), span, x, touched, address)",
		`func() typed.Term {
			blind := lib.Audience(f.External(), limit)
			blind.Params[1].Use = lib.Sent
			return c.builtin(blind, span, x, c.builtin(lib.Touch, span, x, nothing, c.selection(args[i].term, "body", span, x)), address)
		}()`},
	{"addresses: the check forgets the second of a list", "internal/lib/address.go", "all &= audienceOf(rt, index, item, t.Elem())", "return audienceOf(rt, index, item, t.Elem())"},
	{"addresses: the check forgets the message", "surface/check_address.go", "span, x, touched, address)", "span, x, nothing, address)"},
	{"consent: a field inside a list is not emptied", "consent.go", "rt.Push(kept, f.filter(rt, item, t.Elem()))", "rt.Push(kept, item)"},
	{"consent: an output above the label still sends", "consent.go", "b.impl = silenced{}", "_ = silenced{}"},
	{"queries: the result loses an argument's label", "internal/lib/call.go", "c.returning(f.Result, stamp)", "c.returning(f.Result, low)"},
	{"queries: the arguments are not checked", "surface/check_query.go", "declared.Effect != label.High", "declared.Effect != label.High && !call.Call.Params[i].HasStar()"},
	{"open records: the other members lose their label", "internal/policy/parse.go", "Kind: types.Json, Label: t.Rest}", "Kind: types.Json}"},

	// The library's rules. Both evaluators get these wrong alike.
	{"library: match ignores the option's label", "internal/lib/operators.go", `"is_some", Params: []Param{structure("o", optionOf(tA))}`, `"is_some", Params: []Param{{"o", optionOf(tA), Sent}}`},
	{"library: filter ignores its verdicts' labels", "internal/lib/loop.go", "Role: Shaping, Answers: verdicts", "Role: Kept, Answers: verdicts"},
	{"library: any's verdicts do not raise the PC", "internal/lib/loop.go", "return r == Deciding", "return false"},
	{"library: any's verdicts do not stamp", "internal/lib/loop.go", "return r == Shaping || r == Deciding", "return r == Shaping"},
	{"library: sort_by ignores its keys' labels", "internal/lib/loop.go", "Shaping, Answers: ordered", "Kept, Answers: ordered"},
	{"library: Map.set ignores its key's label", "internal/lib/map.go", `{aKey, carried("v"), aMap}`, `{{"k", tString, Sent}, carried("v"), aMap}`},
	{"library: == ignores its right operand's labels", "internal/lib/operators.go", "Params: twoOf(tA), Result: tBool, Where: data", `Params: []Param{whole("a", tA), {"b", tA, Sent}}, Result: tBool, Where: data`},
	{"library: List.set ignores its index's label", "internal/lib/list.go", `"List.set", Params: []Param{whole("i", tInt)`, `"List.set", Params: []Param{{"i", tInt, Sent}`},
	{"library: a sort ignores the labels inside a key", "internal/lib/sort_key.go", `whole("key", tA)`, `{"key", tA, Structure}`},
	{"library: take ignores its count's label", "internal/lib/list.go", `"List.take", Params: []Param{whole("n", tInt)`, `"List.take", Params: []Param{{"n", tInt, Sent}`},

	// The engine.
	{"engine: == ignores the labels inside a list", "internal/value/whole.go", "l |= rt.Force(x, t.Elem())", "rt.Force(x, t.Elem())"},
	{"engine: filter ignores its false verdicts", "internal/engine/vm/run.go", ".L |= l[bytecode.LoopAnswer].L", ".L |= l[bytecode.LoopAnswer].L * label.Label(l[bytecode.LoopAnswer].N)"},
	{"engine: any's verdicts do not raise the PC", "internal/engine/vm/loop.go", "m.pc |= answer.L | rule.Verdict", ""},
	{"engine: no NSU check", "internal/engine/vm/slow.go", "if in.C != 0 && !pc.FlowsTo(cell) {", "if false {"},
	{"engine: if does not raise the PC", "internal/engine/vm/run.go", "m.pc |= x.L | label.Label(in.K)", "m.pc |= label.Label(in.K)"},
	{"engine: if in tail position does not stamp", "internal/engine/vm/registers.go", "m.frames[m.depth].stamp |= cond", ""},
	{"engine: a call does not stamp", "internal/engine/vm/slow.go", "result.stamp |= callee.L", ""},
	{"engine: ! does not stamp", "internal/engine/vm/run.go", ".content, ref.L|label.Label(in.K))", ".content, label.Label(in.K))"},
	{"engine: a field is not stamped", "internal/engine/vm/run.go", "record.L|label.Label(in.K))", "label.Label(in.K))"},
	{"engine: the PC is not restored after a branch", "internal/engine/vm/run.go", "m.pc = label.Label(saved.N)", ""},
	{"engine: composing casts moves the blame", "internal/value/check.go", "	case c.Join&d.Deny != 0:\n", "	case c.Join&d.Deny != 0:\nc.Deny = 0\n"},
	{"engine: a tail call's far arguments go through scratch", "internal/engine/bytecode/link.go", "case in.Op == OpMove && in.K == 0:", "case false:"},
	{"engine: a new item gets its container's old casts", "internal/value/cast.go", "return n.Inner == 0 && !n", "return !n"},
	{"engine: a census clears a register that is in use", "internal/engine/vm/roots.go", "m.base+int(m.at.InUse(fn)), m.room", "m.base+int(m.at.InUse(fn))-1, m.room"},
	{"engine: a census drops a write that an old map sees", "internal/value/history.go", "versions[i] < until {", "versions[i] < until-1 {"},

	// The label analysis.
	{"analysis: a choice takes the join of its lower bounds", "internal/engine/passes/labelgraph.go", "least, most := n.least&from.least,", "least, most := n.least,"},
	{"analysis: a choice does not track its known sources", "internal/engine/passes/labelgraph.go", "n.choice || !known {", "!known {"},
	{"analysis: the result's parts are not tracked", "internal/engine/passes/labels.go", "\ta.labelsInside(result, end.Type, a.track)\n", ""},
	{"analysis: a check that can fail is not tracked", "internal/engine/passes/labels.go", "\t\t\ta.track(c.label)\n", ""},
	{"analysis: a call's PC does not reach the function", "internal/engine/passes/labelflow.go", "a.flow(a.raise(in, first.label), pc)", "a.raise(in, first.label)"},
	{"analysis: an if's result lacks its condition's label", "internal/engine/passes/labelflow.go", "either.label, a.shapeOf(in.Pair.Args[0]).label)", "either.label)"},
	{"analysis: a fold's answers do not reach its accumulator", "internal/engine/passes/labelflow.go", "\t\ta.put(answer, acc)\n", ""},
	{"analysis: a loop is taken to have a verdict", "internal/engine/passes/labelflow.go", "a.choice(0, a.constant(iteration.Verdict))", "a.choice()"},
	{"analysis: the host's labels are taken to be low", "internal/engine/passes/labelflow.go", "a.fresh(t, 0, a.constant(label.High))", "a.fresh(t, 0)"},
	{"analysis: the labels inside an argument are passed over", "internal/engine/passes/labelflow.go", "\t\t\tsources = append(sources, inside)\n", "_ = inside\n"},
	{"analysis: an injection into a tracked part is dropped", "internal/engine/passes/labelcast.go", "if injects || a.canRefuse", "if injects && false || a.canRefuse"},

	// The other passes, and the code generator.
	{"passes: a cell with an NSU check is a register", "internal/engine/passes/cells.go", "in.Op == ir.Assign && in.Blame == label.Infallible", "in.Op == ir.Assign"},
	{"passes: a map that leaves its cell is overwritten", "internal/engine/passes/maps.go", "\t\t\tir.InsertBefore(in.Next, p.New(ir.Pin, types.Type{}, in))\n", ""},
	{"passes: a fold does not pin its first map", "internal/engine/passes/maps.go", "\t\t\tir.InsertBefore(in, p.New(ir.Pin, types.Type{}, in.Last()))\n\t\t\tchanged", "changed"},
	{"passes: a fold changes a map that it still reads", "internal/engine/passes/maps.go", "if uses && !o.isNewest(in.Last()) ||", "if"},
	{"passes: a call that raises the PC is inlined", "internal/engine/passes/inline.go", " || call.Raise != label.Low {", " {"},
	{"passes: what can overflow is removed if it is not used", "internal/engine/passes/library.go", "if k == types.Float && slices", "if (k == types.Float || k == types.Int) && slices"},
	{"passes: two lookups that find nothing differ", "internal/engine/passes/options.go", "func() *ir.Instr { return o.truth(f == equals) }", "func() *ir.Instr { return o.truth(f == differs) }"},
	{"passes: a constant loses its label", "internal/engine/passes/constants.go", "\t\t\tv.L |= in.Join\n", ""},
	{"codegen: a cell's register is read after it is assigned", "internal/engine/codegen/plan.go", "(nextStore == 0 || s.lastUse <= nextStore)", "nextStore >= 0"},
	{"codegen: a tail call overwrites a parameter that is still to be read", "internal/engine/codegen/registers.go", " || g.isReadAfter(i, v, s.user)", ""},
	{"codegen: a tail call's result is not stamped", "internal/engine/codegen/call.go", "\t\tif in.Join != label.Low {\n\t\t\tg.emit(bytecode.Instr{Op: bytecode.OpStamp", "\t\tif false {\n\t\t\tg.emit(bytecode.Instr{Op: bytecode.OpStamp"},
	{"engine: a template drops its parts' labels", "internal/engine/vm/callouts.go", "text.L |= parts[i].L", "text.L |= parts[i].L & 0"},
	{"engine: a packed list drops its items' labels", "internal/value/packed.go", "p.labels[len(p.words)] = uint64(x.L)", ""},
	{"engine: a push in place drops its item's label", "internal/value/packed.go", "p.labels[n] = uint64(l)", ""},
	{"engine: a copy of a packed list drops the labels", "internal/value/packed.go", "copy(fork.labels[:min(len(fork.labels), xs.part())], p.labels)", ""},
	{"engine: a packed list that grows drops the labels", "internal/value/packed.go", "copy(all[room:], p.labels)", ""},
	{"engine: == ignores the labels inside a packed list", "internal/value/packed.go", "joined |= label.Label(l)", "_ = l"},
	{"engine: a parser's answer drops its label", "internal/engine/vm/callouts.go", "answer(r, in, v, ok, level)", "answer(r, in, v, ok, level*label.Label(bit(ok)))"},
	{"engine: a loop drops the label of where its range starts", "internal/engine/vm/loop.go", "L: from.L | list.L}", "L: list.L}"},

	// Rules.
	{"rules: the clearance is not heeded", "rule.go", "!level.FlowsTo(clearance) || ", "!level.FlowsTo(clearance|level) || "},
	{"rules: an option is taken for its content", "internal/engine/rule/rule.go", " || (in.Call.Func.Try != nil) != (op == bytecode.OpTry)", ""},
	{"rules: a sum may overflow", "internal/engine/rule/rule.go", "x, ok = lib.Add(x, y)", "x += y"},
	{"rules: a Json may be NaN", "internal/bind/view.go", "math.IsNaN(x) || math.IsInf(x, 0)", "math.IsInf(x, 0)"},

	// Leaks from rules. TestPropertyNoninterferenceOfRules has to catch each of these by itself.
	{"rule leak: one shared tag is taken for clearance", "rule.go", "!level.FlowsTo(clearance) || ", "level != label.Low && level&clearance == 0 || "},

	// Go types. TestPropertyGoTypesKeepSecrets has to catch each of these by itself.
	{"go types: BindJSON takes a hidden field's key for a script's name", "internal/bind/json.go", "place >= 0 && jsonNames &&", "place >= 0 && jsonNames && false &&"},
	{"go types: BindJSON goes round a Convert that fails", "internal/bind/json_go.go", "	if host, ok := p.unmarshal(text); ok {\n		return r.takeAs(p, host)\n	}\n	if p.convert.standard &&",
		"if host, ok := p.unmarshal(text); ok {\nif v, err := r.takeAs(p, host); err == nil {\nreturn v, nil\n}\nreturn r.native(t, p)\n}\nif p.convert.standard &&"},
	{"go types: the search for labels misses those that a Convert gives", "internal/bind/contents.go", "		s.visit(c.Via, reach{})\n", ""},
	{"go types: what a Convert reads does not conceal errors", "internal/bind/contents.go", "plan.reads = p.Mapping.contentsWithConvert(t, p.Tags).readBy(plan.form)", ""},
	{"go types: a Convert is passed over for keys", "internal/bind/keys.go", "if c == nil || c.Funcs[p.Direction] == nil &&", "if true || c.Funcs[p.Direction] == nil &&"},
	{"go types: the tag on an embedded time is dropped", "internal/bind/plan.go", "own = own.Join(tagged)", "_ = tagged"},
	{"go types: BindJSON passes over a Convert for keys", "internal/bind/json_go.go", "p.key == nil || p.key.form != convertForm", "p.key == nil || p.key.form != noForm"},
	{"go types: BindJSON passes over a MarshalText", "internal/bind/json_go.go", "if !mayBeRaw && !(hasTwoMethods", "if true || !(hasTwoMethods"},
	{"go types: a bad item fails a list that is copied", "internal/bind/import.go", "		if err != nil && !im.Input {\n			return xs,", "		if err != nil {\n			return xs,"},
	{"go types: a bad member fails a Json that is copied", "internal/bind/import_json.go", "			x, err = im.failing(err), nil\n", "			panic(err.Problem(im.name))\n"},
	{"go types: state is saved with hidden parts", "internal/bind/state_write.go", "if rt.HasHidden(v, t) {", "if rt.HasHidden(v, t) {\nreturn []byte(`\"<hidden>\"`), nil\n} else if false {"},
	{"go types: unions: the labels in a case are lost", "internal/bind/union.go", "c.payload, err = p.plan(t, path, own)", "p.Unlabelled = true\nc.payload, err = p.plan(t, path, own)"},
	{"go types: unions: the label in a case of a oneof is lost", "internal/bind/union.go", "path, members[0].label)", "path, own)"},
	{"go types: unions: the search for labels passes over the cases", "internal/bind/contents.go", "s.visit(c.Type, r)", "_ = c"},
	{"go types: unions: BindJSON takes the JSON of one case for another", "internal/bind/json_union.go", "if c.secretive && p.mapping", "if false && p.mapping"},
	{"go types: open: the other members lose their label", "internal/bind/struct.go", "member{name: source.RestField, index: at, goType: f.Type, label: own}", "member{name: source.RestField, index: at, goType: f.Type, label: inherited}"},
	{"go types: open: a key of the map goes round a field's label", "internal/bind/keys.go", "if !p.reserves(rt, text) {", "if true {"},
	{"go types: open: BindJSON keeps a hidden field among the other members", "internal/bind/json_open.go", "if p.reserves(r.rt, key) {", "if false {"},
	{"go types: open: secret members are shown inside an any", "internal/bind/open.go", "if !rest.plan.Type.Label().Floor().FlowsTo(im.around) {", "if false {"},

	// Functions and data files.
	{"boundary: a failure is less secret than the arguments", "failure.go", "level |= t.Floor()", "level |= t.Label().Floor()"},
	{"boundary: a failure is less secret than the effect", "failure.go", "if role != policy.Query {", "if role != policy.Query && role != policy.Declassifier {"},
	{"boundary: the other members of a record from JSON lose their label", "internal/policy/parse.go", "Kind: types.Json, Label: t.Rest}", "Kind: types.Json}"},

	// The edge of the host.
	{"host: inputs are not copied before a hook", "host.go", "		c.Snapshot()\n", ""},
	{"host: a label that was not reached does not conceal errors", "machine.go", "	e := r.program.explain(problem)\n	r.seeAll()\n", "	e := r.program.explain(problem)\n"},
	{"host: a failed delivery stops a channel with secret parts", "atomic.go", "u.By == nil && u.Params[0].Floor().FlowsTo(u.Effect)", "u.By == nil"},
	{"host: a failed delivery stops other channels", "atomic.go", "if b.stopped {", "if first != nil {"},
	{"host: a run that was not delivered has no result", "machine.go", "err = r.commit(result)", "if err = r.commit(result); err != nil {\n*result = Result{}\n}"},
	{"host: ToWriter fails on a value", "adapters.go", "		if err := send(ctx, turn", "		if source.Shorten(line, 9) == `{\"Score\":…` && line[9] == '\"' {\nreturn io.ErrNoProgress\n}\n		if err := send(ctx, turn"},
	{"host: an input does not conceal errors", "host.go", "r.importer.Seen |= r.bound[slot].use.brings", "_ = slot"},
	{"host: a run-time label does not conceal errors", "internal/bind/import.go", "im.Seen |= l", ""},
	{"host: state is shown whatever the clearance", "data.go", "r.Export(last, d.Result, r.clearance)", "r.Export(last, d.Result, bind.Floor(d.Result, nil))"},
	{"library: what Json.to gives has no label", "internal/lib/call.go", "decoding.Var), c.Result.Label())", "decoding.Var), low)"},
	{"host: a result's specific label is not heeded", "internal/value/export.go", "v.L|t.Label().Floor()", "v.L"},
	{"host: a function's parameters may leak", "internal/policy/policy.go", `leak("it takes data labelled", t.Floor())`, `leak("", t.Floor()&0)`},
	{"host: a function's effect label may leak", "internal/policy/policy.go", `return leak("its effect label is", e.Effect)`, "return nil"},
}
