package main

import (
	"strings"
	"testing"
)

func TestSchema(t *testing.T) {
	t.Chdir("../..")
	const policy = " --policy examples/shop.policy"
	for _, c := range []struct {
		args, stdin string
		status      int
		out, log    string // All of the output, and a part of the log.
	}{
		{"schema -", `{"type":"string","x-grail-label":"{a, b}"}`, 0, "String@{a, b}\n", ""},
		{"schema -" + policy, `{"x-grail-label":"pii"}`, 0, "Json@pii\n", ""},
		{"schema examples/shop.json", "", 0, "Json@low\n", ""},
		{"schema --help", "", 0, usage, ""},
		{"schema -" + policy, `{"x-grail-label":"pi"}`, 1, "", `<stdin>: #/x-grail-label: the policy has no tag "pi"`},
		{"schema -", `{"x-grail-label":"a@\u001b"}`, 1, "", `the tag "a@\x1b" is not a name`},
		{"schema -", `{"x-grail-label":"a b"}`, 1, "", `no tag "a b"`},
		{"schema -", `{"x-grail-label":"` + strings.Repeat("a", 65) + `"}`, 1, "", "longer than 64 bytes"},
		{"schema -", "{}" + strings.Repeat(" ", 1<<20), 1, "", "size limit"},
		{"schema", "", 2, "", "takes one file"},
		{"schema a b", "", 2, "", "takes one file"},
		{"schema nowhere.json", "", 2, "", "nowhere.json"},
		{"schema --json -", "", 2, "", "not defined: -json"},
		{"schema - --policy -", "", 2, "", "only one file"},
		{"schema - --policy examples/shop.json", "{}", 2, "", "syntax error"},
	} {
		status, out, log := call(t, c.args, c.stdin)
		if status != c.status || out != c.out || !strings.Contains(log, c.log) || (c.log == "") != (log == "") {
			t.Errorf("grail %s: status %d\nstdout: %.500s\nstderr: %.500s", c.args, status, out, log)
		}
	}
}
