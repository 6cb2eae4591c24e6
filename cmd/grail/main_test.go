package main

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }

const shop = "--policy examples/shop.policy --data examples/shop.json"

// call runs the tool. Tests that use it first change to the root of the module.
func call(t *testing.T, args, stdin string) (status int, stdout, stderr string) {
	var out, log strings.Builder
	status = tool{in: strings.NewReader(stdin), out: &out, log: &log}.main(t.Context(), strings.Fields(args))
	return status, out.String(), log.String()
}

func TestCommands(t *testing.T) {
	t.Chdir("../..")
	for _, c := range []struct {
		args, stdin string
		status      int
		out, log    string // a part of each
	}{
		{"run -", `publish true; "a\x1b"`, 0, "publish: true\n\"a\\x1b\" : String@low (label low)\n", ""},
		{"run - --input true,false", "[user-input (), user-input (), user-input ()]", 0, "[true, false, false]", ""},
		{"run examples/leak.grail", "maybe\n False \n", 0, "publish: false", "user-input (true or false)? user-input"},
		{"run examples/leak.grail", "", 1, "", "give one with --input"},
		{"run --input true examples/leak.grail", "", 1, "", "examples/leak.grail:4:16: blame: implicit flow from high to low"},
		{"run - " + shop, `log "a"; fail "b"`, 1, `log: "a"`, "the script failed: b"},
		{"run - --atomic --json " + shop, `log "a"; fail "b"`, 1, `"outputs":[],`, ""},
		{"run - --atomic --input true", "user-input ()", 1, "", "cannot hold back"},
		{"run - --policy examples/shop.policy", "customer.age", 2, "", "nothing is bound"},
		{"run - --json", `{"\xff": 1, "\xfe": 2}`, 1, `"message":"JSON cannot hold two keys`, ""},
		{"run - --policy examples/shop.json", "1", 2, "", "examples/shop.json:1:1: syntax error"},
		{"run - --policy examples/shop.policy --data examples/shop.policy", "1", 2, "", "the data is not JSON"},

		{"check - examples/leak.grail", "1", 0, "<stdin>: Int@low\nexamples/leak.grail: Unit@low\nexamples/leak.grail:4:16-4:28: run-time check", "leak.grail:4:16: warning: this will be blamed"},
		{"check --strict examples/leak.grail", "", 1, "run-time check", "--strict allows no"},
		{"check examples/pricing-static.grail --strict --policy examples/shop.policy", "", 0, "Unit@low", ""},
		{"check - examples/leak.grail", "1 +", 1, "examples/leak.grail: Unit@low", "<stdin>:1:4: syntax error"},
		{"check nowhere.grail examples/leak.grail", "", 2, "Unit@low", "nowhere.grail"},
		{"trace --input true examples/leak.grail", "", 1, "⟶ [assign?-cast-blame-pc] ", "blame: implicit flow"},
		{"trace -", strings.Repeat("let x = 1 in ", 100_000) + "x", 1, "", "depth limit of a trace"},

		{"", "", 2, "", "usage:"},
		{"help", "", 0, "usage:", ""},
		{"run -h", "", 0, "usage:", ""},
		{"walk x", "", 2, "", `no command "walk"`},
		{"run", "", 2, "", "needs a file"},
		{"run a b", "", 2, "", "takes one file"},
		{"run examples", "", 2, "", "examples"},
		{"run -- --json", "", 2, "", "open --json"},
		{"run --strict -", "", 2, "", "not defined: -strict"},
		{"run --input yes -", "", 2, "", "expected true or false"},
		{"run --data examples/shop.json -", "", 2, "", "--data needs --policy"},
		{"run --policy - -", "", 2, "", "only one file"},
	} {
		status, out, log := call(t, c.args, c.stdin)
		if status != c.status || !strings.Contains(out, c.out) || !strings.Contains(log, c.log) || (c.out == "") != (out == "") || (c.log == "") != (log == "") {
			t.Errorf("grail %s: status %d\nstdout: %.500s\nstderr: %.500s", c.args, status, out, log)
		}
	}
}

func TestJSON(t *testing.T) {
	for src, want := range map[string]string{
		"publish false; (user-input () : Bool)": `{"status":"ok","type":"Bool@*","value":true,"label":"high","published":[false]}`,
		"()":                                    `{"status":"ok","type":"Unit@low","value":null,"label":"low","published":[]}`,
		`{f = publish, r = ref 1, o = some [0.0 / 0.0], s = "\u202e\xff", n = -9223372036854775808}`: `{"status":"ok","value":` +
			`{"f":"<fun>","n":-9223372036854775808,"o":["NaN"],"r":"<ref>","s":"\u202e\ufffd"}`,
		"publish (true@high : Bool)": `{"status":"blame","type":"Unit@low","published":[],"error":{"kind":"blame","file":"<stdin>","span":"1:1-1:27","message":"explicit`,
		"1 +":                        `{"status":"syntax","published":[],"error":{"kind":"syntax error","file":"<stdin>","span":"1:4-1:4"`,
		"1 + true":                   `{"status":"type","published":[],`,
		"1 / 0":                      `{"status":"runtime","type":"Int@low",`,
		"List.range 0 1000000000000": `{"status":"limit","type":"(List Int@low)@low",`,
		strings.Repeat("(", 2000):    `{"status":"limit","published":[],`,
	} {
		status, out, log := call(t, "run --json --input true -", src)
		if strings.Contains(want, `"ok","value"`) {
			out = regexp.MustCompile(`"type":"[^"]*",`).ReplaceAllString(out, "")
		}
		if !strings.HasPrefix(out, want) || !json.Valid([]byte(out)) || log != "" || (status == 0) != strings.Contains(want, `"ok"`) {
			t.Errorf("%.80s: status %d\n%s%s", src, status, out, log)
		}
	}
}

// TestConsoleSessionsInTheDocs runs each command after a $, and compares what follows.
func TestConsoleSessionsInTheDocs(t *testing.T) {
	t.Chdir("../..")
	command := regexp.MustCompile(`(?s)^(?:echo '(.*)' \| )?grail ([^\n]*)\n(.*)$`)
	for _, path := range []string{"docs/cli.md", "docs/schemas.md", "docs/tutorial.md"} {
		page, err := os.ReadFile(path)
		sessions := regexp.MustCompile("(?s)```console\n(.*?)```").FindAllSubmatch(page, -1)
		if err != nil || sessions == nil {
			t.Fatalf("%s has no session: %v", path, err)
		}
		for _, session := range sessions {
			for _, exchange := range strings.Split(string(session[1]), "$ ")[1:] {
				m := command.FindStringSubmatch(exchange)
				_, out, log := call(t, m[2], m[1])
				if diff := cmp.Diff(m[3], out+log); diff != "" {
					t.Errorf("%s: grail %s (-page +tool):\n%s", path, m[2], diff)
				}
			}
		}
	}
}
