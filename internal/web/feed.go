package web

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/internal/output"
	"fmsd/internal/wake"
)

const (
	// heartbeat is how often a page hears from the daemon when nothing happens. lib/live.js counts on it.
	heartbeat = 2 * time.Second
	// framePause gathers a burst of events into one frame.
	framePause = 40 * time.Millisecond
)

// feed keeps the wall displays current. Each frame is the whole picture, and a display
// always gets the latest: a slow one skips frames, and nothing queues up for it.
type feed struct {
	opts   Options
	recent recent

	round    atomic.Int64 // counts the times that frames became out of date
	newRound wake.Signal
	joined   wake.Signal
	spent    atomic.Int64 // nanoseconds on making frames, since the last round

	// mu also has frames made one after the other, which keeps the heap small.
	mu    sync.Mutex
	views map[string]*view
	scene *scene
}

// view is what all displays with the same selection share.
type view struct {
	displays int
	roster   roster
	taken    time.Time // of the scene that frame shows
	frame    []byte
}

func newFeed(opts Options) *feed {
	return &feed{opts: opts, recent: recent{demo: opts.Demo}, views: map[string]*view{}}
}

func (f *feed) start(ctx context.Context, running *sync.WaitGroup) {
	cursor := f.recent.restore(ctx, f.opts.Log, f.opts.Logger)
	running.Go(func() { (&output.Follower{Cursor: cursor, Logger: f.opts.Logger, Deliver: f.recent.deliver}).Run(ctx) })
	running.Go(func() { f.run(ctx) })
}

func (f *feed) run(ctx context.Context) {
	for ctx.Err() == nil {
		// With no screen connected, nothing wakes the process.
		if joined := f.joined.C(); !f.watched() {
			select {
			case <-joined:
			case <-ctx.Done():
			}
			continue
		}
		incidents := f.opts.Live.Changed()
		board, events, health, names := f.opts.Board.Changed(), f.recent.changed.C(), f.opts.Health.Changed(), f.opts.Names.Changed()
		beat := time.After(heartbeat)
		f.round.Add(1)
		f.newRound.Fire()
		// However many screens and vehicles there are, making frames takes a quarter of a core at most.
		time.Sleep(framePause)
		time.Sleep(min(3*time.Duration(f.spent.Swap(0))-framePause, heartbeat/2))
		select {
		case <-board:
		case <-incidents:
		case <-events:
		case <-health:
		case <-names:
		case <-beat:
		case <-ctx.Done():
		}
	}
}

func (f *feed) watched() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.views) > 0
}

func (f *feed) join(sel selection) (v *view, leave func()) {
	key := fmt.Sprintf("%#v", sel)
	f.mu.Lock()
	defer f.mu.Unlock()
	if v = f.views[key]; v == nil {
		v = &view{roster: roster{selection: sel}}
		f.views[key] = v
	}
	v.displays++
	f.joined.Fire()
	return v, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if v.displays--; v.displays == 0 {
			delete(f.views, key)
		}
	}
}

func (f *feed) frame(v *view) ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	began := time.Now()
	defer func() { f.spent.Add(int64(time.Since(began))) }()
	// A display that joins between two rounds must not get ages that are out of date.
	if round := f.round.Load(); f.scene == nil || f.scene.round != round || time.Since(f.scene.taken) > 5*framePause {
		f.scene = f.takeScene(round)
	}
	if !v.taken.Equal(f.scene.taken) {
		frame, err := f.scene.frame(&v.roster)
		if err != nil {
			return nil, err
		}
		v.frame, v.taken = frame, f.scene.taken
	}
	return v.frame, nil
}

func (s *Server) serveWall(w http.ResponseWriter, r *http.Request) error {
	// The page passes its whole address on, with whatever a kiosk has added to it.
	p := &params{values: r.URL.Query()}
	sel := p.selection()
	if p.err != nil {
		return p.err
	}
	view, leave := s.feed.join(sel)
	defer leave()
	stream, open := openStream(w, r)
	for open {
		next := s.feed.newRound.C()
		frame, err := s.feed.frame(view)
		if err != nil {
			s.opts.Logger.Warn("the wall display cannot be updated", "error", err)
		}
		if err != nil || !stream.send(frame) {
			break
		}
		select {
		case <-next:
		case <-r.Context().Done():
			open = false
		}
	}
	return nil
}

func (s *Server) routeWall(mux *http.ServeMux) {
	mux.Handle("GET /{$}", s.site.page("wall.html", http.StatusOK))
	mux.Handle("GET /ui/wall", s.stream(s.serveWall))
	mux.Handle("GET /api/vehicles", s.query(s.listVehicles))
}
