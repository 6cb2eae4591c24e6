package lib

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/value"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// run calls a function on strings.
func run(rt *runtime, name string, texts ...string) val {
	var args [3]val
	for i, s := range texts {
		args[i] = rt.String(s)
	}
	return Lookup(name).Run(rt, new(Call), Args{&args[0], &args[1], &args[2]})
}

func textsOf(rt *runtime, list val) (texts []string) {
	for _, x := range rt.Items(list) {
		texts = append(texts, x.Text())
	}
	return texts
}

func pieces(most int, from ...string) *rapid.Generator[string] {
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(from), 0, most), func(parts []string) string { return strings.Join(parts, "") })
}

// seldom returns n about one time in forty, and otherwise 1.
func seldom(t *rapid.T, n int) int {
	if rapid.Uint32().Draw(t, "times")*2654435761>>16%40 == 39 {
		return n
	}
	return 1
}

// TestSearchesAreThoseOfGo holds the loop over matches, and the filling of templates, to package
// regexp's own, on texts that are short and on some long enough to be read through a meter.
func TestSearchesAreThoseOfGo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern := pieces(5, "a", "b*", "(a|b)", "(?P<n>é)?", "^", "$", `\b`, `\B`, "(?m)", "|", ".", "()", `\s+`, "a*?", `\Q|`).Draw(t, "pattern")
		re, err := regexp.Compile(pattern)
		if err != nil {
			return
		}
		s := strings.Repeat(pieces(8, "a", "b", "é", " ", "\n", "\xc3", "|").Draw(t, "text"), seldom(t, 100))
		template := pieces(4, "$", "1", "{", "}", "n", "0", "-", "$2", "${n}").Draw(t, "template")
		rt := value.NewRuntime()
		split := re.Split(s, -1)
		if len(split) == 0 {
			split = nil
		}
		for name, c := range map[string][2]any{
			"find_all": {re.FindAllString(s, -1), textsOf(rt, run(rt, "Regex.find_all", pattern, s))},
			"split":    {split, textsOf(rt, run(rt, "Regex.split", pattern, s))},
			"replace":  {re.ReplaceAllString(s, template), run(rt, "Regex.replace", pattern, template, s).Text()},
			"find":     {re.MatchString(s), run(rt, "Regex.find", pattern, s).IsSome()},
		} {
			if diff := cmp.Diff(c[0], c[1]); diff != "" {
				t.Fatalf("Regex.%s (-Go +Grail):\n%s", name, diff)
			}
		}
		groups := run(rt, "Regex.groups", pattern, s)
		for i, m := 0, re.FindStringSubmatchIndex(s); i < len(m); i += 2 {
			found := rt.Lookup(rt.Unwrap(groups), rt.String(fmt.Sprint(i/2)))
			if found.Found() != (m[i] >= 0) || found.Found() && rt.Read(found).Text() != s[m[i]:m[i+1]] {
				t.Fatalf("group %d is not at %v", i/2, m[i:i+2])
			}
		}
	})
}

// TestReplaceAndJoinAreThoseOfGo uses texts that are done at once, and some that are too long for that.
func TestReplaceAndJoinAreThoseOfGo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := pieces(3, "a", "ab", "é", "\xc3", ",")
		s, old, with := strings.Repeat(text.Draw(t, "s"), seldom(t, 70)), text.Draw(t, "old"), text.Draw(t, "new")
		rt := value.NewRuntime()
		parts, sep := run(rt, "String.split", ",", s), rt.String(with)
		got := []string{run(rt, "String.replace", old, with, s).Text(), Lookup("String.join").Run(rt, new(Call), Args{X: &sep, Y: &parts}).Text()}
		if diff := cmp.Diff([]string{strings.ReplaceAll(s, old, with), strings.ReplaceAll(s, ",", with)}, got); diff != "" {
			t.Fatalf("(-Go +Grail):\n%s", diff)
		}
	})
}

// fromBase64 decodes all of s at once, with padding or else without.
func fromBase64(e *base64.Encoding, s string) ([]byte, error) {
	if decoded, err := e.Strict().DecodeString(s); err == nil {
		return decoded, nil
	}
	return e.WithPadding(base64.NoPadding).Strict().DecodeString(s)
}

func TestLongBase64(t *testing.T) {
	breaks := strings.Repeat("\r\n", 40_000)
	for name, e := range map[string]*base64.Encoding{"Base64.decode": base64.StdEncoding, "Base64.decode_url": base64.URLEncoding} {
		for _, n := range []int{1, 2, 3, 12286, 12287, 12288, 100_000, 100_001} { // 12,288 bytes fill a piece.
			want := strings.Repeat("\xfb\xff\xfe", n)[:n]
			padded := e.EncodeToString([]byte(want))
			bare := strings.TrimRight(padded, "=")
			for i, text := range []string{padded, bare, padded + breaks, bare + breaks, padded[:1] + breaks + padded[1:], bare + breaks + padded[len(bare):]} {
				rt := value.NewRuntime()
				if got := run(rt, name, text); !got.IsSome() || rt.Unwrap(got).Text() != want {
					t.Errorf("%s misreads form %d of %d bytes", name, i, n)
				}
			}
			if padded != bare && run(value.NewRuntime(), name, padded+breaks+padded).IsSome() {
				t.Errorf("%s takes padding in the middle, after %d bytes", name, n)
			}
		}
	}
}

// TestEncodingsInPieces uses texts that are long enough to be cut.
func TestEncodingsInPieces(t *testing.T) {
	decoded := func(text []byte, err error) string {
		if err != nil {
			text = nil
		}
		return fmt.Sprint(string(text), err == nil)
	}
	rapid.Check(t, func(t *rapid.T) {
		parts := pieces(6, "YWJj", "%41", "61", "a", "\r\n", "é+", "YQ==", "-_")
		s := parts.Draw(t, "start") + strings.Repeat(parts.Draw(t, "middle"), seldom(t, 9000)) + parts.Draw(t, "end")
		rt := value.NewRuntime()
		sum, mac := sha256.Sum256([]byte(s)), hmac.New(sha256.New, []byte(s))
		mac.Write([]byte("m"))
		if got := run(rt, "Hash.hmac_sha256", s, "m").Text(); got != hex.EncodeToString(mac.Sum(nil)) {
			t.Fatalf("the HMAC is %s", got)
		}
		for name, want := range map[string]string{
			"Base64.encode": base64.StdEncoding.EncodeToString([]byte(s)), "Base64.encode_url": base64.RawURLEncoding.EncodeToString([]byte(s)),
			"Hex.encode": hex.EncodeToString([]byte(s)), "Url.encode": url.QueryEscape(s), "Regex.quote": regexp.QuoteMeta(s),
			"Hash.sha256": hex.EncodeToString(sum[:]),
		} {
			if run(rt, name, s).Text() != want {
				t.Fatalf("%s differs from Go's", name)
			}
		}
		unescaped, err := url.QueryUnescape(s)
		for name, want := range map[string]string{
			"Base64.decode":     decoded(fromBase64(base64.StdEncoding, s)),
			"Base64.decode_url": decoded(fromBase64(base64.URLEncoding, s)),
			"Hex.decode":        decoded(hex.DecodeString(s)), "Url.decode": decoded([]byte(unescaped), err),
		} {
			got := fmt.Sprint("", false)
			if o := run(rt, name, s); o.IsSome() {
				got = fmt.Sprint(rt.Unwrap(o).Text(), true)
			}
			if got != want {
				t.Fatalf("%s gives %.40q, and Go %.40q", name, got, want)
			}
		}
	})
}
