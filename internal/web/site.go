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
	"sync/atomic"
	"time"

	"slices"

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
	templates *template.Template
	// code changes with any file and with the language. A page that sees another one reloads itself.
	code     string
	receiver string
	current  atomic.Pointer[pageValues]
}

// pageValues fill the pages' templates.
type pageValues struct {
	Language, Title, Build, Kinds string
	Demo                          bool
	WrongToken, Throttled         bool
}

func newSite(opts Options) (*site, error) {
	kinds, _ := json.Marshal(event.Kinds) // plain values always encode
	values := pageValues{Language: opts.Config.Language, Kinds: string(kinds), Demo: opts.Demo}

	sum := sha256.New()
	fmt.Fprint(sum, values)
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
	s := &site{code: fmt.Sprintf("%x", sum.Sum(nil)[:8]), receiver: opts.Receiver}
	s.current.Store(&values)
	s.setTitle(opts.Config.Title)
	s.templates, err = template.ParseFS(files, "pages/*.html")
	return s, err
}

func (s *site) setTitle(title string) {
	values := *s.current.Load()
	values.Title = cmp.Or(title, s.receiver)
	values.Build = fmt.Sprintf("%s-%.4x", s.code, sha256.Sum256([]byte(values.Title)))
	s.current.Store(&values)
}

// build is code together with the title.
func (s *site) build() string { return s.current.Load().Build }

// page serves one of pages/*.html.
func (s *site) page(name string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { s.render(w, name, http.StatusOK, *s.current.Load()) })
}

// reviewPage is the list of incidents. An address that chooses a period, vehicles or a word asks for the sheet of times.
func (s *site) reviewPage(w http.ResponseWriter, r *http.Request) {
	name := "incidents.html"
	if slices.ContainsFunc([]string{"view", "from", "to", "id", "text"}, r.URL.Query().Has) {
		name = "review.html"
	}
	s.page(name).ServeHTTP(w, r)
}

// steadyPage is for a page that must not reload when somebody changes the title, perhaps on that very page.
func (s *site) steadyPage(name string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		values := *s.current.Load()
		values.Build = s.code
		s.render(w, name, http.StatusOK, values)
	})
}

func (s *site) askForToken(w http.ResponseWriter, status int, wrongToken bool) {
	values := *s.current.Load()
	values.WrongToken, values.Throttled = wrongToken, status == http.StatusTooManyRequests
	s.render(w, "login.html", status, values)
}

func (s *site) render(w http.ResponseWriter, name string, status int, values pageValues) {
	var page bytes.Buffer
	if err := s.templates.ExecuteTemplate(&page, name, values); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(page.Bytes())
}

func (s *site) serveStatic(w http.ResponseWriter, r *http.Request) {
	content, err := files.ReadFile(strings.TrimPrefix(r.URL.Path, "/"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(r.URL.Path)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", `"`+s.code+`"`)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}
