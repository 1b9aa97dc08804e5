package resolve

import (
	"embed"
	"io/fs"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"fmsd/resolve/internal/catalog"
)

//go:embed catalogs/*.toml bos.toml
var data embed.FS

// The embedded files are parsed when the first name is needed. Tests load every one, so a fault is a bug.
var (
	builtinCatalogs = sync.OnceValue(func() []*catalog.Catalog {
		var all []*catalog.Catalog
		for _, path := range must(fs.Glob(data, "catalogs/*.toml")) {
			all = append(all, must(catalog.Parse(path, must(data.ReadFile(path)))))
		}
		return all
	})
	bos = sync.OnceValue(func() *nationalDigits {
		n := new(nationalDigits)
		return must(n, toml.Unmarshal(must(data.ReadFile("bos.toml")), n))
	})
)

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
