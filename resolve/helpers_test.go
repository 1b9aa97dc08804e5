package resolve

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func newResolver(t testing.TB, opts Options) *Resolver {
	t.Helper()
	r, err := New(opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func explain(t testing.TB, r *Resolver, query string) Explanation {
	t.Helper()
	e, err := r.Explain(query)
	if err != nil {
		t.Error(err)
	}
	return e
}

func hasNote(e Explanation, part string) bool {
	return slices.ContainsFunc(e.Notes, func(note string) bool { return strings.Contains(note, part) })
}

// files writes each content to a file of its own.
func files(t testing.TB, contents ...string) []string {
	t.Helper()
	var paths []string
	for _, content := range contents {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}
