// Package project says which files go with a script. The tests of authors and their editors both
// go by it.
package project

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The extensions of a script or a module, and of a policy file.
const (
	ScriptExtension = ".grail"
	PolicyExtension = ".policy"
)

// Beside returns the file that differs from the given one only in its extension.
func Beside(file, extension string) string {
	return strings.TrimSuffix(file, filepath.Ext(file)) + extension
}

// IsHidden reports whether a file is passed over in its folder. Editors keep their locks and
// backups in those.
func IsHidden(file string) bool { return strings.HasPrefix(filepath.Base(file), ".") }

// Exists reports whether there is such a file. That is also true of a broken link, so that reading
// it reports the problem.
func Exists(file string) bool {
	info, err := os.Lstat(file)
	return err == nil && !info.IsDir()
}

// Policies returns the files that a script could be meant for, among those on disk and some that
// may not be saved yet. That is NAME.policy beside NAME.grail, or else every one in its folder.
// The script has a policy if there is just one.
func Policies(script string, unsaved ...string) []string {
	if own := Beside(filepath.Clean(script), PolicyExtension); Exists(own) || slices.Contains(unsaved, own) {
		return []string{own}
	}
	dir, all := filepath.Dir(script), slices.Clone(unsaved)
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed offers none
	for _, e := range entries {
		if !e.IsDir() {
			all = append(all, filepath.Join(dir, e.Name()))
		}
	}
	all = slices.DeleteFunc(all, func(file string) bool {
		return filepath.Dir(file) != dir || filepath.Ext(file) != PolicyExtension || IsHidden(file)
	})
	slices.Sort(all)
	return slices.Compact(all)
}
