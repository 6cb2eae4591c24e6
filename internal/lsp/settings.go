package lsp

import "path/filepath"

// Settings say where scripts find what they need. An empty one means beside each script.
type Settings struct {
	Policy  string `json:"policy"`
	Modules string `json:"modules"`
}

// A configuration is the client's settings, on their own or in a section named grail.
type configuration struct {
	Section *Settings `json:"grail"`
	Policy  *string   `json:"policy"`
	Modules *string   `json:"modules"`
}

// apply returns the settings after a change. One that does not mention Grail changes nothing.
func (c configuration) apply(s Settings) Settings {
	if c.Section != nil {
		return *c.Section
	}
	if c.Policy != nil {
		s.Policy = *c.Policy
	}
	if c.Modules != nil {
		s.Modules = *c.Modules
	}
	return s
}

// absolute resolves a path from a folder, or from the working one if that is empty.
func absolute(path, from string) string {
	if path == "" {
		return ""
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(from, path)
	}
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	return fileURI(path).path() // so that a drive is spelt as it is in the paths of documents
}
