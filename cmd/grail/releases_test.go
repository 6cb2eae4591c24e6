package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
)

// What users stored with a release has to work in every later one. So each release has a
// frozen set of scripts, policy files and data files, with what its own tool made of them.

// A frozen is one call of the tool.
type frozen struct {
	Name   string   `json:"name"`
	Flags  []string `json:"flags,omitempty"`
	Script file     `json:"script"`
	Policy file     `json:"policy,omitempty"`
	Data   file     `json:"data,omitempty"`
	Want   promised `json:"want"`
}

// promised is what --json prints, but for wording, and the exit status.
type promised struct {
	Exit      int             `json:"exit"`
	Status    string          `json:"status"`
	Type      string          `json:"type,omitempty"`
	Value     json.RawMessage `json:"value,omitempty"`
	Label     string          `json:"label,omitempty"`
	Published json.RawMessage `json:"published"`
	Outputs   json.RawMessage `json:"outputs,omitempty"`
	Error     *struct {
		Kind string `json:"kind"`
		Span string `json:"span,omitempty"`
		Flow *struct {
			From string `json:"from"`
			To   string `json:"to"`
		} `json:"flow,omitempty"`
	} `json:"error,omitempty"`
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

// outcome puts the files of c in dir, and has a tool run them.
func (c *frozen) outcome(t *testing.T, dir string, run func(args []string) (int, []byte)) (got promised) {
	args := append([]string{"run", "--json"}, c.Flags...)
	for flag, text := range map[string]file{"--policy": c.Policy, "--data": c.Data, "": c.Script} {
		if path := filepath.Join(dir, "file"+flag); text != nil {
			testkit.Check(os.WriteFile(path, text, 0o666))
			args = append(args, strings.TrimPrefix(flag+"="+path, "="))
		}
	}
	exit, out := run(args)
	if err := json.Unmarshal(out, &got); err != nil {
		t.Fatalf("%s: status %d, and no JSON: %s", c.Name, exit, out)
	}
	got.Exit = exit
	return got
}

func TestReleases(t *testing.T) {
	if *freezeAs != "" {
		freeze(t)
	}
	paths, _ := filepath.Glob("testdata/releases/*.jsonl")
	if paths == nil {
		t.Fatal("there is no release")
	}
	for _, path := range paths {
		dir, n := t.TempDir(), 0
		for line := range strings.Lines(testkit.ReadFile(t, path)) {
			var c frozen
			testkit.Check(json.Unmarshal([]byte(line), &c))
			got := c.outcome(t, dir, func(args []string) (int, []byte) {
				var out bytes.Buffer
				return tool{in: new(bytes.Buffer), out: &out, log: &out}.main(t.Context(), args), out.Bytes()
			})
			if n++; !bytes.Equal(marshal(c.Want), marshal(got)) {
				t.Errorf("%s: %s (-released +now):\n%s", path, c.Name, cmp.Diff(string(marshal(c.Want)), string(marshal(got))))
			}
		}
		if n < 400 {
			t.Errorf("%s has only %d cases", path, n)
		}
	}
}

var (
	freezeAs   = flag.String("freeze", "", "the `number` of a release whose files to freeze")
	freezeWith = flag.String("tool", "", "the `path` of that release's grail command")
)

// freeze records what a release's own tool makes of the project's scripts and of generated
// ones. It leaves out scripts that are refused for anything but a flow, since a later
// release may give them a meaning.
func freeze(t *testing.T) {
	out, err := os.OpenFile("testdata/releases/"+*freezeAs+".jsonl", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for _, c := range candidates(t) {
		c.Want = c.outcome(t, dir, func(args []string) (int, []byte) {
			cmd := exec.Command(*freezeWith, args...)
			text, err := cmd.CombinedOutput()
			if exit := (*exec.ExitError)(nil); err != nil && !errors.As(err, &exit) {
				t.Fatal(err)
			}
			return cmd.ProcessState.ExitCode(), text
		})
		if c.Want.Status != "limit" && (c.Want.Type != "" || c.Want.Error.Flow != nil) {
			_, err = out.Write(marshal(c))
			testkit.Check(err)
		}
	}
	testkit.Check(out.Close())
}

func candidates(t *testing.T) (all []frozen) {
	read := func(name string) file { return file(testkit.ReadFile(t, testkit.Path(name))) }
	const scripts = "internal/suites/scripts/testdata/"
	yes := []string{"--input=true"}
	for pattern, setting := range [][3]string{
		{"examples/*.grail", "examples/shop.policy", "examples/shop.json"},
		{scripts + "scripts/*.grail", "examples/shop.policy", "examples/shop.json"},
		{scripts + "errors.grail", "examples/shop.policy", "examples/shop.json"},
		{scripts + "paper.grail", "examples/shop.policy", "examples/shop.json"},
		{scripts + "leaks.grail", scripts + "leaks.policy", scripts + "leaks.json"},
		{scripts + "formats.grail", scripts + "formats.policy", scripts + "formats.json"},
	} {
		for _, s := range testkit.Scripts(t, testkit.Path(setting[0])) {
			c := frozen{Name: s.File + " " + s.Name, Flags: yes, Script: file(s.Source), Policy: read(setting[1]), Data: read(setting[2])}
			if all = append(all, c); pattern > 0 || strings.Contains(s.Source, "user-input") {
				continue
			}
			c.Flags = []string{"--atomic"}
			for _, way := range saved {
				all = append(all, frozen{c.Name + way.name, c.Flags, way.save(c.Script), way.save(c.Policy), way.save(c.Data), promised{}})
			}
		}
	}
	for seed := range 250 {
		text := gen.Policy().Example(seed)
		set, err := policy.Parse(surface.Config{}, text)
		testkit.Check(err)
		all = append(all, frozen{
			Name: fmt.Sprint("generated ", seed), Flags: []string{"--input=false,true"}, Script: file(gen.Full(set).Example(seed).Source),
			Policy: file(text), Data: file(gen.World{Public: uint64(seed), Observer: label.High}.JSON(set)),
		})
	}
	return all
}

// saved has ways in which editors save a file.
var saved = []struct {
	name string
	save func(file) file
}{
	{"with a mark and CRLF", func(f file) file { return file("\ufeff" + strings.ReplaceAll(string(f), "\n", "\r\n")) }},
	{"as UTF-16", func(f file) file { return file(testkit.UTF16(string(f), binary.LittleEndian)) }},
}
