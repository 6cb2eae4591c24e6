package scripttest

import (
	"errors"
	"path/filepath"

	"github.com/grail-lang/grail"
)

// A cache holds the policies and the data files that have been read, so that the tests which share
// one do not each read it. Its zero value is empty.
type cache struct {
	policies parsedFiles[*grail.Policy]
	data     parsedFiles[*datum]
}

// readPolicy reads a policy file. If none is named, the policy declares nothing.
func (c *cache) readPolicy(file string) (*grail.Policy, error) {
	if file == "" {
		return grail.ParsePolicy("")
	}
	return c.policies.read(file, longestSource, func(text string) (*grail.Policy, error) {
		return grail.ParsePolicy(text, grail.WithName(file))
	})
}

// readData reads a data file.
func (c *cache) readData(file string) (*datum, error) {
	return c.data.read(file, longestData, func(text string) (*datum, error) {
		d, err := parseData(origin{Place{file, 1, 1}, text})
		if e := (*grail.Error)(nil); errors.As(err, &e) {
			// This error has no position, so it would not say which file is at fault.
			return nil, problemAt(Place{File: file}, "%s: %s", string(e.Kind), e.Message)
		}
		return d, err
	})
}

// parsedFiles holds what came of reading and parsing files of one kind.
type parsedFiles[T any] struct {
	byPath map[string]parsedFile[T]
	size   int // the bytes of text that they were parsed from
}

type parsedFile[T any] struct {
	value T
	err   error
}

// read parses a file of up to limit bytes, unless it has done so before. When the files that it
// holds come to more than twice that limit, it forgets them, so that many large files do not fill the memory.
func (p *parsedFiles[T]) read(file string, limit int, parse func(text string) (T, error)) (T, error) {
	key := filepath.Clean(file)
	if known, ok := p.byPath[key]; ok {
		return known.value, known.err
	}
	var value T
	text, err := readText(file, limit)
	if err == nil {
		value, err = parse(text)
	}
	if p.byPath == nil || p.size+len(text) > 2*limit {
		p.byPath, p.size = map[string]parsedFile[T]{}, 0
	}
	p.byPath[key] = parsedFile[T]{value, err}
	p.size += len(text)
	return value, err
}
