package project

import (
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestUnsavedPolicies(t *testing.T) {
	t.Chdir(testkit.Folder(t, map[string]string{"p.POLICY": ""}))
	for _, c := range []struct{ unsaved, want []string }{
		{nil, []string{"p.POLICY"}},
		{[]string{"p.POLICY", "a.grail", ".q.policy", "other/q.policy"}, []string{"p.POLICY"}},
		{[]string{"a.Policy"}, []string{"a.Policy"}},
		{[]string{"a.Policy", "a.policy"}, []string{"a.policy"}},
		{[]string{"q.Policy"}, []string{"p.POLICY", "q.Policy"}},
	} {
		folders := Folders{Unsaved: c.unsaved}
		if diff := cmp.Diff(c.want, folders.Policies("a.grail")); diff != "" {
			t.Errorf("with %v unsaved (-want +got):\n%s", c.unsaved, diff)
		}
	}
}

func TestAFolderIsListedOnce(t *testing.T) {
	t.Chdir(testkit.Folder(t, map[string]string{"p.policy": ""}))
	var folders Folders
	_, err := folders.ReadDir("./")
	testkit.Check(err)
	testkit.Check(os.WriteFile("q.policy", nil, 0o666))
	if diff := cmp.Diff([]string{"p.policy"}, folders.Policies("a.grail")); diff != "" {
		t.Errorf("policies (-want +got):\n%s", diff)
	}
}
