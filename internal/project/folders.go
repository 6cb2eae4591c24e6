package project

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Folders finds the files that go together. It lists each folder at most once, so it does not see
// later changes. Its zero value is ready to use, by one goroutine at a time.
type Folders struct {
	// Unsaved has the clean paths of files that count as present, though they may not be on disk yet.
	Unsaved []string

	listings map[string]*listing // by the folder's clean path
}

// A listing is what one folder holds. Its lists of files have clean paths, and are sorted.
type listing struct {
	entries []fs.DirEntry
	err     error
	// byName has the files under their paths in lower case.
	byName map[string][]string
	// policies has those that a script without one of its own could be meant for.
	policies []string
}

func (f *Folders) list(dir string) *listing {
	dir = filepath.Clean(dir)
	if l, ok := f.listings[dir]; ok {
		return l
	}
	l := &listing{byName: map[string][]string{}}
	l.entries, l.err = os.ReadDir(dir)
	files := slices.DeleteFunc(slices.Clone(f.Unsaved), func(file string) bool { return filepath.Dir(file) != dir })
	for _, entry := range l.entries {
		if !entry.IsDir() {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	slices.Sort(files)
	for _, file := range slices.Compact(files) {
		key := strings.ToLower(file)
		l.byName[key] = append(l.byName[key], file)
		if Extension(file) == PolicyExtension && !IsHidden(file) {
			l.policies = append(l.policies, file)
		}
	}
	if lower := slices.DeleteFunc(slices.Clone(l.policies), hasCapitalExtension); len(lower) > 0 {
		l.policies = lower
	}
	if f.listings == nil {
		f.listings = map[string]*listing{}
	}
	f.listings[dir] = l
	return l
}

func hasCapitalExtension(file string) bool { return filepath.Ext(file) != Extension(file) }

// ReadDir is [os.ReadDir] on the folder's clean path. The caller must not change the result.
func (f *Folders) ReadDir(dir string) ([]fs.DirEntry, error) {
	l := f.list(dir)
	return l.entries, l.err
}

// exists reports whether there is such a file. That is also true of a broken link, so that reading
// it reports the problem. It backs up a listing: the system may ignore case, and can find a file in
// a folder that cannot be listed.
func exists(file string) bool {
	info, err := os.Lstat(file)
	return err == nil && !info.IsDir()
}

// namesakes returns the files with an extension that are named like the given one. Those in same
// have exactly its name before the extension, and those in similar have that in another case.
func (f *Folders) namesakes(file, extension string) (same, similar []string) {
	file = filepath.Clean(file)
	for _, other := range f.list(filepath.Dir(file)).byName[strings.ToLower(Beside(file, extension))] {
		if stem(other) == stem(file) {
			same = append(same, other)
		} else {
			similar = append(similar, other)
		}
	}
	return same, similar
}

// Own returns the files that differ from the given one only in having another extension. If one has
// that extension in lower case, it is the only result. So several results are an ambiguity.
func (f *Folders) Own(file, extension string) []string {
	lower := Beside(filepath.Clean(file), extension)
	same, _ := f.namesakes(file, extension)
	if slices.Contains(same, lower) || len(same) == 0 && exists(lower) {
		return []string{lower}
	}
	return same
}

// Policies returns the files that a script could be meant for. That is NAME.policy beside
// NAME.grail, or else every one in its folder. In both cases, an extension with capitals counts only
// if there is none in lower case. The script has a policy if there is just one result. The caller
// must not change the result.
func (f *Folders) Policies(script string) []string {
	if own := f.Own(script, PolicyExtension); len(own) > 0 {
		return own
	}
	return f.list(filepath.Dir(script)).policies
}

// Scripts returns those that a file of cases is for. They have its name before the extension or, if
// none does, that name in another case.
func (f *Folders) Scripts(cases string) []string {
	same, similar := f.namesakes(cases, ScriptExtension)
	if len(same) > 0 {
		return same
	}
	return similar
}

// Cases returns all the files of cases that are for a script. NAME.cases comes first, if it exists.
func (f *Folders) Cases(script string) []string {
	script = filepath.Clean(script)
	all, similar := f.namesakes(script, CasesExtension)
	slices.Reverse(all) // Lower case sorts last.
	for _, cases := range similar {
		if slices.Contains(f.Scripts(cases), script) {
			all = append(all, cases)
		}
	}
	if lower := Beside(script, CasesExtension); len(all) == 0 && exists(lower) {
		return []string{lower}
	}
	return all
}
