package output

import (
	"log/slog"
	"sync"

	"fmsd/internal/health"
	"fmsd/internal/journal"
	"fmsd/internal/remote"
)

// A Gauge keeps an output's condition for health, and logs it without a flood. Its zero value is ready.
type Gauge struct {
	quiet journal.Quiet

	mu       sync.Mutex
	fault    *remote.Failure
	recovery bool // a fault was logged, and its end is still to be
	dropped  int64
}

// Note sets the present fault; nil is none.
func (g *Gauge) Note(logger *slog.Logger, name string, fault *remote.Failure) {
	g.mu.Lock()
	recovered := fault == nil && g.recovery
	g.fault, g.recovery = fault, g.recovery && !recovered
	g.mu.Unlock()
	if recovered {
		logger.Info(name + ": delivers again")
	}
	if fault != nil && g.quiet.Say(logger, slog.LevelWarn, name+": "+fault.Text) {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.recovery = true
	}
}

// Drop counts an event that was given up.
func (g *Gauge) Drop(logger *slog.Logger, name, why string) {
	g.quiet.Say(logger, slog.LevelWarn, name+": an event was not delivered: "+why+"; health counts any further ones")
	g.mu.Lock()
	defer g.mu.Unlock()
	g.dropped++
}

// Status reports the condition.
func (g *Gauge) Status(name string) health.Output {
	g.mu.Lock()
	defer g.mu.Unlock()
	status := health.Output{Name: name, OK: g.fault == nil, Dropped: g.dropped}
	if g.fault != nil {
		status.Error, status.Cause = g.fault.Text, g.fault.Cause
	}
	return status
}
