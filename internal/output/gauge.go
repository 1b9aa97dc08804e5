package output

import (
	"log/slog"
	"sync"

	"fmsd/internal/health"
	"fmsd/internal/journal"
)

// A Gauge keeps an output's condition for health, and logs it without a flood. Its zero value is ready.
type Gauge struct {
	quiet journal.Quiet

	mu       sync.Mutex
	fault    string
	recovery bool // a fault was logged, and its end is still to be
	dropped  int64
}

// Note sets the present fault; "" is none.
func (g *Gauge) Note(logger *slog.Logger, name, fault string) {
	g.mu.Lock()
	recovered := fault == "" && g.recovery
	g.fault, g.recovery = fault, g.recovery && !recovered
	g.mu.Unlock()
	if recovered {
		logger.Info(name + ": delivers again")
	}
	if fault != "" && g.quiet.Say(logger, slog.LevelWarn, name+": "+fault) {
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
	return health.Output{Name: name, OK: g.fault == "", Error: g.fault, Dropped: g.dropped}
}
