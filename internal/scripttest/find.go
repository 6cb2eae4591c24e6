package scripttest

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/grail-lang/grail/internal/project"
)

// A Target is a script to test.
type Target struct {
	Script string
	// Named is set if it was asked for by name, and not just found in a folder.
	Named bool
}

// Find returns the scripts that some files and folders stand for, each once. A file of cases
// stands for its script, even if that is missing. Hidden files and folders in a folder are skipped.
// Anything else that is skipped, and that may hold tests, gets a warning.
func (r *Runner) Find(paths []string) (targets []Target, warnings []Problem, _ error) {
	s := search{folders: &r.folders, index: map[string]int{}, searched: map[string]bool{}}
	for _, path := range paths {
		if err := s.addNamed(path); err != nil {
			return nil, nil, err
		}
	}
	return s.targets, s.warnings(), nil
}

// A search is one call of Find.
type search struct {
	folders  *project.Folders
	targets  []Target
	index    map[string]int  // where each script is in targets
	searched map[string]bool // the real paths of the folders that were searched
	links    []string        // the symbolic links to folders, which are not followed
	misnamed []string        // the files whose extensions are nearly those of tests
}

func (s *search) addNamed(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	// Paths are cleaned from here on, but link/.. need not be the folder that the link is in.
	if cleaned, err := os.Stat(filepath.Clean(path)); err != nil || !os.SameFile(info, cleaned) {
		path, err = filepath.EvalSymlinks(path)
		if err != nil {
			return err
		}
	}
	switch extension := project.Extension(path); {
	case info.IsDir():
		return s.addFolder(path)
	case extension == project.PolicyExtension, extension == project.DataExtension:
		return fmt.Errorf("%s is neither a script nor a file of cases", path)
	}
	s.addFile(filepath.Clean(path), true)
	return nil
}

// nearMiss matches a slip in typing an extension, and the one that Notepad adds unasked.
var nearMiss = regexp.MustCompile(`(?i)\.(case|(cases|grail)\.txt)$`)

func (s *search) addFolder(dir string) error {
	entries, err := s.folders.ReadDir(dir)
	if err != nil {
		return err
	}
	s.searched[realPath(dir)] = true
	for _, entry := range entries {
		file := filepath.Join(dir, entry.Name())
		switch extension := project.Extension(file); {
		case project.IsHidden(file):
		case entry.IsDir():
			if err := s.addFolder(file); err != nil {
				return err
			}
		case extension == project.ScriptExtension, extension == project.CasesExtension:
			s.addFile(file, false)
		case entry.Type()&fs.ModeSymlink != 0 && isFolder(file):
			s.links = append(s.links, file)
		case nearMiss.MatchString(entry.Name()):
			s.misnamed = append(s.misnamed, file)
		}
	}
	return nil
}

// addFile adds a script, or those that a file of cases is for.
func (s *search) addFile(file string, named bool) {
	scripts := []string{file}
	if project.Extension(file) == project.CasesExtension {
		scripts = s.folders.Scripts(file)
	}
	if len(scripts) == 0 {
		scripts = []string{project.Beside(file, project.ScriptExtension)} // Testing it reports that it is missing.
	}
	for _, script := range scripts {
		if i, found := s.index[script]; found {
			s.targets[i].Named = s.targets[i].Named || named
		} else {
			s.index[script] = len(s.targets)
			s.targets = append(s.targets, Target{script, named})
		}
	}
}

// warnings describes what the finished search skipped.
func (s *search) warnings() (all []Problem) {
	for _, link := range slices.Compact(slices.Sorted(slices.Values(s.links))) {
		if !s.searched[realPath(link)] {
			all = append(all, problemAt(Place{File: link}, "warning: this link to a folder is not followed; to run its tests, name it in the call"))
		}
	}
	for _, file := range slices.Compact(slices.Sorted(slices.Values(s.misnamed))) {
		if _, tested := s.index[file]; !tested {
			all = append(all, problemAt(Place{File: file}, "warning: this file is skipped, because its name does not end in .grail or .cases"))
		}
	}
	return all
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// realPath returns a path as an absolute one without symbolic links, as far as it can.
func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	return path
}
