// Package web serves the wall display, the review, the settings and the HTTP interface.
// Routes under /ui and /static belong to the pages and change with them; docs/http.md has the others.
package web

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/settings"
	"fmsd/internal/station"
	"fmsd/internal/store/clips"
)

// Options are the parts that the server shows. Metrics, Clips and Logger may be nil.
type Options struct {
	Config   config.Web
	Receiver string
	*station.Station
	Health  *health.Monitor
	Metrics http.Handler
	Clips   http.Handler
	Logger  *slog.Logger
	// Demo shows test events as if they were real, and marks the pages.
	Demo bool
	// DataDir may hold the password for editing. Without one, nothing can be changed.
	DataDir string
	// Settings may be nil, which leaves the settings page out.
	Settings *settings.Store
	// TestEvent makes what a push service is tried with.
	TestEvent func(receiver string) event.Event

	// build is set by New. A wall that is sent another one than its own reloads itself.
	build func() string
}

// Server is the daemon's web server.
type Server struct {
	opts    Options
	handler http.Handler
	site    *site
	feed    *feed
	guard   *guard

	sessions      sessions
	public        *http.ServeMux // what needs no token, since it holds no data or needs the login
	confidentials []string

	streams, queries, exports, backups slots
}

// New reads the token, and fails if it is unusable.
func New(opts Options) (*Server, error) {
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	site, err := newSite(opts)
	if err != nil {
		return nil, err
	}
	guard, err := newGuard(opts.Config, site.askForToken)
	if err != nil {
		return nil, err
	}
	opts.build = site.build
	s := &Server{
		guard:    guard,
		public:   http.NewServeMux(),
		sessions: sessions{dataDir: opts.DataDir, guesses: throttle{pause: passwordPause}, open: map[[sha256.Size]byte]*session{}},
		opts:     opts,
		site:     site,
		feed:     newFeed(opts),
		streams:  make(slots, opts.Config.MaxClients),
		queries:  make(slots, maxQueries),
		backups:  make(slots, 1),
		exports:  make(slots, maxExports),
	}

	private := http.NewServeMux()
	s.routeWall(private)
	s.routeTurnouts(private)
	s.routeReview(private)
	private.Handle("GET /setup", site.steadyPage("setup.html"))
	private.Handle("GET /ui/setup", s.stream(s.serveSetup))
	private.Handle("GET /ui/coverage", s.query(s.listCoverage))
	private.Handle("GET /api/stream", s.stream(s.serveStream))
	private.Handle("GET /api/events", s.query(s.listEvents))
	private.Handle("GET /api/events.csv", s.export(s.serveEventsCSV))
	private.HandleFunc("GET /healthz", s.serveHealth)
	if opts.Metrics != nil {
		private.Handle("GET /metrics", opts.Metrics)
	}

	if opts.Clips != nil {
		private.Handle("GET "+clips.Route, opts.Clips)
	}
	for _, router := range routers {
		router(s, private)
	}

	s.routeLogin()
	s.public.HandleFunc("GET /static/", site.serveStatic)
	s.public.Handle("/", guard.requireToken(private))
	s.handler = guard.screen(s.public)
	return s, nil
}

// SetTitle changes the pages' heading. The walls reload.
func (s *Server) SetTitle(title string) { s.site.setTitle(title) }

// Serve answers on the listener until ctx ends, closes it, and then returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	server := &http.Server{
		Handler:           s.handler,
		ReadHeaderTimeout: headerTimeout,
		WriteTimeout:      queryTimeout + writeTimeout, // streams and exports renew it with each write
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ErrorLog:          slog.NewLogLogger(s.opts.Logger.Handler(), slog.LevelWarn),
	}
	s.feed.start(ctx, &running)
	running.Go(func() {
		<-ctx.Done()
		patience, stop := context.WithTimeout(context.Background(), time.Second)
		defer stop()
		if server.Shutdown(patience) != nil {
			_ = server.Close() // a stalled browser must not hold up the exit
		}
	})
	err := server.Serve(netutil.LimitListener(listener, maxConnections(s.opts.Config.MaxClients)))
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return fmt.Errorf("web server on %s: %w", listener.Addr(), err)
}

func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	report, status := s.opts.Health.Report(), http.StatusOK
	if report.Audio == health.Lost {
		status = http.StatusServiceUnavailable
	}
	body, err := json.Marshal(report)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	writeJSON(w, status, body)
}
