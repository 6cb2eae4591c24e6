package analysis

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// A folder is the root of some modules, with an editor's buffers in place of the files on disk.
// It reads each file once, so all that is said of one check is about the same text.
type folder struct {
	root    string
	buffers map[string]string

	mu    sync.Mutex
	asked map[string]reading // by path
}

type reading struct {
	text string
	err  error
}

func (f *folder) path(name string) string { return filepath.Join(f.root, filepath.FromSlash(name)) }

func (f *folder) wasAskedFor(path string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, ok := f.asked[path]
	return ok
}

// Open implements [fs.FS], for regular files only.
func (f *folder) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	f.mu.Lock()
	r, ok := f.asked[f.path(name)]
	f.mu.Unlock()
	if !ok {
		r.text, r.err = f.read(name)
		f.mu.Lock()
		if f.asked == nil {
			f.asked = map[string]reading{}
		}
		f.asked[f.path(name)] = r
		f.mu.Unlock()
	}
	if r.err != nil {
		return nil, r.err
	}
	return textFile{strings.NewReader(r.text), path.Base(name)}, nil
}

func (f *folder) read(name string) (string, error) {
	if text, open := f.buffers[f.path(name)]; open {
		return text, nil
	}
	root, err := os.OpenRoot(f.root) // as in the command, a symbolic link may not lead out
	if err != nil {
		return "", err
	}
	defer root.Close()
	return readSaved(root.FS(), name)
}

// readSaved reads a file as an editor would open it, which is without its byte-order mark.
func readSaved(from fs.FS, name string) (string, error) {
	text, err := readSource(from, name)
	return strings.TrimPrefix(text, byteOrderMark), err
}

// A textFile is an [fs.File] in memory, and its own [fs.FileInfo].
type textFile struct {
	*strings.Reader
	name string
}

func (f textFile) Stat() (fs.FileInfo, error) { return f, nil }
func (f textFile) Name() string               { return f.name }
func (textFile) Close() error                 { return nil }
func (textFile) Mode() fs.FileMode            { return 0o444 }
func (textFile) ModTime() time.Time           { return time.Time{} }
func (textFile) IsDir() bool                  { return false }
func (textFile) Sys() any                     { return nil }
