package scripttest

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// The extensions of the files that make up tests, besides scripts and policies.
const (
	casesExtension = ".cases"
	dataExtension  = ".json"
)

// dataFile returns the data file that is named for a script, or else for its policy, or else "".
func dataFile(script, policy string) string {
	for _, file := range []string{script, policy} {
		if data := project.Beside(file, dataExtension); file != "" && project.Exists(data) {
			return data
		}
	}
	return ""
}

// A Target is a script to test.
type Target struct {
	Script string
	// Named is set if it was asked for by name, and not just found in a folder.
	Named bool
}

// Find returns the scripts that some files and folders stand for, each once. A file of cases
// stands for its script, even if that is missing. Hidden files and folders in a folder are skipped.
func Find(paths []string) (targets []Target, _ error) {
	index := map[string]int{}
	add := func(file string, named bool) {
		if file = filepath.Clean(file); filepath.Ext(file) == casesExtension {
			file = project.Beside(file, project.ScriptExtension)
		}
		if i, found := index[file]; found {
			targets[i].Named = targets[i].Named || named
		} else {
			index[file] = len(targets)
			targets = append(targets, Target{file, named})
		}
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		switch extension := filepath.Ext(path); {
		case err != nil:
			return nil, err
		case info.IsDir():
			// The separator makes the walk follow a link that is named outright.
			root := path + string(filepath.Separator)
			err = filepath.WalkDir(root, func(file string, entry fs.DirEntry, err error) error {
				switch extension := filepath.Ext(file); {
				case err != nil || file == root:
					return err
				case entry.IsDir() && project.IsHidden(entry.Name()):
					return fs.SkipDir
				case !entry.IsDir() && !project.IsHidden(entry.Name()) && (extension == project.ScriptExtension || extension == casesExtension):
					add(file, false)
				}
				return nil
			})
		case extension == project.PolicyExtension, extension == dataExtension:
			err = fmt.Errorf("%s is neither a script nor a file of cases", path)
		default:
			add(path, true)
		}
		if err != nil {
			return nil, err
		}
	}
	return targets, nil
}

// The most that a file may hold, in bytes.
const (
	longestSource = source.DefaultSize
	longestData   = 256 << 20
)

// readText reads a file in any of the encodings that a script may have.
func readText(file string, limit int) (string, error) {
	f, err := os.Open(file)
	if err != nil {
		return "", err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return "", err
	}
	if len(raw) > limit {
		return "", fmt.Errorf("%s is past the limit of %d bytes", file, limit)
	}
	decoded, p := source.Decode(file, string(raw))
	if p != nil {
		return "", problemAt(Place{file, 1, 1}.after(decoded.Text[:p.Span.Start]), "%s", p.Message).with("hint: " + p.Hint)
	}
	return decoded.Text, nil
}
