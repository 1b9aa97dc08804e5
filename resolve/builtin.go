package resolve

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"fmsd/internal/naming/text"
	"fmsd/resolve/internal/catalog"
)

//go:embed catalogs/*.toml bos.toml
var data embed.FS

// Each embedded file is parsed when it is first needed. Tests load every one, so a fault is a bug.
var (
	catalogFiles = sync.OnceValue(func() []catalogFile {
		var files []catalogFile
		for _, path := range must(fs.Glob(data, "catalogs/*.toml")) {
			files = append(files, catalogFile{path, sync.OnceValue(func() *catalog.Catalog {
				return must(catalog.Parse(path, must(data.ReadFile(path))))
			})})
		}
		return files
	})
	bos = sync.OnceValue(func() *nationalDigits {
		n := new(nationalDigits)
		return must(n, toml.Unmarshal(must(data.ReadFile("bos.toml")), n))
	})
)

type catalogFile struct {
	path string
	load func() *catalog.Catalog
}

// builtinCatalogs returns the catalogs of some Länder, or all. A file's name starts with its Land.
func builtinCatalogs(laender ...string) []*catalog.Catalog {
	var catalogs []*catalog.Catalog
	for _, file := range catalogFiles() {
		if laender == nil || slices.ContainsFunc(laender, func(land string) bool {
			return strings.HasPrefix(text.Fold(file.path), text.Fold("catalogs/"+land))
		}) {
			catalogs = append(catalogs, file.load())
		}
	}
	return catalogs
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type nationalDigits struct {
	Organisations map[string]struct{ Name, Kennwort string }
	Laender       map[string][]string
}

func (n *nationalDigits) land(id string) string {
	names := n.Laender[id[1:2]]
	if id[2] >= '5' {
		return names[len(names)-1]
	}
	return names[0]
}
