// Package project says which files go with a script. The tests of authors and their editors both
// go by it.
package project

import (
	"path/filepath"
	"strings"
)

// The extensions of a script or a module, a policy file, a file of cases and a data file. A file's
// name may have them in any case, so compare them with the result of [Extension].
const (
	ScriptExtension = ".grail"
	PolicyExtension = ".policy"
	CasesExtension  = ".cases"
	DataExtension   = ".json"
)

// Extension returns that of a file, in lower case.
func Extension(file string) string { return strings.ToLower(filepath.Ext(file)) }

// stem returns a file's path without its extension.
func stem(file string) string { return strings.TrimSuffix(file, filepath.Ext(file)) }

// Beside returns the path that differs from the given one only in its extension. It is for naming
// a file in a message. Use [Folders] to find the files that exist.
func Beside(file, extension string) string { return stem(file) + extension }

// IsHidden reports whether a file is passed over in its folder. Editors keep their locks and
// backups in those.
func IsHidden(file string) bool { return strings.HasPrefix(filepath.Base(file), ".") }
