package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// planted returns the file of f with the fault in it.
func (f fault) planted(root string) (string, error) {
	text, err := os.ReadFile(filepath.Join(root, f.file))
	if n := strings.Count(string(text), f.right); err == nil && n != 1 {
		err = fmt.Errorf("%s has the code to replace %d times, not once", f.file, n)
	}
	return strings.Replace(string(text), f.right, f.wrong, 1), err
}

// build runs a go command that makes a binary of a package, with faults planted in
// different files. It writes only in dir, and returns the path of the binary.
func build(dir string, command []string, pkg string, faults ...fault) (string, error) {
	replace := map[string]string{}
	for i, f := range faults {
		text, err := f.planted(".")
		if err != nil {
			return "", err
		}
		replace[f.file] = filepath.Join(dir, fmt.Sprintf("planted%d.go", i))
		err = os.WriteFile(replace[f.file], []byte(text), 0o600)
		if err != nil {
			return "", err
		}
	}
	overlay, binary := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "planted.exe")
	description, _ := json.Marshal(map[string]map[string]string{"Replace": replace}) // strings always encode
	err := os.WriteFile(overlay, description, 0o600)
	if err != nil {
		return "", err
	}
	cmd := exec.Command("go", command...)
	cmd.Args = append(cmd.Args, "-o", binary, "-overlay", overlay, pkg)
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return binary, nil
}
