package gen

import (
	"fmt"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"pgregory.net/rapid"
)

// Work generates scripts of the kind that the engine has shortcuts for: loops over cells, arithmetic,
// long lists, templates and small functions. Half have no label at all. In the others, labels are
// left to be checked at run time, so some end in blame. They use the tag a.
func Work() *rapid.Generator[Program] {
	return rapid.Custom(func(t *rapid.T) Program {
		w := &worker{generator: newGenerator(t, policy.NewSet(), false), scope: map[byte][]string{}}
		w.labelled = w.chance(50)
		alone := "0" // A field that nothing else affects shows just how secret it is.
		if w.labelled {
			alone = w.expand(pick(w.generator, subtleSecrets...), 0)
		}
		result := "{n = <i>, x = <f>, s = <s>, xs = <l>, m = <m>, alone = alone}"
		text := workPrelude + "let alone = " + alone + " in " + w.expand(pick(w.generator, workOpenings...)+result, 3+w.intn(2))
		return Program{Source: text}
	})
}

const workPrelude = `let small (a : Int) (b : Int) : Int = if a < b then b - a else a % 7
let smaller (a : Int) : Int = small (a + 1) 2 * 3
let three (a : Int) (b : Int) (c : Int) : Int = a * 100 + b * 10 + c
let twice (f : Int->Int) (n : Int) : Int = f (f n)
let rec pair (n : Int) : {p : Int, q : List Int} = {p = n, q = [n, n]}
let rec swap (a : Int) (b : Int) (n : Int) : Int = let r = {p = a, q = b} in if n == 0 then r.p - r.q else swap r.q r.p (n - 1)
let tally (m : Map Int) (xs : List Int) : Map Int = List.fold (fun m x -> Map.set $"{x % 3}" (Map.size m + x) m) m xs
let numbered (m : Map Int) : Map Int = List.fold (fun m n -> Map.set $"k{n % 10}" n m) m (List.range 0 12)
let apply f n = if n > 3 then f (f n) else swap n (f n) 1
let rec wide (a : Int) (b : Int) (c : Int) (d : Int) (e : Int) : Int = ((a * 7 + b) * 5 + c) * 3 + d - e
let rec narrow (n : Int) : Int = wide (n + 1) (n + 2) (n + 3) (n + 4) (n + 5)
let odd (n : Int) : Bool = n % 2 == 1 || n < 0
let rec weigh (xs : List Int) (n : Int) : Int = match xs with [] -> n | [x, ..rest] -> weigh rest (n * 3 % 1000 + x) in
`

// workOpenings are outermost definitions, which functions reach without capturing them.
var workOpenings = []string{
	"", "", "",
	"let {p = <I>, q = <#>} = {p = <i>, q = weigh [1] 2} in <@>let rec up (n : Int) : Int = if n == 0 then down n else 1 + up (n - 1) " +
		"and down (n : Int) : Int = <#> in (if up 2 != <#> + 2 then fail \"wrong\"); ",
	"let <#> = ref (weigh [1] 2) in let <I> = !<#> in <@>",
}

// In a form, <i>, <f>, <b>, <s>, <l>, <m> and <u> are terms of type Int, Float, Bool, String, List Int,
// Map Int and Unit, and <g> is a function of Ints. <I> is a new variable of type Int, <I!> a new cell,
// and so on. <@> brings the new variables into scope. <i!> is a cell that is in scope, and <#> is
// a new name that only the form itself uses.
var workForms = map[byte][]string{
	'i': {
		"(<i> + <i>)", "(<i> - <i>)", "(<i> * <i> % 1009)", "(<i> / 3)", "(min <i> <i>)", "(max <i> <i>)", "(List.length <l>)",
		"(List.get <i> <l> ?? 5)", "(List.get <i> <l> ?? <i>)", "(List.last <l> ?? 0)", "(List.sum <l>)", "(Int.parse <s> ?? <i>)",
		"(small <i> <i>)", "(smaller <i>)", "(<g> <i>)", "(twice <g> <i>)", "(weigh <l> <i>)", "(Map.get <s> <m> ?? 0)",
		"(Option.default 3 (Map.get <s> <m>))", "(Option.default 3 (List.get <i> <l>))", "(Option.default <i> (Int.parse <s>))",
		"(match <l> with [] -> <i> | [<I>] -> <@><i> | _ -> 9)", "(match <l> with [_, <I>, ..<L>] -> <@><i> | _ -> 8)",
		"(List.fold (fun <I> <I> -> <@><i>) 1 (List.take 3 (List.range 2 9)))", "({{p = <i>, q = <i>} with p = <i>}.p)",
		"(let <#> = <l> in List.get (<i> - 1) <#> ?? <i>)", "(List.get (<i> + 2) <l> ?? 4)", "(let <#> = <l> in List.get (List.length <#> - 2) <#> ?? 6)",
		"(let <#> = <l> in List.get (9223372036854775805 + <i> % 3 + 2) <#> ?? 1)", "(- <i>)", "((<l> |> List.find (fun <I> -> <@><b>)) ?? 11)",
		"(let <#> = {p = <i>, q = <i>} in <#>.q - <#>.p + <i>)", "(match {p = <l>, q = <i>} with {p = [<I>, ..<L>], q = 1} -> <@><i> | _ -> 3)",
		"(let <#> = pair <i> in List.sum (<l> |> List.map (fun <I> -> <@><i> + <#>.p * List.length <#>.q)))", "(swap <i> <i> 3)",
		"(let <#> = <i> in apply (fun n -> n - <#> + weigh [n] 1) <i>)", "(let n = <i> in let <#> (<I> : Int) : Int = <@>weigh <l> <i> in <#> (n + 1))",
		"(let n = <i> in let rec <#> (m : Int) : Int = if m == 0 then n else twice (fun x -> <#> 0 + x) m in <#> <i>)",
		// A tail call with more arguments than its caller has, and a sum that overflows though nothing uses it.
		"(narrow <i>)", "(let _ = 9223372036854775805 + <i> % 4 in <i>)",
		// A cell is assigned after it is read, and under a branch that may be secret.
		"(let <#> = ref (<i> : Int) in !<#> - (<#> := !<#> + 1; <i>))",
		"(let <#> = ref (<i> : Int) in let kept = !<#> in (<#> := kept + 1; kept) - kept)",
		"(let <#> = ref (<i> : Int) in (if <b> then <#> := <i>); !<#>)",
	},
	'f': {
		"(<f> * <f> + <f>)", "(<f> + <f> * <f>)", "(<f> * <f> - <f>)", "(<f> - <f> * <f>)", "(0.1 * <f> + <f>)", "(<f> - <f> * 0.3)",
		"(<f> * 0.7 - <f>)", "(- <f>)", "(<f> / <f>)", "(<f> - 0.5)", "(Int.to_float <i>)", "(Float.sqrt <f>)",
	},
	'b': {
		"(<i> <?> <i>)", "(<i> <?> 2)", "(<f> <?> <f>)", "(<f> <?> 0.5)", "(<s> <?> <s>)", `(<s> <?> "ab")`, "(List.length <l> <?> 1)",
		"(List.length <l> <?> 14)", "(<b> && <b>)", "(<b> || <b>)", "(not <b>)", "(odd <i>)", "(List.contains <i> <l>)", "(Map.has <s> <m>)",
		"(List.get <i> <l> == some <i>)", "(Map.get <s> <m> != some <i>)", "(<l> |> List.any (fun <I> -> <@><b>))", "(<l> |> List.all (fun <I> -> <@><b>))",
		"(List.get <i> <l> == List.get <i> <l>)", "(Map.get <s> <m> != Int.parse <s>)", "(List.get <i> [<s>, <s>] == List.get <i> [<s>])",
		"(List.range (<i> % 4) (<i> % 9) |> List.any (fun <I> -> <@><b>))",
		// A long list is compared with [] twice, so the second time its labels are remembered.
		"(let <#> : List Int = List.set 20 (<i> : Int) (List.range 0 34) in <#> != []; List.drop 1 <#> == [])",
		"(<l> |> List.indexed |> List.any (fun <#> -> <#>.index == <#>.item))",
	},
	's': {
		`$"{Map.get <s> <m> ?? <i>}"`, `$"{<i>}"`, `$"{<s>}-{<i>}{<i>}"`, "(<s> + <s> + <s>)", "(String.upper <s>)", "(String.repeat 45 <s> |> String.slice 0 250)",
		// A key is joined again once its map is dropped.
		`$"k{<i>}"`, `(let <#> = Map.size (numbered <m>) in String.join "" (List.map (fun n -> $"k{n % <#>}") <l>))`,
	},
	'l': {
		"(List.push <i> <l>)", "(List.concat [<i>] <l>)", "(List.concat <l> <l>)", "(List.drop 1 <l>)", "(List.take <i> <l>)", "[<i>, <i>]",
		"(<l> |> List.map (fun <I> -> <@><i>))", "(<l> |> List.filter (fun <I> -> <@><b>))", "(List.map <g> <l>)", "(List.reverse <l>)",
		"(List.range (<i> % 4) (<i> % 17) |> List.map (fun <I> -> <@><i>))", "(List.range (<i> % 4) 6 |> List.filter (fun <I> -> <@><b>))",
		"(let <#> = <i> in List.map (fun <I> -> <@><i>) (List.range 1 (<#> % 5)))",
		"(List.range (<i> % 4) 6 |> List.map (fun n -> n * 2) |> List.filter (fun <I> -> <@><b>))",
		"(List.indexed <l> |> List.map (fun <#> -> <#>.index * 2 + <#>.item))",
		"(List.indexed <l> |> List.filter (fun <#> -> <#>.index > 1) |> List.map (fun <#> -> <#>.item))",
		"(let <#> = ref <l> in for <I> in List.range 0 15 do <@><#> := List.push <i> !<#> done; !<#>)",
	},
	'm': {
		"(Map.set <s> <i> <m>)", "(Map.remove <s> <m>)", "(Map.update <s> (fun <#> -> (<#> ?? 0) + 1) <m>)",
		"(numbered <m>)", "(tally <m> <l>)", "(List.fold (fun <#> n -> tally <#> [n, 1]) <m> <l>)",
		`(<l> |> List.fold (fun <#> n -> List.fold (fun m x -> Map.set "ab" ((Map.get "ab" m ?? 0) + x) m) <#> [n, 2]) <m>)`,
		// A version of a map is kept while a fold moves on.
		`(<l> |> List.fold (fun <#> n -> List.fold (fun m x -> Map.set "ab" ((Map.get "ab" <#> ?? 0) + x) m) <#> [n, 2]) <m>)`,
		`(<l> |> List.fold (fun <#> n -> [n, 2] |> List.map (fun _ -> <#>) |> List.fold (fun m old -> Map.set "ab" ((Map.get "ab" old ?? 0) + 1) m) <#>) <m>)`,
		`(let <#> = List.fold (fun m n -> tally m [n]) <m> [1, 1] in tally <#> [7]; <#>)`,
		// A version of a map is kept while its cell moves on.
		`(let <#> = ref (<m> : Map Int) in <#> := Map.set "ab" <i> !<#>; let kept = !<#> in <#> := Map.set "ab" 77 !<#>; kept)`,
		`(let <#> = ref (<m> : Map Int) in <#> := Map.set "ab" <i> !<#>; let kept = Map.get "ab" !<#> in <#> := Map.remove "ab" !<#>; ` +
			`let few = Map.size !<#> in <#> := Map.set <s> (few + (kept ?? 0)) !<#>; !<#>)`,
	},
	'g': {
		"(fun (<I> : Int) -> <@><i>)", "(small <i>)", "(three <i> <i>)", "(twice <g>)", "(weigh <l>)",
		"(let <#> = <i> in let both (a : Int) (b : Int) : Int = a * <#> - b in both <i>)",
	},
	'u': {
		"(<i!> := <i>)", "(<i!> := !<i!> + <i>)", "(<f!> := <f>)", "(<l!> := <l>)", "(<l!> := List.push <i> !<l!>)", "(<m!> := <m>)",
		"(<m!> := Map.set <s> <i> !<m!>)", "(<m!> := Map.remove <s> !<m!>)", "(let <#> = <s> in <m!> := Map.update <#> (fun n -> (n ?? 0) + 1) !<m!>)", "(for <I> in <l> do <@><u> done)", "(if <b> then <u>)",
		"(for <#> in List.indexed <l> do let {index = <I>, item = <I>} = <#> in <@><u> done)",
	},
}

// anyForms have a result of any type, which <_> stands for.
var anyForms = []string{
	"(if <b> then <_> else <_>)", "(<u>; <_>)", "(<u>; <_>)", "(let <I> : Int = <i> in <@><_>)", "(let <L> : List Int = <l> in <@><_>)",
	"(let <M> : Map Int = <m> in <@><_>)", "(let <I!> = ref (<i> : Int) in <@><u>; <_>)", "(let <F!> = ref (<f> : Float) in <@><u>; <_>)",
	"(let <L!> = ref (<l> : List Int) in <@><u>; <_>)", "(let <M!> = ref (<m> : Map Int) in <@><u>; <u>; <_>)",
}

var workLeaves = map[byte][]string{
	'i': {"0", "1", "2", "13", "(-3)", "<=1>"},
	'f': {"0.0", "0.5", "1.1", "(-0.0)", "(0.0 / 0.0)", "(0.5@a : Float)"},
	'b': {"true", "false", "<=true>"},
	's': {`""`, `"ab"`, `"12"`, `"abcdefghij"`, `<="ab">`},
	'l': {"([] : List Int)", "[4]", "(List.range 0 14)", "(List.range 0 14 |> List.map (fun n -> n * n % 5))", "[1, <=2>]"},
	'm': {"(Map.empty : Map Int)", `{"ab": 1}`, `{"12": <=1>}`},
	'g': {"smaller", "(three 1 2)", "(small <=1>)"},
	'u': {"()", "()"},
}

// subtleSecrets are Ints whose labels a shortcut could lose, and that the forms seldom add up to. In
// them, <=1> stands for the value 1 with the label a.
var subtleSecrets = []string{
	// An option that is none.
	`(Int.parse <="ab"> ?? 1)`, "(List.get <=9> [4] ?? 1)", `(Map.get <="b"> {"ab": 2} ?? 1)`,
	// A bound of a range.
	"(List.fold (fun n _ -> n + 1) 0 (List.range <=1> 3))", "(List.fold (fun n _ -> n + 1) 0 (List.range 1 <=0>))",
	// An item of a long list, which is pushed onto once or twice.
	"(List.last (List.range 0 16 |> List.fold (fun xs _ -> List.push <=1> xs) ([] : List Int)) ?? 0)",
	"(List.get 2 (List.range 0 70 |> List.fold (fun xs n -> List.push (if n == 2 then <=1> else n) xs) ([] : List Int)) ?? 0)",
	"(let <#> = List.range 0 14 |> List.map (fun n -> if n == 3 then <=1> else n) in List.sum (List.push 1 <#>) * 0; List.get 3 (List.push 2 <#>) ?? 0)",
	"(List.range 0 14 |> List.map (fun n -> if n == 3 then <=1> else n) |> List.sum)",
	// A branch that assigns, by itself or through a call.
	"(let c = ref (0 : Int) in (if <=true> then c := 1); !c)",
	"(let c = ref (0 : Int) in let set (n : Int) = c := n in set 1; (if true@a then set 2); !c)",
	// A cell or a function that a secret chooses.
	"(let c = ref 1 in let d = ref 2 in !(if <=true> then c else d))",
	"((if <=true> then smaller else three 1 2) 3)", "(twice ((if <=true> then small else three 1) 2) 3)",
	"(let rec <#> (n : Int) : Int = if n == 0 then 0 else if true@a then swap 1 2 n else <#> (n - 1) in <#> 1 + <#> 0)",
	// A part of a template, and a verdict that is false.
	`(String.length $"{<=1>}-{2}")`, "(List.length (List.filter (fun n -> n > <=5>) [1, 2]))",
}

// secret writes a literal with the label a. Often it is one of two, so that only a run can tell its label.
func (w *worker) secret(literal string) string {
	t := "Int"
	switch literal[0] {
	case '"':
		t = "String"
	case 't':
		t = "Bool"
	}
	secret := fmt.Sprintf("(%s@a : %s)", literal, t)
	if w.chance(70) {
		return fmt.Sprintf("(if 1 < 2 then %s else (%s : %s))", secret, literal, t)
	}
	return secret
}

type worker struct {
	*generator
	labelled bool
	// scope has the variables of each type by its letter, and the cells by its capital.
	scope map[byte][]string
}

func (w *worker) term(sort byte, depth int) string {
	cells, vars, leaves := w.scope[sort&^0x20], w.scope[sort], workLeaves[sort]
	switch {
	case depth > 0 && w.chance(85):
		form := pick(w.generator, workForms[sort]...)
		if w.chance(35) && sort != 'g' {
			form = strings.ReplaceAll(pick(w.generator, anyForms...), "<_>", "<"+string(sort)+">")
		}
		return w.expand(form, depth-1)
	case len(cells) > 0 && w.chance(60):
		return "(!" + pick(w.generator, cells...) + ")"
	case len(vars) > 0 && w.chance(70):
		return pick(w.generator, vars...)
	case w.labelled && w.chance(4):
		if sort == 'i' && w.chance(70) {
			return w.expand(pick(w.generator, subtleSecrets...), 0)
		}
		return w.expand(leaves[len(leaves)-1], 0)
	}
	return pick(w.generator, leaves[:len(leaves)-1]...)
}

// expand fills in a form.
func (w *worker) expand(form string, depth int) string {
	var b strings.Builder
	fresh := func() string {
		w.names++
		return fmt.Sprint("v", w.names)
	}
	own, cell, added := fresh(), "", map[byte][]string{}
	for rest := form; rest != ""; {
		before, after, found := strings.Cut(rest, "<")
		if b.WriteString(before); !found {
			break
		}
		var hole string
		hole, rest, _ = strings.Cut(after, ">")
		switch sort, isCell := hole[0], len(hole) > 1; {
		case sort == '?':
			b.WriteString(pick(w.generator, "==", "!=", "<", "<=", ">", ">="))
		case sort == '=':
			b.WriteString(w.secret(hole[1:]))
		case sort == '#':
			b.WriteString(own)
		case sort == '@':
			for key, names := range added {
				outer := w.scope[key]
				w.scope[key] = append(outer[:len(outer):len(outer)], names...)
				defer func() { w.scope[key] = outer }()
			}
		case sort < 'a':
			if !isCell {
				sort |= 0x20
			}
			added[sort] = append(added[sort], fresh())
			b.WriteString(added[sort][len(added[sort])-1])
		case !isCell:
			b.WriteString(w.term(sort, depth))
		case len(w.scope[sort&^0x20]) == 0:
			return "()"
		default:
			if cell == "" {
				cell = pick(w.generator, w.scope[sort&^0x20]...)
			}
			b.WriteString(cell)
		}
	}
	return b.String()
}
