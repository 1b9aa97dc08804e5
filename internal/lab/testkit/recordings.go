package testkit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

// Transmission is one line of the recordings' truth.jsonl.
type Transmission struct {
	File      string
	Offset    float64
	Kind      string
	ID        string
	Status    string
	Direction string
	Baustufe  int
	TKI       string
	Text      string
}

// Recording returns the path of a file among the off-air recordings. They are
// not part of the project: without them the test is skipped, or fails under CI.
func Recording(t testing.TB, name string) string {
	t.Helper()
	dir := cmp.Or(os.Getenv("FMSD_RECORDINGS"), filepath.Join(Root(), "..", "shared", "recordings"))
	if _, err := os.Stat(filepath.Join(dir, "truth.jsonl")); err != nil {
		stop := t.Skipf
		if os.Getenv("CI") != "" {
			stop = t.Fatalf
		}
		stop("the off-air recordings are not in %s: set FMSD_RECORDINGS to their folder", dir)
	}
	return filepath.Join(dir, name)
}

// Recordings returns the names of all recordings, those that hold nothing included.
func Recordings(t testing.TB) []string {
	t.Helper()
	entries, err := os.ReadDir(Recording(t, "."))
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".wav" {
			names = append(names, entry.Name())
		}
	}
	if len(names) == 0 {
		t.Fatal("the folder of recordings holds no WAV file")
	}
	return names
}

// Truth returns what a recording holds, in order.
func Truth(t testing.TB, name string) []Transmission {
	t.Helper()
	text, err := os.ReadFile(Recording(t, "truth.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	var all []Transmission
	for dec := json.NewDecoder(bytes.NewReader(text)); dec.More(); {
		var one Transmission
		if err := dec.Decode(&one); err != nil {
			t.Fatal(err)
		}
		if one.File == name {
			all = append(all, one)
		}
	}
	return all
}
