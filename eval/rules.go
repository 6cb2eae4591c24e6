package eval

// A Rule is the name of a reduction rule.
type Rule string

// The rules of Figures 4, 16 and 17, under the paper's names.
const (
	xi                Rule = "ξ"
	xiBlame           Rule = "ξ-blame"
	protCtx           Rule = "prot-ctx"
	protVal           Rule = "prot-val"
	protBlame         Rule = "prot-blame"
	castRule          Rule = "cast"
	castBlame         Rule = "cast-blame"
	castID            Rule = "cast-id"
	castComp          Rule = "cast-comp"
	beta              Rule = "β"
	appCast           Rule = "app-cast"
	appBlamePC        Rule = "app-blame-pc"
	appBlame          Rule = "app-blame"
	appStarCast       Rule = "app⋆-cast"
	appStarBlamePC    Rule = "app⋆-blame-pc"
	appStarBlame      Rule = "app⋆-blame"
	ifTrue            Rule = "if-true"
	ifTrueCast        Rule = "if-true-cast"
	ifStarTrueCast    Rule = "if⋆-true-cast"
	ifFalse           Rule = "if-false"
	ifFalseCast       Rule = "if-false-cast"
	ifStarFalseCast   Rule = "if⋆-false-cast"
	let               Rule = "let"
	ref               Rule = "ref"
	refChecked        Rule = "ref?"
	refCheckedBlame   Rule = "ref?-blame"
	assign            Rule = "assign"
	assignCast        Rule = "assign-cast"
	assignBlame       Rule = "assign-blame"
	assignCheckedCast Rule = "assign?-cast"
	assignCheckedPC   Rule = "assign?-cast-blame-pc"
	assignCheckedFail Rule = "assign?-cast-blame"
	deref             Rule = "deref"
	derefCast         Rule = "deref-cast"
	derefStarCast     Rule = "deref⋆-cast"
)

// The rules that Grail adds.
const (
	letRec     Rule = "let-rec"
	delta      Rule = "δ"
	deltaBlame Rule = "δ-blame"
	build      Rule = "build"
	field      Rule = "field"
	tag        Rule = "tag"
	payload    Rule = "payload"
	with       Rule = "with"
	loopNext   Rule = "loop-next"
	loopBlame  Rule = "loop-blame"
	loopAnswer Rule = "loop-answer"
	loopDone   Rule = "loop-done"
)

// Rules returns every rule.
func Rules() []Rule {
	return []Rule{
		xi, xiBlame, protCtx, protVal, protBlame, castRule, castBlame, castID, castComp,
		beta, appCast, appBlamePC, appBlame, appStarCast, appStarBlamePC, appStarBlame,
		ifTrue, ifTrueCast, ifStarTrueCast, ifFalse, ifFalseCast, ifStarFalseCast,
		let, ref, refChecked, refCheckedBlame,
		assign, assignCast, assignBlame, assignCheckedCast, assignCheckedPC, assignCheckedFail,
		deref, derefCast, derefStarCast,
		letRec, delta, deltaBlame, build, field, tag, payload, with, loopNext, loopBlame, loopAnswer, loopDone,
	}
}
