package lsp

import (
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
)

// A uri names a document, as the client spelt it.
type uri string

// path returns the file that u names, or "" if it is not a local one.
func (u uri) path() string {
	if p := u.slashed(runtime.GOOS == "windows"); p != "" {
		return filepath.Clean(filepath.FromSlash(p))
	}
	return ""
}

// slashed is path with forward slashes. On Windows it has a drive, in upper case, or a server.
func (u uri) slashed(windows bool) string {
	parsed, err := url.Parse(string(u))
	if err != nil || parsed.Scheme != "file" {
		return ""
	}
	switch p, local := parsed.Path, parsed.Host == "" || parsed.Host == "localhost"; {
	case !local && windows:
		return "//" + parsed.Host + p
	case !local:
		return ""
	case windows && len(p) >= 3 && p[2] == ':':
		return strings.ToUpper(p[1:2]) + p[2:]
	default:
		return p
	}
}

func fileURI(path string) uri {
	u := url.URL{Scheme: "file", Path: filepath.ToSlash(path)}
	if share, ok := strings.CutPrefix(u.Path, "//"); ok {
		u.Host, u.Path, _ = strings.Cut(share, "/")
	}
	if !strings.HasPrefix(u.Path, "/") {
		u.Path = "/" + u.Path
	}
	return uri(u.String())
}
