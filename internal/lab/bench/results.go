package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// ResultsDir keeps each case's result in a file of its own, so that a run can
// be broken off, and several runs can fill one folder at the same time.
type ResultsDir string

func (d ResultsDir) path(c Case) string { return filepath.Join(string(d), c.Name+".json") }

// Load returns the results that are kept for any of the cases.
func (d ResultsDir) Load(cases []Case) (map[string]Result, error) {
	results := map[string]Result{}
	for _, c := range cases {
		data, err := os.ReadFile(d.path(c))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var result Result
		if err == nil {
			err = json.Unmarshal(data, &result)
		}
		if err != nil {
			return nil, fmt.Errorf("%s holds no result (%w): delete it", d.path(c), err)
		}
		results[c.Name] = result
	}
	return results, nil
}

// Save keeps a result in place of an earlier one.
func (d ResultsDir) Save(c Case, result Result) error {
	data, err := json.MarshalIndent(result, "", " ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(d), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(d.path(c)+".new", data, 0o644); err != nil {
		return err
	}
	return os.Rename(d.path(c)+".new", d.path(c))
}
