package analysis

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFormat(t *testing.T) {
	edit := func(start, end Point, text string) []Edit {
		return []Edit{{Location{"script", Range{start, end}}, text}}
	}
	for script, want := range map[string][]Edit{
		"let a = 1\n":     nil,
		"let a = 1\r\n":   nil,
		"let a = (":       nil,
		"let a = 1":       edit(Point{0, 0}, Point{0, 9}, "let a = 1\n"),
		"\ufefflet a=1\n": edit(Point{0, 1}, Point{1, 0}, "let a = 1\n"),
		"let a = 1\r\nlet b=nothing\r\nlet c = 3\r\n": edit(Point{1, 0}, Point{2, 0}, "let b = nothing\r\n"),
	} {
		a, _ := analyze(t, script)
		got, err := a.Format(t.Context())
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%q: %v\n%s", script, err, diff)
		}
	}
}
