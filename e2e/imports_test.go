package e2e

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

// mayImport follows the flow input -> store -> station -> output, web. A package in none of these parts is shared:
// every part may import it, and it imports no part.
var mayImport = map[string][]string{
	"store":    {},
	"input":    {"store"},
	"station":  {"store"},
	"output":   {"store", "station"},
	"settings": {"store", "station", "output"},
	"backup":   {"store", "settings"},
	"web":      {"input", "store", "station", "output", "settings", "backup"},
	"daemon":   {"input", "store", "station", "output", "settings", "backup", "web"},
	"lab":      {"input", "store", "station", "output", "settings", "backup", "web", "daemon"},
	"cmd":      {"input", "store", "station", "output", "settings", "backup", "web", "daemon", "lab"},
}

// partOf returns "" for a shared package.
func partOf(dir string) string {
	if strings.HasSuffix(dir, "test") {
		return "lab" // it helps tests, as net/http/httptest does
	}
	part, _, _ := strings.Cut(strings.TrimPrefix(dir, "internal/"), "/")
	if _, isPart := mayImport[part]; !isPart {
		return ""
	}
	return part
}

func TestImportsFollowTheFlow(t *testing.T) {
	seen := map[string]bool{}
	logCheck(t, fs.WalkDir(os.DirFS(testkit.Root()), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{".git", ".tools", "node_modules", "testdata"}, entry.Name()) {
			return fs.SkipDir
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(testkit.Root(), name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		from := partOf(path.Dir(name))
		seen[from] = true
		for _, spec := range file.Imports {
			dir, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "fmsd/")
			if to := partOf(dir); ours && to != "" && to != from && !slices.Contains(mayImport[from], to) {
				t.Errorf("%s imports %s, against the flow: move what both need into a shared package", name, dir)
			}
		}
		return nil
	}))
	for part := range mayImport {
		if !seen[part] {
			t.Errorf("there is no part %q any more", part)
		}
	}
}
