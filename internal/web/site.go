package web

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"

	"fmsd/internal/event"
)

//go:embed pages static
var files embed.FS

// The system's own table of types can be wrong, and a browser then refuses the modules.
var contentTypes = map[string]string{
	".js":  "text/javascript; charset=utf-8",
	".css": "text/css; charset=utf-8",
	".svg": "image/svg+xml",
}

// site holds the pages and their files.
type site struct {
	pages map[string][]byte
	// build changes with any file and with the settings in the pages. A page that sees another one reloads itself.
	build string
}

func newSite(opts Options) (*site, error) {
	kinds, _ := json.Marshal(event.Kinds) // plain values always encode
	settings := struct {
		Language, Title, Build, Kinds string
		Demo                          bool
	}{Language: opts.Config.Language, Title: cmp.Or(opts.Config.Title, opts.Receiver), Kinds: string(kinds), Demo: opts.Demo}

	sum := sha256.New()
	fmt.Fprint(sum, settings)
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := files.ReadFile(name)
		sum.Write(content)
		return err
	})
	if err != nil {
		return nil, err
	}
	settings.Build = fmt.Sprintf("%x", sum.Sum(nil)[:8])

	templates, err := template.ParseFS(files, "pages/*.html")
	if err != nil {
		return nil, err
	}
	s := &site{pages: map[string][]byte{}, build: settings.Build}
	for _, name := range []string{"wall.html", "review.html", "setup.html", "login.html"} {
		var page bytes.Buffer
		if err := templates.ExecuteTemplate(&page, name, settings); err != nil {
			return nil, err
		}
		s.pages[name] = page.Bytes()
	}
	return s, nil
}

func (s *site) page(name string, status int) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(status)
		_, _ = w.Write(s.pages[name])
	})
}

func (s *site) serveStatic(w http.ResponseWriter, r *http.Request) {
	content, err := files.ReadFile(strings.TrimPrefix(r.URL.Path, "/"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(r.URL.Path)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", `"`+s.build+`"`)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}
