package analysis

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 300) }

const shopPolicy = `tags pii, finance
// Who is buying.
input customer : {name : String@pii, age : Int@pii, plan : String, home : Option {city : String}}@low
input staff : (List {team : String, salary : Int@finance})@low
output log : String@low
pure initial : String -> String
entry on_order : {sku : String}@low -> Bool
input access : (#guest | #member {id : Int@pii} | #"read-only")@low
input event : {ip : String@pii, kind : #click | #view, ..@finance}@low
output decide : (#allow | #deny String)@low
output mail : {to : String, cc : Option String, ..}@low
// Looks a person up.
query person[pii] : (#by_id | #by_name) -> String -> Json@pii
`

var shopModules = fstest.MapFS{
	"lib/text.grail": {Data: []byte(`let Inner = import "lib/inner"
type Named = {name : String}
// Makes a part of a URL.
let slug s = String.lower s
let limits = {most = 3}
type Tone = #plain | #formal
`)},
	"lib/inner.grail":  {Data: []byte("let deep = 1\n")},
	"lib/broken.grail": {Data: []byte("let smile = \"😀\" + missing\n")},
	"lib/via.grail":    {Data: []byte("let B = import \"lib/broken\"\n")},
	"lib/half.grail":   {Data: []byte("let early = 1\nlet unfinished =")},
	"lib/loose.grail":  {Data: []byte("let say (s : String) = log s\n")},
}

// cursorMark shows where the cursor is in a test's script.
const cursorMark = "‸"

// analyze compiles a script for the shop, and returns the place of its cursor.
func analyze(t testing.TB, marked string) (*Analysis, Point) {
	t.Helper()
	p, err := ParsePolicy("shop.policy", shopPolicy)
	if err != nil {
		t.Fatal(err)
	}
	before, after, _ := strings.Cut(marked, cursorMark)
	a, err := Analyze(t.Context(), Script{Name: "script", Text: before + after, Policy: p, Modules: shopModules})
	if err != nil {
		t.Fatal(err)
	}
	return a, a.file.point(len(NewFile("", before).Text))
}

func showRange(r Range) string {
	return fmt.Sprintf("%d:%d-%d:%d", r.Start.Line, r.Start.Character, r.End.Line, r.End.Character)
}

func showLocation(l Location) string { return l.File + " " + showRange(l.Range) }
