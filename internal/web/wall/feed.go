// Package wall keeps the wall displays current.
package wall

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/station"
	"fmsd/internal/station/audience"
	"fmsd/internal/wake"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/roster"
)

// framePause gathers a burst of events into one frame.
const framePause = 40 * time.Millisecond

// Options are the parts that the wall shows.
type Options struct {
	*station.Station
	Config config.Web
	Health *health.Monitor
	Logger *slog.Logger
	Demo   bool
	// Build names the pages. A wall that is sent another one than its own reloads itself.
	Build func() string
}

// A Feed sends the displays their frames. Each frame is the whole picture, and a display
// always gets the latest: a slow one skips frames, and nothing queues up for it.
type Feed struct {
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
	choice   audience.Choice
	// These are worked out anew only when the lists or the station change.
	roster   *roster.Roster
	audience *audience.Audience
	station  []string

	taken time.Time // of the scene that frame shows
	frame []byte
}

// NewFeed returns a feed that has not yet started.
func NewFeed(opts Options) *Feed {
	return &Feed{opts: opts, recent: recent{demo: opts.Demo}, views: map[string]*view{}}
}

// Start follows the station until ctx ends.
func (f *Feed) Start(ctx context.Context, running *sync.WaitGroup) {
	cursor := f.recent.restore(ctx, f.opts.Log, f.opts.Logger)
	running.Go(func() { (&output.Follower{Cursor: cursor, Logger: f.opts.Logger, Deliver: f.recent.deliver}).Run(ctx) })
	running.Go(func() { f.run(ctx) })
}

func (f *Feed) run(ctx context.Context) {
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
		beat := time.After(reply.Heartbeat)
		f.round.Add(1)
		f.newRound.Fire()
		// However many screens and vehicles there are, making frames takes a quarter of a core at most.
		time.Sleep(framePause)
		time.Sleep(min(3*time.Duration(f.spent.Swap(0))-framePause, reply.Heartbeat/2))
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

func (f *Feed) watched() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.views) > 0
}

func (f *Feed) join(sel audience.Choice) (v *view, leave func()) {
	key := fmt.Sprintf("%#v", sel)
	f.mu.Lock()
	defer f.mu.Unlock()
	if v = f.views[key]; v == nil {
		v = &view{choice: sel}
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

func (f *Feed) frame(v *view) ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	began := time.Now()
	defer func() { f.spent.Add(int64(time.Since(began))) }()
	// A display that joins between two rounds must not get ages that are out of date.
	if round := f.round.Load(); f.scene == nil || f.scene.round != round || time.Since(f.scene.taken) > 5*framePause {
		f.scene = f.takeScene(round)
	}
	if !v.taken.Equal(f.scene.taken) {
		v.follow(f.scene)
		frame, err := f.scene.frame(v.roster, v.audience)
		if err != nil {
			return nil, err
		}
		v.frame, v.taken = frame, f.scene.taken
	}
	return v.frame, nil
}

func (v *view) follow(s *scene) {
	if v.roster == nil || v.roster.Names != s.names || !slices.Equal(v.station, s.station) {
		v.roster, v.audience, v.station = roster.New(v.choice, s.names), audience.New(v.choice, s.station, s.names), s.station
	}
}

// Serve streams the frames for the selection in the address.
func (f *Feed) Serve(w http.ResponseWriter, r *http.Request) error {
	// The page passes its whole address on, with whatever a kiosk has added to it.
	p := &params.Reader{Values: r.URL.Query()}
	sel := roster.SelectionOf(p)
	if p.Err != nil {
		return p.Err
	}
	view, leave := f.join(sel)
	defer leave()
	stream, open := reply.OpenStream(w, r)
	for open {
		next := f.newRound.C()
		frame, err := f.frame(view)
		if err != nil {
			f.opts.Logger.Warn("the wall display cannot be updated", "error", err)
		}
		if err != nil || !stream.Send(frame) {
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

// ListVehicles answers with the vehicles that were heard.
func (f *Feed) ListVehicles(r *http.Request) (any, error) {
	p := params.Of(r, "id", "group", "listed")
	sel := roster.SelectionOf(p)
	if p.Err != nil {
		return nil, p.Err
	}
	selected := roster.New(sel, f.opts.Names.Current())
	return selected.Choose(roster.Heard(f.opts.Board, f.opts.Config)), nil
}
