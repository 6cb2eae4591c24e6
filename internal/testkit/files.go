package testkit

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"
	"unicode/utf16"
)

// Folder returns a new folder that has the given texts, each under its path.
func Folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		Check(os.MkdirAll(filepath.Dir(path), 0o777))
		Check(os.WriteFile(path, []byte(text), 0o666))
	}
	return dir
}

// UTF16 returns a text as editors save it in that encoding, with a byte-order mark.
func UTF16(text string, order binary.AppendByteOrder) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}
