package main

// This file defines a frozen case, which is one line of testdata/releases/N.jsonl, and how to
// put one to a tool. Fields may be added to these types, but the older files have to stay readable.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/testkit"
)

// A frozen is a folder of files, with what a release's tool made of them.
type frozen struct {
	Name string `json:"name"`
	// Flags are those of grail run, apart from --json, --policy and --data.
	Flags  []string `json:"flags,omitempty"`
	Script file     `json:"script,omitempty"`
	Policy file     `json:"policy,omitempty"`
	Data   file     `json:"data,omitempty"`
	// Files has any others, such as modules and files of cases, by their paths.
	Files map[string]file `json:"files,omitempty"`

	// Want is the outcome of grail run on the script.
	Want *promised `json:"want,omitempty"`
	// Then has those of further runs. Each has in its data the state that the runs before it printed.
	Then []promised `json:"then,omitempty"`
	// Check is the outcome of grail check on the script.
	Check *checked `json:"check,omitempty"`
	// Calls has other calls of the tool, which are made in order.
	Calls []frozenCall `json:"calls,omitempty"`
}

// The names under which a case's script, policy and data are saved.
const (
	scriptName = "script.grail"
	policyName = "script.policy"
	dataName   = "script.json"
)

// promised is the exit status of run --json and what it prints, but for wording and warnings.
type promised struct {
	Exit      int                        `json:"exit"`
	Status    string                     `json:"status"`
	Type      string                     `json:"type,omitempty"`
	Value     json.RawMessage            `json:"value,omitempty"`
	Label     string                     `json:"label,omitempty"`
	Published json.RawMessage            `json:"published"`
	Outputs   json.RawMessage            `json:"outputs,omitempty"`
	State     map[string]json.RawMessage `json:"state,omitempty"`
	Error     *promisedError             `json:"error,omitempty"`
}

// checked is the same for check --json.
type checked struct {
	Exit   int        `json:"exit"`
	File   string     `json:"file"`
	Status string     `json:"status"`
	Type   string     `json:"type,omitempty"`
	Checks []location `json:"checks,omitempty"`
	Uses   []struct {
		Role string `json:"role"`
		Name string `json:"name"`
		Type string `json:"type"`
	} `json:"uses,omitempty"`
	Error *promisedError `json:"error,omitempty"`
}

// A promisedError is the first error of a script. Those that follow it are not promised.
type promisedError struct {
	Kind string `json:"kind"`
	location
	Flow *struct {
		From string `json:"from"`
		To   string `json:"to"`
	} `json:"flow,omitempty"`
}

// A location is a span, with its file if that is a module.
type location struct {
	File string `json:"file,omitempty"`
	Span string `json:"span,omitempty"`
}

// A frozenCall is a call of the tool that prints no JSON.
type frozenCall struct {
	Args string `json:"args"` // separated by spaces
	Exit int    `json:"exit"`
	// Out is what grail fmt prints on standard output.
	Out string `json:"out,omitempty"`
	// Passed and Failed are the counts that grail test ends with.
	Passed int `json:"passed,omitempty"`
	Failed int `json:"failed,omitempty"`
}

// A file is stored as a string if it is UTF-8, and otherwise as an object.
type file []byte

type encoded struct {
	Base64 []byte `json:"base64"`
}

func (f file) MarshalJSON() ([]byte, error) {
	if utf8.Valid(f) {
		return marshal(string(f)), nil
	}
	return json.Marshal(encoded{f})
}

func (f *file) UnmarshalJSON(text []byte) error {
	var s string
	if json.Unmarshal(text, &s) == nil {
		*f = file(s)
		return nil
	}
	var e encoded
	err := json.Unmarshal(text, &e)
	*f = e.Base64
	return err
}

func marshal[T any](v T) []byte {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	testkit.Check(enc.Encode(v))
	return b.Bytes()
}

// A command calls some release of the tool in the current folder.
type command func(args ...string) reply

// replay makes each call that c has an outcome for, and returns c with the outcomes that the
// command gives. The current folder has to be empty, and is left so.
func (c frozen) replay(t *testing.T, grail command) frozen {
	defer c.save()()
	if c.Check != nil {
		c.Check = c.check(t, grail)
	}
	c.Calls = slices.Clone(c.Calls)
	for i, call := range c.Calls {
		c.Calls[i] = makeCall(grail, call.Args)
	}
	if c.Want == nil {
		return c
	}
	last := c.run(t, grail)
	c.Want, c.Then = last, slices.Clone(c.Then)
	for i := range c.Then {
		keepState(t, last.State)
		last = c.run(t, grail)
		c.Then[i] = *last
	}
	return c
}

// save writes the files of c in the current folder, and returns a function that removes them.
func (c frozen) save() (remove func()) {
	files := map[string]file{scriptName: c.Script, policyName: c.Policy, dataName: c.Data}
	maps.Copy(files, c.Files)
	maps.DeleteFunc(files, func(_ string, text file) bool { return text == nil })
	for path, text := range files {
		testkit.Check(os.MkdirAll(filepath.Dir(path), 0o777))
		testkit.Check(os.WriteFile(path, text, 0o666))
	}
	return func() {
		for path := range files {
			outermost, _, _ := strings.Cut(path, "/")
			testkit.Check(os.RemoveAll(outermost))
		}
	}
}

func (c frozen) run(t *testing.T, grail command) *promised {
	args := append([]string{"run", "--json", scriptName}, c.Flags...)
	if c.Policy != nil {
		args = append(args, "--policy", policyName)
	}
	if c.Data != nil {
		args = append(args, "--data", dataName)
	}
	r := grail(args...)
	got := promised{Exit: r.Status}
	if err := json.Unmarshal([]byte(r.Out+r.Log), &got); err != nil {
		t.Errorf("%s: run does not print just JSON: %+v", c.Name, r)
	}
	got.Error.omitScriptName()
	return &got
}

func (c frozen) check(t *testing.T, grail command) *checked {
	args := []string{"check", "--json", scriptName}
	if c.Policy != nil {
		args = append(args, "--policy", policyName)
	}
	r := grail(args...)
	got := checked{Exit: r.Status}
	if err := json.Unmarshal([]byte(r.Out+r.Log), &got); err != nil {
		t.Errorf("%s: check does not print just JSON: %+v", c.Name, r)
	}
	got.Error.omitScriptName()
	return &got
}

// omitScriptName leaves e with a file only if that is a module. e may be nil.
func (e *promisedError) omitScriptName() {
	if e != nil && e.File == scriptName {
		e.File = ""
	}
}

// keepState puts the state that a run printed into the data file, as a user would for the next run.
func keepState(t *testing.T, state map[string]json.RawMessage) {
	var members map[string]json.RawMessage
	testkit.Check(json.Unmarshal([]byte(testkit.ReadFile(t, dataName)), &members))
	maps.Copy(members, state)
	testkit.Check(os.WriteFile(dataName, marshal(members), 0o666))
}

var testCounts = regexp.MustCompile(`(?m)^(\d+) passed, (\d+) failed`)

func makeCall(grail command, args string) frozenCall {
	words := strings.Fields(args)
	r := grail(words...)
	got := frozenCall{Args: args, Exit: r.Status}
	switch counts := testCounts.FindStringSubmatch(r.Out); {
	case words[0] == "fmt" && slices.Contains(words, "-l"):
		got.Out = filepath.ToSlash(r.Out)
	case words[0] == "fmt":
		got.Out = r.Out
	case words[0] == "test" && counts != nil:
		got.Passed, _ = strconv.Atoi(counts[1]) // The pattern matches only digits.
		got.Failed, _ = strconv.Atoi(counts[2])
	}
	return got
}

// readRelease returns the cases in a release's file.
func readRelease(t *testing.T, path string) (all []frozen) {
	for line := range strings.Lines(testkit.ReadFile(t, path)) {
		var c frozen
		decoder := json.NewDecoder(strings.NewReader(line))
		decoder.DisallowUnknownFields() // A field that was dropped from the types would be compared no more.
		if err := decoder.Decode(&c); err != nil {
			t.Fatalf("%s:%d: %v", path, len(all)+1, err)
		}
		all = append(all, c)
	}
	return all
}

// releaseFile returns the path of the file of the release with the given number.
func releaseFile(number string) string {
	return testkit.Path(fmt.Sprintf("cmd/grail/testdata/releases/%s.jsonl", number))
}
