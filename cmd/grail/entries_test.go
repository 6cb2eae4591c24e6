package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/grail-lang/grail/internal/testkit"
)

func TestEntriesAndState(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Check(os.CopyFS(".", fstest.MapFS{
		"p":     {Data: []byte("entry add : Decimal@low -> Bool state total : Decimal@low state kept : Time@low")},
		"d":     {Data: []byte(`{"add": 1.50, "total": 2, "kept": "2024-05-15T10:00:00Z"}`)},
		"empty": {Data: []byte(`{"total": 0}`)},
	}))
	for args, want := range map[string]string{
		"run - --policy p --data d --entry add":        "0 state kept: 2024-05-15T10:00:00Z\nstate total: 3.50d\ntrue : Bool@low",
		"run - --policy p --data d --entry add --json": `"outputs":[],"state":{"kept":"2024-05-15T10:00:00Z","total":3.50}}`,
		"trace - --policy p --data d --entry add":      "state total: 3.50d",
		"run - --policy p --data d":                    "call it with --entry add",
		"check - --policy p --strict":                  "entry add : Decimal@low -> Bool",
		"run - --policy p --data d --entry other":      `2 setup error: the policy declares no entry "other"`,
		"run - --policy p --data empty --entry add":    "2 setup error: the data has no member add",
		"run - --entry add":                            "2 grail: --entry needs --policy",
	} {
		status, out, log := call(t, args, "let add d = total := !total + d; !total > 3d")
		if got := fmt.Sprint(status, " ", out, log); !strings.Contains(got, want) {
			t.Errorf("grail %s: got %s\nwant %s", args, got, want)
		}
	}
}
