package scripttest

import (
	"fmt"
	"io"
	"os"

	"github.com/grail-lang/grail/internal/source"
)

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
