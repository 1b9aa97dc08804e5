package pipeline

import (
	"slices"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/resolve"
)

// describe adds what the air does not say: when, and who.
func (p *Pipeline) describe(t transmission) event.Event {
	e := t.Event
	e.UID, e.Receiver, e.Offset = uuid.Must(uuid.NewV7()).String(), p.options.Receiver, t.start.Seconds()
	e.Time, e.Heard = p.timeline.when(t.start)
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

// unlisted is why only_listed drops a call.
const unlisted = "unlisted"

// page adds the events that a paged call gives.
func (p *Pipeline) page(call transmission) {
	settings := p.options.Decode.POCSAG
	if p.options.Verbatim {
		if call.Type != lostCall {
			p.events = append(p.events, p.describe(call))
		}
		return
	}
	for _, t := range p.paging.hear(call, p.timeline.withGaps(call.start), p.options.Decode) {
		e := p.describe(t)
		if settings.OnlyListed && e.NameSource != resolve.SourceList && !settings.NetworkRICs.Has(e.ID, e.Sub) {
			p.retired[Rejection{e.Kind, unlisted}]++
		} else {
			p.events = append(p.events, e)
		}
	}
}
