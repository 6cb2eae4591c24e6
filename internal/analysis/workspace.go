package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// A Workspace is the disk as an editor sees it at one moment. Its paths are absolute and clean.
type Workspace struct {
	// Buffers has the text of each open file, which overrides what is on disk.
	Buffers map[string]string
	// Policy is that of every script. If it is empty, each has one from its own folder.
	Policy string
	// Modules is their root. If it is empty, that is each script's own folder.
	Modules string
}

// A Document is a script or a policy in an editor.
type Document struct {
	Path     string // empty if it has never been saved
	Text     string
	IsPolicy bool
}

// A Report is what checking a document found.
type Report struct {
	Diagnostics []Diagnostic
	// Analysis is nil for a policy.
	Analysis *Analysis

	modules *folder // may be nil
	policy  string  // the path of the one that was read
}

// Path returns that of the file that a [Location] names. It is empty for a document that has none.
func (r *Report) Path(file string) string {
	if file == "" || filepath.IsAbs(file) || r.modules == nil {
		return file
	}
	return r.modules.path(file)
}

// DependsOn reports whether checking the script again could find something new, if another
// file is changed, made or removed.
func (r *Report) DependsOn(path string) bool {
	return r.Analysis != nil && (path == r.policy || project.Extension(path) == project.PolicyExtension || r.modules != nil && r.modules.wasAskedFor(path))
}

// Check finds what a document needs, and compiles it. It fails only if its context ends.
func (w Workspace) Check(ctx context.Context, d Document) (*Report, error) {
	r := new(Report)
	if d.IsPolicy {
		if _, fault := parsePolicyFile(d.Path, d.Text); fault != nil {
			r.Diagnostics = []Diagnostic{*fault}
		}
		return r, nil
	}
	script := Script{Name: d.Path, Text: d.Text}
	if root := w.Modules; root != "" || d.Path != "" {
		if root == "" {
			root = filepath.Dir(d.Path)
		}
		r.modules = &folder{root: root, buffers: w.Buffers}
		script.Modules = r.modules
	}
	var fault *Diagnostic
	if r.policy, fault = w.choosePolicy(d.Path); fault == nil && r.policy != "" {
		script.Policy, fault = w.loadPolicy(r.policy)
	}
	if script.Policy == nil {
		script.Policy, _ = ParsePolicy("", "")
	}
	var err error
	if r.Analysis, err = Analyze(ctx, script); err != nil {
		return nil, err
	}
	r.Diagnostics = r.Analysis.Diagnostics(ctx)
	if fault != nil {
		// With no policy, each of the host's names would be an error too.
		r.Diagnostics = slices.DeleteFunc(r.Diagnostics, func(d Diagnostic) bool { return d.Kind != grail.ErrSyntax })
		fault.Range, fault.Kind = r.Analysis.file.firstLine().Range, grail.ErrSetup
		r.Diagnostics = slices.Insert(r.Diagnostics, 0, *fault)
	}
	return r, ctx.Err()
}

// choosePolicy returns the path of a script's policy, which is empty if it has none.
func (w Workspace) choosePolicy(script string) (string, *Diagnostic) {
	if w.Policy != "" || script == "" {
		return w.Policy, nil
	}
	folders := project.Folders{Unsaved: slices.Collect(maps.Keys(w.Buffers))}
	all := folders.Policies(script)
	switch len(all) {
	case 0:
		return "", nil
	case 1:
		return all[0], nil
	}
	fault := new(Diagnostic)
	var names []string
	for _, path := range all {
		names = append(names, filepath.Base(path))
		fault.Notes = append(fault.Notes, Note{Location{File: path}, "this could be the policy"})
	}
	fault.Message = fmt.Sprintf("this folder has several policies: %s\nhint: choose one with the setting `policy`, or name it %s",
		source.Escape(source.Shorten(strings.Join(names, ", "), 400)), source.Escape(filepath.Base(project.Beside(script, project.PolicyExtension))))
	return "", fault
}

// loadPolicy reads a policy. If it cannot, it says why to the author of a script.
func (w Workspace) loadPolicy(path string) (*Policy, *Diagnostic) {
	text, open := w.Buffers[path]
	if !open {
		var err error
		if text, err = readSaved(os.DirFS(filepath.Dir(path)), filepath.Base(path)); err != nil {
			return nil, &Diagnostic{Message: source.Escape(fmt.Sprintf("the policy %s cannot be read: %v", path, err))}
		}
	}
	p, fault := parsePolicyFile(path, text)
	if fault != nil {
		return nil, &Diagnostic{
			Message: fmt.Sprintf("the policy %s has an error on line %d: %s", source.Escape(filepath.Base(path)), fault.Range.Start.Line+1, fault.Message),
			Notes:   []Note{{Location{path, fault.Range}, fault.Message}},
		}
	}
	return p, nil
}

func parsePolicyFile(path, text string) (*Policy, *Diagnostic) {
	p, err := ParsePolicy(path, text)
	if e := (*grail.Error)(nil); errors.As(err, &e) {
		f := NewFile(path, text)
		d := diagnose(Error, e, func(string) *File { return f })
		return nil, &d
	}
	return p, nil
}
