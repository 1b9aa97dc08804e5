package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestLogRetention(t *testing.T) {
	load := func(lines string) (Log, error) {
		path := filepath.Join(t.TempDir(), "fmsd.toml")
		if err := os.WriteFile(path, []byte("[log]\n"+lines), 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := Load(path)
		return c.Log, err
	}
	for lines, want := range map[string]Log{
		``:                                       {},
		`keep = "Forever"`:                       {},
		"keep = \"90d\"\nkeep_texts = \"never\"": {Keep: Retention{For: 90 * 24 * time.Hour}, KeepTexts: Retention{Never: true}},
		`keep_texts = "12h"`:                     {KeepTexts: Retention{For: 12 * time.Hour}},
	} {
		if got, err := load(lines); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", lines, got, err)
		}
	}
	for _, line := range []string{`keep = "6m"`, `keep = "never"`, `keep = 90`, `keep = "-3d"`, `keep_texts = "0d"`, `keep_texts = "3m"`, `keep_texts = false`} {
		if _, err := load(line); err == nil || !strings.Contains(err.Error(), `d"`) {
			t.Errorf("%s: got %v, want an error with an example", line, err)
		}
	}
}
