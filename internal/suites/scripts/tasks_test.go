package scripts

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// A task is the path, less the extension, of a script with a policy and data of its own.
type task string

// taskEntries has the entry that a task's marks describe, if it has entries.
var taskEntries = map[string]string{"disk-rates": "on_reading", "denied-requests": "on_response"}

func tasksIn(t *testing.T, dir string) (all []task) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.grail"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		all = append(all, task(strings.TrimSuffix(path, ".grail")))
	}
	return all
}

func (k task) name() string { return filepath.Base(string(k)) }

func (k task) read(t *testing.T, extension string) string {
	return testkit.ReadFile(t, string(k)+extension)
}

// setting binds data to the task's policy, and calls the entry unless that is empty.
func (k task) setting(t *testing.T, entry, data string) harness.Setting {
	t.Helper()
	var options []grail.Option
	if entry != "" {
		options = append(options, grail.WithEntry(entry))
	}
	policy := harness.ParsePolicy(t, k.read(t, ".policy"))
	bindings, err := policy.BindJSON([]byte(data), options...)
	if err != nil {
		t.Fatalf("%v\n\nin:\n%s", err, data)
	}
	return harness.Setting{Policy: policy, Bindings: bindings}
}

func TestTasks(t *testing.T) {
	all := append(tasksIn(t, testkit.Path("examples/cookbook")), tasksIn(t, "testdata/tasks")...)
	if len(all) != 24 {
		t.Errorf("there are %d tasks, want 24", len(all))
	}
	for _, k := range all {
		t.Run(k.name(), func(t *testing.T) {
			s, src := k.setting(t, taskEntries[k.name()], k.read(t, ".json")), k.read(t, ".grail")
			s.Test(t, src)
			if strings.Contains(src, "// ERROR type error") {
				return
			}
			if warnings := harness.Compile(t, src, grail.WithPolicy(s.Policy), grail.Strict()).Warnings(); len(warnings) > 0 {
				t.Errorf("the script has warnings: %v", warnings)
			}
		})
	}
}

func TestCookbookListsEveryRecipe(t *testing.T) {
	readme := testkit.ReadFile(t, testkit.Path("examples/cookbook/README.md"))
	recipes := tasksIn(t, testkit.Path("examples/cookbook"))
	if rows := strings.Count(readme, "\n| ["); rows != len(recipes) {
		t.Errorf("the README has %d rows for %d recipes", rows, len(recipes))
	}
	for _, k := range recipes {
		name, flag := k.name(), ""
		if entry, ok := taskEntries[name]; ok {
			flag = "--entry " + entry + " "
		}
		for _, want := range []string{
			fmt.Sprintf("| [%s](%[1]s.grail) |", name),
			fmt.Sprintf("`grail run --policy %s.policy --data %[1]s.json %s%[1]s.grail`", name, flag),
		} {
			if !strings.Contains(readme, want) {
				t.Errorf("the README lacks %s", want)
			}
		}
	}
}

// TestTaskState starts with no state, and gives each run what the one before it left.
func TestTaskState(t *testing.T) {
	const (
		sda0  = `"sda":{"reads":100,"time":"2024-05-15T10:00:00Z","writes":20}`
		sda1  = `"sda":{"reads":150,"time":"2024-05-15T10:00:02.5Z","writes":30}`
		sdb   = `"sdb":{"reads":7,"time":"2024-05-15T10:00:01Z","writes":7}`
		get   = `{"client":"cart","ip":"10.0.0.2","method":"GET","path":"/a","protocol":"https"}`
		post  = `{"client":null,"ip":null,"method":"POST","path":"/b","protocol":"http"}`
		rates = `emit {disk = "sda", reads = 20.0, total = 24.0, writes = 4.0}`
	)
	logged := func(request, status string) string {
		return fmt.Sprintf("log %q", `{"request":`+request+`,"status":`+status+`}`)
	}
	for name, runs := range map[string][]struct{ entry, argument, output, state string }{
		"disk-rates": {
			{"on_reading", `{"disk": "sda", "time": "2024-05-15T10:00:00Z", "reads": 100, "writes": 20}`, "", `"last":{` + sda0 + `}`},
			{"on_reading", `{"disk": "sdb", "time": "2024-05-15T10:00:01Z", "reads": 7, "writes": 7}`, "", `"last":{` + sda0 + `,` + sdb + `}`},
			{"on_reading", `{"disk": "sda", "time": "2024-05-15T10:00:02.5Z", "reads": 150, "writes": 30}`, rates, `"last":{` + sda1 + `,` + sdb + `}`},
			// No time has passed, so there is no rate.
			{"on_reading", `{"disk": "sdb", "time": "2024-05-15T10:00:01Z", "reads": 7, "writes": 7}`, "", `"last":{` + sda1 + `,` + sdb + `}`},
		},
		"denied-requests": {
			{"on_request", `{"id": "a", "tls": true, "headers": {":method": "GET", ":path": "/a", "x-service-name": "cart", "x-forwarded-for": "10.0.0.1, 10.0.0.2"}}`,
				"", `"pending":{"a":` + get + `}`},
			{"on_request", `{"id": "b", "tls": false, "headers": {":method": "POST", ":path": "/b"}}`, "", `"pending":{"a":` + get + `,"b":` + post + `}`},
			{"on_response", `{"id": "b", "rbac": {"shadow_engine_result": "allowed"}}`, "", `"pending":{"a":` + get + `}`},
			{"on_response", `{"id": "a", "headers": {":status": "201"}, "rbac": {"shadow_engine_result": "denied"}}`, logged(get, "201"), `"pending":{}`},
			// A denial is logged even if its request is unknown.
			{"on_response", `{"id": "c", "rbac": {"shadow_engine_result": "denied"}}`, logged("null", "null"), `"pending":{}`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			k := task(testkit.Path("examples/cookbook/" + name))
			for _, stepper := range []bool{false, true} {
				state := map[string]grail.Result{}
				for i, run := range runs {
					members := map[string]any{run.entry: json.RawMessage(run.argument)}
					for key, value := range state {
						members[key] = value
					}
					s := k.setting(t, run.entry, taskJSON(t, members))
					p := harness.Compile(t, k.read(t, ".grail"), grail.WithPolicy(s.Policy))
					got, res, err := harness.Trial{Clearance: grail.High, Bindings: s.Bindings, Stepper: stepper}.RunFully(p)
					if err != nil {
						t.Fatalf("run %d, stepper %t: %v", i, stepper, err)
					}
					state = res.State()
					want, have := []string{run.output, "{" + run.state + "}"}, []string{strings.Join(got.Outputs, "\n"), taskJSON(t, state)}
					if diff := cmp.Diff(want, have); diff != "" {
						t.Errorf("run %d, stepper %t: outputs and state (-want +got):\n%s", i, stepper, diff)
					}
				}
			}
		})
	}
}

func taskJSON(t *testing.T, v any) string {
	t.Helper()
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestMaskingKeepsTheLabel offers the redacted log to a public output.
func TestMaskingKeepsTheLabel(t *testing.T) {
	k := task(testkit.Path("examples/cookbook/redact-log"))
	s := harness.NewSetting(t, strings.Replace(k.read(t, ".policy"), "Json@pii", "Json@low", 1), k.read(t, ".json"))
	_, got, failure := s.Run(t, k.read(t, ".grail"))
	if failure == nil || failure.Flow == nil || failure.Flow.From != "pii" || got.Outputs != nil {
		t.Errorf("want a refused flow from pii, got %v and the outputs %q", failure, got.Outputs)
	}
}
