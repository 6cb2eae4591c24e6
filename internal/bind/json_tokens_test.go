package bind

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// nearlyJSON makes JSON with no key twice, and then sometimes damages it.
func nearlyJSON(t *rapid.T) string {
	var write func(depth int) string
	write = func(depth int) string {
		n := rapid.IntRange(0, 3).Draw(t, "")
		var parts []string
		switch kind := rapid.IntRange(0, 2).Draw(t, ""); {
		case depth == 0 || kind == 0:
			return rapid.SampledFrom([]string{"null", "true", "false", "0", "-1.50", "1E+400", `""`, `"é\n\/\u00e9"`, `"\ud83d\ude00\ud800\u0041"`}).Draw(t, "")
		case kind == 1:
			for range n {
				parts = append(parts, write(depth-1))
			}
			return "[" + strings.Join(parts, ", ") + "]"
		}
		for _, key := range rapid.Permutation([]string{`"one"`, `"\u0074hree"`, `"eleven"`}).Draw(t, "")[:n] {
			parts = append(parts, key+"\t: "+write(depth-1))
		}
		return "{" + strings.Join(parts, ",") + "\r\n}"
	}
	text := write(3)
	for range rapid.IntRange(0, 2).Draw(t, "damage") {
		at := rapid.IntRange(0, len(text)).Draw(t, "")
		end := min(len(text), at+rapid.IntRange(0, 1).Draw(t, ""))
		text = text[:at] + rapid.SampledFrom([]string{"", ",", ":", "]", "}", `"`, `\`, "0", ".", "-", "e", " ", "\x00", "\xff", "+"}).Draw(t, "") + text[end:]
	}
	return text
}

// TestScannerAgreesWithJSON also reads the text as a type that skips most of it, and reads a
// Json as it does its text.
func TestScannerAgreesWithJSON(t *testing.T) {
	anyJSON := types.NewBase(types.Json, low)
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			text, rt := nearlyJSON(t), value.NewRuntime()
			valid := json.Valid([]byte(text)) && utf8.ValidString(text)
			j, parsed := ParseJSON(rt, text)
			_, skipped := DecodeJSON(rt, `{"a":`+text+"}", types.NewRecord(nil, low))
			if parsed != valid || skipped != json.Valid([]byte(`{"a":`+text+"}")) && utf8.ValidString(text) {
				t.Fatalf("%q: valid is %v, parsed %v and skipped %v", text, valid, parsed, skipped)
			}
			if !valid {
				continue
			}
			if diff := cmp.Diff(tree(t, text), tree(t, rt.Print(j, anyJSON, value.JSON).Text())); diff != "" {
				t.Fatalf("%q (-json +scanner):\n%s", text, diff)
			}
			lists := types.NewContainer(types.List, anyJSON, low)
			for _, typ := range []types.Type{lists, types.NewContainer(types.Map, lists, low), types.NewRecord([]types.Field{{Name: "three", Type: lists}}, low)} {
				direct, fits := DecodeJSON(rt, text, typ)
				if walked, alsoFits := FromJSON(rt, j, typ); fits != alsoFits || fits && !rt.Equal(direct, walked, typ) {
					t.Fatalf("%q as %v differs by way of a Json", text, typ)
				}
			}
		}
	})
}
