package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/repeat"
)

// reopenAfter is the least time from one opening of a named pipe to the next.
const reopenAfter = time.Second

var errEnded = errors.New("the input has ended: start the program that feeds it again, or let fmsd run that as its command")

// Group runs the receivers of one daemon, so that none depends on another.
type Group struct {
	members []*member

	mu      sync.Mutex
	repeats repeat.Sources
}

type member struct {
	*Receiver
	ended   atomic.Bool // its input has, once
	stopped atomic.Bool // and cannot be opened again
}

// NewGroup returns a group that has not yet started.
func NewGroup(all []Options) *Group {
	g := &Group{}
	for _, options := range all {
		if emit := options.Emit; len(all) > 1 {
			options.Patient, options.Logger = true, options.Logger.With("source", options.Label())
			options.Emit = func(e event.Event) {
				g.mu.Lock()
				defer g.mu.Unlock()
				emit(g.repeats.Mark(e, options.Pipeline.Settings()))
			}
		}
		g.members = append(g.members, &member{Receiver: New(options)})
	}
	return g
}

// Run listens until ctx ends, or all inputs have.
func (g *Group) Run(ctx context.Context) error {
	if len(g.members) == 1 {
		return g.members[0].Run(ctx)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var running sync.WaitGroup
	failures := make([]error, len(g.members))
	for i, m := range g.members {
		running.Go(func() {
			for again := true; again; {
				soonest := time.After(reopenAfter)
				err := m.Run(ctx)
				if failures[i] = nil; ctx.Err() != nil {
					return
				}
				if err != nil {
					failures[i] = fmt.Errorf("source %q: %w", m.options.Label(), err)
				}
				again = m.end(err)
				if m.stopped.Store(!again); !slices.ContainsFunc(g.members, (*member).isListening) {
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
	if slices.ContainsFunc(g.members, (*member).isListening) {
		return nil // stopped from outside; health has shown the failures
	}
	return errors.Join(failures...)
}

// end makes a fault of a pipe's end, or of an error, and reports whether the input is a named pipe, whose writer may come back.
func (m *member) end(err error) (again bool) {
	if err == nil && !m.stream.options.Live {
		return false // a recording
	}
	err = cmp.Or(err, errEnded)
	m.lose(err)
	if !m.ended.Swap(true) {
		m.options.Logger.Warn("audio lost", "cause", err)
	}
	info, statErr := os.Stat(m.options.Audio.Input)
	return statErr == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func (m *member) isListening() (flowing bool) {
	m.locked(func() { flowing = m.lost == nil })
	return !m.stopped.Load() && (flowing || !m.ended.Load())
}

// Alive reports whether every receiver has moved, or waited for audio, since the last call.
func (g *Group) Alive(ctx context.Context) bool {
	all := true
	for _, m := range g.members {
		all = (m.Alive(ctx) || m.stopped.Load()) && all
	}
	return all
}

// Report adds each source's condition.
func (g *Group) Report(report *health.Report) {
	sources := make([]health.Source, len(g.members))
	for i, m := range g.members {
		sources[i] = m.Condition()
	}
	report.AddSources(sources...)
}

// Scope returns level and spectrum of each source's channels.
func (g *Group) Scope() (all []health.Scope) {
	for _, m := range g.members {
		for _, scope := range m.Scope() {
			if len(g.members) > 1 {
				scope.Source = m.options.Label()
			}
			all = append(all, scope)
		}
	}
	return all
}

// Counts sums up those of the receivers.
func (g *Group) Counts() (decoded time.Duration, rejections map[pipeline.Rejection]uint64) {
	rejections = map[pipeline.Rejection]uint64{}
	for _, m := range g.members {
		position, counts := m.Counts()
		decoded += position
		for rejection, n := range counts {
			rejections[rejection] += n
		}
	}
	return decoded, rejections
}
