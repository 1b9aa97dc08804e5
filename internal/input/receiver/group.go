package receiver

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/repeat"
)

// reopenAfter is the least time from one opening of a named pipe to the next.
const reopenAfter = time.Second

// Group runs the receivers of one daemon, so that none depends on another.
type Group struct {
	receivers []*Receiver
	devices   []*device

	mu      sync.Mutex
	repeats repeat.Sources
}

// NewGroup returns a group that has not yet started.
func NewGroup(all []Options) *Group {
	g := &Group{}
	if len(all) > 1 {
		all = g.asMembers(all)
	}
	g.receivers, g.devices = connect(all)
	return g
}

// asMembers returns the options for sources that run side by side, and may hear the same transmission.
func (g *Group) asMembers(all []Options) []Options {
	members := slices.Clone(all)
	for i, options := range all {
		members[i].Patient, members[i].Logger = true, options.Logger.With("source", options.Label())
		members[i].Emit = func(e event.Event) {
			g.mu.Lock()
			defer g.mu.Unlock()
			options.Emit(g.repeats.Mark(e, options.Pipeline.Settings()))
		}
	}
	return members
}

// Run listens until ctx ends, or all inputs have.
func (g *Group) Run(ctx context.Context) error {
	g.releaseOtherCards()
	if len(g.devices) == 1 {
		return g.devices[0].run(ctx)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var running sync.WaitGroup
	failures := make([]error, len(g.devices))
	for i, d := range g.devices {
		running.Go(func() {
			for again := true; again; {
				soonest := time.After(reopenAfter)
				err := d.run(ctx)
				failures[i] = nil
				if ctx.Err() != nil {
					return
				}
				if err != nil {
					failures[i] = d.named(err)
				}
				again = d.end(err)
				if d.stopped.Store(!again); !slices.ContainsFunc(g.devices, (*device).isListening) {
					stop()
				}
				select {
				case <-soonest:
				case <-ctx.Done():
					return
				}
			}
		})
	}
	running.Wait()
	if slices.ContainsFunc(g.devices, (*device).isListening) {
		return nil // stopped from outside; health has shown the failures
	}
	return errors.Join(failures...)
}

// Probe listens to each source until this much has been heard and its rate is clear, or until it first fails.
// It returns the receivers, in the order of their sources, and why each has failed.
func (g *Group) Probe(ctx context.Context, length time.Duration) ([]*Receiver, []error) {
	var running sync.WaitGroup
	failures := make([]error, len(g.receivers))
	for _, d := range g.devices {
		ctx, done := context.WithCancel(ctx)
		for _, r := range d.receivers {
			r.probed, r.probeLength, r.stream.gauge.window = done, length, probeWindow
		}
		running.Go(func() {
			defer done()
			err := d.run(ctx)
			for _, r := range d.receivers {
				failures[slices.Index(g.receivers, r)] = cmp.Or(err, r.lost)
			}
		})
	}
	running.Wait()
	return g.receivers, failures
}

// Alive reports whether every input has moved, or waited for samples, since the last call.
func (g *Group) Alive(ctx context.Context) bool {
	all := true
	for _, d := range g.devices {
		all = d.alive(ctx) && all
	}
	return all
}

// Report adds each source's condition.
func (g *Group) Report(report *health.Report) {
	sources := make([]health.Source, len(g.receivers))
	for i, r := range g.receivers {
		sources[i] = r.Condition()
	}
	report.AddSources(sources...)
}

// Scope returns level and spectrum of each source's channels.
func (g *Group) Scope() (all []health.Scope) {
	for _, r := range g.receivers {
		for _, scope := range r.Scope() {
			if len(g.receivers) > 1 {
				scope.Source = r.options.Label()
			}
			all = append(all, scope)
		}
	}
	return all
}

// Counts sums up those of the receivers.
func (g *Group) Counts() (decoded time.Duration, rejections map[pipeline.Rejection]uint64) {
	rejections = map[pipeline.Rejection]uint64{}
	for _, r := range g.receivers {
		position, counts := r.Counts()
		decoded += position
		for rejection, n := range counts {
			rejections[rejection] += n
		}
	}
	return decoded, rejections
}
