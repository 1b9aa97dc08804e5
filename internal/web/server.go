// Package web serves the wall display, the review, the settings and the HTTP interface.
// Routes under /ui and /static belong to the pages and change with them; docs/http.md has the others.
package web

import (
	"cmp"
	"context"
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
	"fmsd/internal/web/edit"
	"fmsd/internal/web/guard"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/wall"
)

const (
	maxHeaderBytes = 16 << 10
	headerTimeout  = 10 * time.Second
	idleTimeout    = 30 * time.Second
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
	Backups  edit.Backups
	// TestEvent makes what a push service is tried with.
	TestEvent func(receiver string) event.Event
}

// Server is the daemon's web server.
type Server struct {
	opts    Options
	handler http.Handler
	site    *site
	feed    *wall.Feed
	guard   *guard.Guard
	https   *guard.HTTPS // nil without a certificate
	errors  reply.Errors

	streams, queries, exports, backups reply.Slots
}

// New reads the token and the certificate, and fails if one is unusable.
func New(opts Options) (s *Server, err error) {
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	s = &Server{
		opts:    opts,
		errors:  reply.Errors{Language: opts.Config.Language, Logger: opts.Logger},
		streams: make(reply.Slots, opts.Config.MaxClients),
		queries: make(reply.Slots, maxQueries),
		exports: make(reply.Slots, maxExports),
		backups: make(reply.Slots, 1),
	}
	if s.site, err = newSite(opts); err != nil {
		return nil, err
	}
	if s.guard, err = guard.New(opts.Config, opts.DataDir, s.errors, s.site.askForToken); err != nil {
		return nil, err
	}
	s.guard.Sandbox = opts.Settings.Sandbox()
	if s.https, err = guard.NewHTTPS(opts.Config); err != nil {
		return nil, err
	}
	s.feed = wall.NewFeed(wall.Options{Station: opts.Station, Config: opts.Config, Health: opts.Health, Logger: opts.Logger, Demo: opts.Demo, Build: s.site.build})
	s.handler = s.mount(s.routes())
	return s, nil
}

// CertificateFault says what is wrong with the certificate, or returns nil.
func (s *Server) CertificateFault() error { return s.https.Fault() }

// SetTitle changes the pages' heading. The walls reload.
func (s *Server) SetTitle(title string) { s.site.setTitle(title) }

// Serve answers on the listener until ctx ends, closes it, and then returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	open := &connections{limit: maxConnections(s.opts.Config.MaxClients)}
	server := &http.Server{
		Handler:           s.handler,
		ReadHeaderTimeout: headerTimeout,
		WriteTimeout:      queryTimeout + reply.WriteTimeout, // streams and exports renew it with each write
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ErrorLog:          slog.NewLogLogger(s.opts.Logger.Handler(), slog.LevelWarn),
	}
	listener = netutil.LimitListener(listener, open.limit)
	if s.https != nil {
		listener = s.https.Wrap(server, listener)
	}
	open.watch(server)
	s.feed.Start(ctx, &running)
	running.Go(func() {
		<-ctx.Done()
		patience, stop := context.WithTimeout(context.Background(), time.Second)
		defer stop()
		if server.Shutdown(patience) != nil {
			_ = server.Close() // a stalled browser must not hold up the exit
		}
	})
	err := server.Serve(listener)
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
	reply.JSON(w, status, body)
}
