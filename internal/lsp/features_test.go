package lsp

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/analysis"
)

func (c *client) equal(want, got any) {
	c.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		c.Error(diff)
	}
}

func TestAQuickFixCountsInUTF16(t *testing.T) {
	for _, script := range []struct {
		text string
		want analysis.Range
	}{
		{"\"😀😀\"; customer.plam", span(0, 17, 21)},
		{"\ufeff\"😀😀\"; customer.plam", span(0, 18, 22)},
		{"\ufeff1;\r\n2;\r\"é\"; customer.plam\r\n", span(2, 14, 18)},
	} {
		c := start(t, files{"shop.policy": shopPolicy})
		c.open("a.grail", script.text)
		found := c.await("a.grail", count(1))
		p := c.at("a.grail", script.want.Start.Line, script.want.Start.Character)
		c.equal([]codeAction{{
			Title: "Change `plam` to `plan`", Kind: quickFix, Diagnostics: found,
			Edit: workspaceEdit{map[uri][]textEdit{c.uri("a.grail"): {{script.want, "plan"}}}},
		}}, ask[[]codeAction](c, "codeAction", p))
		c.equal([]codeAction{}, ask[[]codeAction](c, "codeAction", c.at("a.grail", 0, 0)))
		p.Context.Only = []string{"refactor"}
		c.equal([]codeAction{}, ask[[]codeAction](c, "codeAction", p))
	}
}

func TestChecksAreHints(t *testing.T) {
	c := start(t, files{"shop.policy": shopPolicy})
	c.open("a.grail", "log (customer.name : String)")
	found := c.await("a.grail", count(2))
	c.equal([]int{2, 4}, []int{found[0].Severity, found[1].Severity})
	c.equal([]inlayHint{{found[1].Range.End, "checked at run time", found[1].Message, true}}, ask[[]inlayHint](c, "inlayHint", c.at("a.grail", 0, 10)))
}

func TestHover(t *testing.T) {
	const script = "// ```\n// ![x](y)\nlet r = {\"````<b>\" = customer.age}"
	const code = "// ```\n// ![x](y)\nr : {\"````<b>\" : Int@pii}@low"
	const prose = "\n\nLabel `low`, with `pii` inside."
	rich := start(t, files{"shop.policy": shopPolicy})
	plain := connect(t, newServer(io.Discard, Settings{}), files{"shop.policy": shopPolicy}).initialize(`"capabilities": {}`)
	for c, want := range map[*client]markupContent{
		rich:  {markdown, "`````grail\n" + code + "\n`````" + prose},
		plain: {plainText, code + prose},
	} {
		c.open("a.grail", script)
		c.equal(hover{want, span(2, 4, 5)}, ask[hover](c, "hover", c.at("a.grail", 2, 4)))
		c.equal((*hover)(nil), ask[*hover](c, "hover", c.at("a.grail", 1<<30, 1<<30)))
	}
}

func TestCompletionIsOfTheVersionAskedAbout(t *testing.T) {
	c := start(t, files{"shop.policy": shopPolicy})
	c.open("a.grail", "log (\"😀\" + customer.a")
	c.request("textDocument/completion", c.at("a.grail", 0, 22))
	c.change("a.grail", 2, "")
	var got completionList
	c.check(json.Unmarshal(c.must(c.response()), &got))
	c.equal(completionItem{Label: "age", Kind: 5, Detail: "Int@pii", SortText: "0000", TextEdit: textEdit{span(0, 21, 22), "age"}}, got.Items[0])
}

func TestDocumentationIsNeverMarkup(t *testing.T) {
	const doc = "```\n[a](b) <img src=c>"
	c := start(t, files{"shop.policy": "/// ```\n/// [a](b) <img src=c>\npure Geo.near : Int -> Int"})
	c.open("a.grail", "Geo.near")
	c.equal(markupContent{markdown, "```grail\npure Geo.near : Int -> Int\n```\n\n````text\n" + doc + "\n````"},
		ask[hover](c, "hover", c.at("a.grail", 0, 5)).Contents)
	c.equal(markupContent{plainText, doc}, ask[completionList](c, "completion", c.at("a.grail", 0, 4)).Items[0].Documentation)
}

func TestCompletionOfACase(t *testing.T) {
	c := start(t, files{"shop.policy": shopPolicy})
	c.open("a.grail", "match #ok customer.age with #")
	want := completionItem{Label: "#ok", Kind: 20, Detail: "Int@pii", SortText: "0000", TextEdit: textEdit{span(0, 28, 29), "#ok"}}
	c.equal([]completionItem{want}, ask[completionList](c, "completion", c.at("a.grail", 0, 29)).Items)
}

func TestDefinition(t *testing.T) {
	c := start(t, files{"shop.policy": shopPolicy, "lib/m.grail": "let x = 1"})
	c.open("a.grail", "let M = import \"lib/m\" in\nM.x + customer.age")
	c.equal(location{c.uri("lib/m.grail"), span(0, 4, 5)}, ask[location](c, "definition", c.at("a.grail", 1, 2)))
	c.equal(location{c.uri("shop.policy"), span(1, 6, 14)}, ask[location](c, "definition", c.at("a.grail", 1, 8)))

	// An open file keeps the client's own spelling of its name.
	spelt := strings.Replace(string(c.uri("lib/m.grail")), "m.grail", "%6D.grail", 1)
	c.open(spelt, "\nlet x = 2")
	c.equal(location{uri(spelt), span(1, 4, 5)}, ask[location](c, "definition", c.at("a.grail", 1, 2)))

	c.open("untitled:1", "let a = 1 in a")
	c.equal(location{"untitled:1", span(0, 4, 5)}, ask[location](c, "definition", c.at("untitled:1", 0, 13)))
}

func TestFormatting(t *testing.T) {
	c := start(t, nil)
	c.open("a.grail", "let  a=\"😀\"")
	c.equal([]textEdit{{span(0, 0, 11), "let a = \"😀\"\n"}}, ask[[]textEdit](c, "formatting", c.at("a.grail", 0, 0)))
	c.change("a.grail", 2, "let  a=")
	c.equal([]textEdit{}, ask[[]textEdit](c, "formatting", c.at("a.grail", 0, 0)))
}

func TestAPolicyHasOnlyDiagnostics(t *testing.T) {
	c := start(t, nil)
	c.open("a.policy", "tags pii\ninput n : Int@pi")
	c.equal(span(1, 14, 16), c.await("a.policy", count(1))[0].Range)
	for method := range features {
		if got := string(c.must(c.call(method, c.at("a.policy", 1, 6)))); got != "null" && got != "[]" {
			t.Errorf("%s gave %s", method, got)
		}
	}
}
