package pipeline

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/resolve"
)

// describe adds what the air does not say: when, and who.
func (p *Pipeline) describe(t transmission) event.Event {
	e := t.Event
	e.UID, e.Receiver, e.Offset = uuid.Must(uuid.NewV7()).String(), p.options.Receiver, t.start.Seconds()
	e.Time, e.Heard = p.timeline.when(t.start)
	e.Test = p.options.Test || p.isTest(e)
	names.Rule{Resolver: p.names}.Name(&e)
	return e
}

// isTest lets a signal or a later text share its alarm's fate, even where the window closes between them.
// Words hold only for the text that has them.
func (p *Pipeline) isTest(e event.Event) bool {
	if !e.IsLoop() {
		return false
	}
	loop := e.ID + e.Sub
	if e.Type == event.Alarm {
		if p.inTestWindow(loop, e.Time) {
			p.tested[loop] = true
		} else {
			delete(p.tested, loop)
		}
	}
	return p.tested[loop] || e.Text != "" && p.saysTest(loop, e)
}

func (p *Pipeline) inTestWindow(loop string, at time.Time) bool {
	return slices.ContainsFunc(p.options.Decode.TestWindows, func(w config.TestWindow) bool {
		return w.Covers(loop, at) && p.canApply(w)
	})
}

func (p *Pipeline) saysTest(loop string, e event.Event) bool {
	return slices.ContainsFunc(p.options.Decode.TestWindows, func(w config.TestWindow) bool {
		return len(w.Words) > 0 && w.CoversText(loop, e.Text, e.Time) && p.canApply(w)
	})
}

// canApply keeps a clock that merely stands in a window from silencing a real alarm.
func (p *Pipeline) canApply(w config.TestWindow) bool {
	return !w.HasTime() || !p.options.Live || clock.Trusted()
}

// unlisted is why only_listed drops a call.
const unlisted = "unlisted"

// page adds the events that a paged call gives.
func (p *Pipeline) page(call transmission) {
	settings := p.options.Decode.POCSAG
	if p.options.Verbatim {
		if call.Type == event.Alarm {
			p.events = append(p.events, p.describe(call))
		}
		return
	}
	for _, t := range p.paging.hear(call, p.timeline.withGaps(call.start), p.options.Decode, p.isListed) {
		e := p.describe(t)
		if settings.OnlyListed && e.NameSource != resolve.SourceList && !settings.NetworkRICs.Has(e.ID, e.Sub) {
			p.retired[Rejection{e.Kind, unlisted}]++
		} else {
			p.events = append(p.events, e)
		}
	}
}
