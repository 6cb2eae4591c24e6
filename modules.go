package grail

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// WithModules lets a script import modules. The path in
//
//	let Text = import "lib/text" in
//
// names the file lib/text.grail of fsys, from whichever file it is imported. A module is
// checked under the script's policy, and has no authority of its own. All are read while
// compiling.
//
// A script can import any .grail file in fsys, and its errors quote lines of it, so put
// nothing there that the script's author may not read. [os.DirFS] follows symbolic links out
// of its folder; [os.Root.FS] does not.
func WithModules(fsys fs.FS) Option { return Option{func(s *settings) { s.modules = fsys }} }

const moduleSuffix = ".grail"

// An importer reads the modules of one script.
type importer struct {
	from        fs.FS
	files       source.Files
	left, limit int // bytes of source
	meter       *source.Meter
}

// read implements [surface.Config.Import].
func (im *importer) read(path string) (text string, offset int, _ error) {
	refuse := func(hint, format string) (string, int, error) {
		return "", 0, &source.Problem{Kind: source.Type, Hint: hint, Message: fmt.Sprintf(format, source.Shorten(path, 100))}
	}
	if len(path) > 1000 || path == "." || !fs.ValidPath(path) || strings.ContainsAny(path, "\\:\x00") {
		return refuse("write the path from the root of the modules, with `/` between its parts, and no `.` or `..`",
			"%q is not the path of a module")
	}
	raw, err := im.contents(path + moduleSuffix)
	switch {
	case errors.Is(err, fs.ErrNotExist) && strings.HasSuffix(path, moduleSuffix):
		return refuse("leave out `"+moduleSuffix+"`", "there is no module %q")
	case errors.Is(err, fs.ErrNotExist):
		return refuse("a path starts at the root of the modules, whichever file imports it", "there is no module %q")
	case err != nil: // its text could tell of the host's files
		return refuse("", "the module %q cannot be read")
	}
	if im.left -= len(raw); im.left < 0 {
		return "", 0, &source.Problem{Kind: source.SourceLimit,
			Message: fmt.Sprintf("with this module, the script is past the source size limit of %d bytes", im.limit)}
	}
	im.meter.Take(4 * len(raw))
	file, problem := source.Decode(path+moduleSuffix, string(raw))
	if offset = im.files.Add(file); problem != nil {
		problem.Span = source.Span{Start: offset + problem.Span.Start, End: offset + problem.Span.End}
		return "", 0, problem
	}
	return file.Text, offset, nil
}

// contents returns those of a file, or one byte more than the limit leaves room for.
func (im *importer) contents(name string) ([]byte, error) {
	// Opening a pipe could block.
	if info, err := fs.Stat(im.from, name); err != nil || !info.Mode().IsRegular() {
		return nil, errors.Join(err, fs.ErrInvalid)
	}
	f, err := im.from.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, int64(im.left)+1))
}
