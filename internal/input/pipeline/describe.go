package pipeline

import (
	"slices"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/station/names"
)

// describe adds what the air does not say: when, whether again, and who.
func (p *Pipeline) describe(t transmission) event.Event {
	e := t.Event
	e.UID, e.Receiver, e.Offset = uuid.Must(uuid.NewV7()).String(), p.options.Receiver, t.start.Seconds()
	e.Time, e.Heard = p.timeline.when(t.start)
	e.Repeat = p.repeats.see(e, p.timeline.withGaps(t.start))
	e.Test = p.options.Test || p.inTestWindow(e)
	names.Rule{Resolver: p.names}.Name(&e)
	return e
}

// inTestWindow lets a signal share its alarm's fate, even where the window closes between them.
func (p *Pipeline) inTestWindow(e event.Event) bool {
	if e.Type == event.Alarm {
		if slices.ContainsFunc(p.options.Decode.TestWindows, func(w config.TestWindow) bool { return w.Covers(e.ID, e.Time) }) {
			p.tested[e.ID] = true
		} else {
			delete(p.tested, e.ID)
		}
	}
	return e.IsLoop() && p.tested[e.ID]
}

// refreshNames takes up a changed list, and tells the decoders which vehicles to expect.
func (p *Pipeline) refreshNames() {
	if p.options.Names == nil {
		return
	}
	if now := p.options.Names(); now != p.names {
		p.names = now
		for _, c := range p.channels {
			for _, d := range c.decoders {
				d.expect(now)
			}
		}
	}
}
