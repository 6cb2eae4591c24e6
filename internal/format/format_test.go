package format

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 300) }

// formatted returns the result for a text that parses, and checks that it is stable. That
// Source gives no error shows that its guard found the same tree and comments.
func formatted(t testkit.Fataler, text string) string {
	t.Helper()
	once, err := Source("script", text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	twice, err := Source("script", once)
	if diff := cmp.Diff(once, twice); err != nil || diff != "" {
		t.Fatalf("a second pass gives the error %v and changes (-first +second):\n%s\nof:\n%s", err, diff, text)
	}
	return once
}

func TestLayout(t *testing.T) {
	testkit.Printouts(t, "testdata/layout.grail", func(t *testing.T, src string) string { return formatted(t, src) })
}

// filesUnder returns the paths of those with an extension in a folder of the module.
func filesUnder(t *testing.T, dir, extension string) (paths []string) {
	testkit.Check(filepath.WalkDir(testkit.Path(dir), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == extension {
			paths = append(paths, path)
		}
		return err
	}))
	if paths == nil {
		t.Fatalf("there is no %s file under %s", extension, dir)
	}
	return paths
}

func TestExamplesAreFormatted(t *testing.T) {
	for _, path := range filesUnder(t, "examples", ".grail") {
		text := testkit.ReadFile(t, path)
		if diff := cmp.Diff(text, formatted(t, text)); diff != "" {
			t.Errorf("%s is not formatted; run grail fmt -w examples (-file +formatted):\n%s", path, diff)
		}
	}
}

func TestExamplesComeBackFromAnyIndentation(t *testing.T) {
	for _, path := range filesUnder(t, "examples", ".grail") {
		text := testkit.ReadFile(t, path)
		for _, indent := range []string{"", "\t \t"} {
			spoiled := regexp.MustCompile(`(?m)^ *`).ReplaceAllString(text, indent)
			if diff := cmp.Diff(text, formatted(t, spoiled)); diff != "" {
				t.Errorf("%s, indented by %q (-want +got):\n%s", path, indent, diff)
			}
		}
	}
}

// repositoryScripts returns all that parse, from the module's files and its manual.
func repositoryScripts(t *testing.T) (all []string) {
	add := func(text string) {
		if _, problem := parse(text); problem == nil {
			all = append(all, text)
		}
	}
	for _, path := range filesUnder(t, ".", ".grail") {
		for _, s := range testkit.Scripts(t, path) {
			add(s.Source)
		}
	}
	fenced := regexp.MustCompile("(?s)```grail\n(.*?)```")
	for _, path := range filesUnder(t, "docs", ".md") {
		for _, m := range fenced.FindAllStringSubmatch(testkit.ReadFile(t, path), -1) {
			add(m[1])
		}
	}
	if len(all) < 300 {
		t.Fatalf("only %d scripts were found", len(all))
	}
	return all
}

func TestEveryScriptInTheRepository(t *testing.T) {
	for _, text := range repositoryScripts(t) {
		checkKept(t, text, formatted(t, text))
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const want = "let é =\n  `a\n\tb` in // 😀\né\n"
	crlf := strings.ReplaceAll(want, "\n", "\r\n")
	for name, text := range map[string]string{
		"a byte-order mark": "\ufeff" + want,
		"CRLF":              crlf,
		"CR":                strings.ReplaceAll(want, "\n", "\r"),
		"UTF-16LE":          testkit.UTF16(crlf, binary.LittleEndian),
		"UTF-16BE":          testkit.UTF16(want, binary.BigEndian),
		"tabs":              "\n\f\nlet\té\t=\t\n\t`a\n\tb`\tin\t// 😀\t\né\t\n\n",
		"no final newline":  strings.TrimSuffix(want, "\n"),
	} {
		if diff := cmp.Diff(want, formatted(t, text)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
	if got := formatted(t, " \n\n"); got != "" {
		t.Errorf("a blank file gives %q", got)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		text, want string
		kind       source.Kind
	}{
		{"let é = 1 in\r\né +", `a\x1b:2:4: expected an expression, but found the end of the file`, source.Syntax},
		{"1 // \xe9", `a\x1b:1:6: the file is not valid UTF-8`, source.Syntax},
		{`$"{1`, `a\x1b:1:3: this hole is never closed`, source.Syntax},
		{strings.Repeat("(", source.DefaultSize), `a\x1b:1:1001: this is nested past`, source.NestingLimit},
		{strings.Repeat(" ", source.DefaultSize+1), `a\x1b:1:1: the file is past the source size limit`, source.SourceLimit},
	} {
		got, err := Source("a\x1b", c.text)
		var e *ParseError
		if got != "" || !errors.As(err, &e) || e.Problem.Kind != c.kind || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.20q gives %q and %v, want %s", c.text, got, err, c.want)
		}
	}
}

func TestTheGuardRefusesAChange(t *testing.T) {
	s, _ := parse("// a\nf (-1) // b")
	for text, want := range map[string]error{
		"// a\n// b\n(f) (- 1)": nil,
		"// a\nf -1 // b":       ErrChanged,
		"// a\nf (-2) // b":     ErrChanged,
		"// a\nf (-1) 1 // b":   ErrChanged,
		"// a\nf (-1@a) // b":   ErrChanged,
		"// a\n// b":            ErrChanged,
		"// a\nf (-1)":          ErrChanged,
		"// b\nf (-1) // a":     ErrChanged,
		"// a\nf (-1 // b)":     ErrChanged,
	} {
		if got := verify(text, s.content()); !errors.Is(got, want) {
			t.Errorf("%q gives %v, want %v", text, got, want)
		}
	}
}
