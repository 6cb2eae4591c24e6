package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/grail-lang/grail"
)

// Totals is the state of one tenant: exact numbers, under keys that its rule chooses.
type Totals map[string]json.Number

const maxState = 16 << 10 // bytes of JSON

// boundedTotals checks the size of the state as it leaves the script. So a rule that keeps
// too much fails like any other, before its outputs are delivered.
var boundedTotals = grail.Convert(
	func(t Totals) (map[string]json.Number, error) { return t, nil },
	func(m map[string]json.Number) (Totals, error) {
		data, err := json.Marshal(m)
		if len(data) > maxState {
			return nil, errors.New("the state is too large")
		}
		return m, err
	})

// A stateFile is the path of one tenant's state. Its users have to take turns.
type stateFile string

// fileOf hashes the tenant's name, so that no name can choose a path.
func fileOf(folder, tenant string) stateFile {
	return stateFile(filepath.Join(folder, fmt.Sprintf("%x.json", sha256.Sum256([]byte(tenant)))))
}

func (f stateFile) load() (Totals, error) {
	data, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var t Totals
	err = json.Unmarshal(data, &t)
	return t, err
}

// save replaces the file in one step, so that a crash leaves the old state or the new.
func (f stateFile) save(t Totals) error {
	data, err := json.Marshal(t)
	if err != nil {
		return err
	}
	temp, err := os.OpenFile(string(f)+".tmp", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = temp.Write(data)
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), string(f))
}
