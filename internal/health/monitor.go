package health

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"fmsd/internal/wake"
)

// Monitor asks the parts rather than waiting to be told, so that a part that
// hangs cannot leave an old "ok" standing. Its zero value is ready for use.
type Monitor struct {
	changed, nudged wake.Signal

	mu       sync.Mutex
	parts    []func(*Report)
	scope    func() []Scope
	controls Controls
}

// Controls are what the set-up view may do to a source, by its name.
type Controls interface {
	// Record writes the next audio as WAV. An error of its own comes before the first byte.
	Record(ctx context.Context, source string, length time.Duration, w io.Writer) error
	AcceptOffer(source string, ppm float64) error
}

// SetControls registers the sources' controls.
func (m *Monitor) SetControls(controls Controls) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.controls = controls
}

// Controls is nil on a hub and in a demo.
func (m *Monitor) Controls() Controls {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.controls
}

// Add registers a part. It fills in its share of each Report, from any goroutine, and must not block.
func (m *Monitor) Add(part func(*Report)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.parts = append(m.parts, part)
}

// SetScope registers the source of Scope.
func (m *Monitor) SetScope(scope func() []Scope) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.scope = scope
}

// Report returns the condition at this moment.
func (m *Monitor) Report() Report {
	m.mu.Lock()
	parts := m.parts
	m.mu.Unlock()
	report := Report{Faults: []Fault{}}
	for _, part := range parts {
		part(&report)
	}
	report.Verdict = report.judge()
	return report
}

// Scope returns each channel's level and spectrum, or nothing without audio.
func (m *Monitor) Scope() []Scope {
	m.mu.Lock()
	scope := m.scope
	m.mu.Unlock()
	if scope == nil {
		return nil
	}
	return scope()
}

// Changed returns a channel that is closed when a state or a fault next
// changes. Levels and counts change all the time, and do not close it.
func (m *Monitor) Changed() <-chan struct{} { return m.changed.C() }

// Nudge tells the monitor that a part has changed, which it would otherwise find at the next beat.
func (m *Monitor) Nudge() { m.nudged.Fire() }

// Run drives Changed until ctx ends.
func (m *Monitor) Run(ctx context.Context) {
	for last := ""; ; {
		nudged := m.nudged.C()
		if now := m.Report().outline(); now != last {
			last = now
			m.changed.Fire()
		}
		select {
		case <-ctx.Done():
			return
		case <-nudged:
		case <-time.After(wake.NextBeat()):
		}
	}
}

func (r Report) outline() string {
	var b strings.Builder
	fmt.Fprintln(&b, r.Audio, r.Device, r.Faults, r.Hints, r.Verdict)
	for _, s := range r.Sources {
		fmt.Fprintln(&b, s.Audio, s.Device)
	}
	for _, o := range r.Outputs {
		fmt.Fprintln(&b, o.Name, o.OK)
	}
	for _, rx := range r.Receivers {
		fmt.Fprintln(&b, rx.Name, rx.Online, rx.Audio, rx.Faults)
	}
	return b.String()
}
