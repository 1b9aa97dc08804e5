package pipeline

import (
	"slices"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/resolve"
)

// describe adds what the air does not say: when, whether again, and who.
func (p *Pipeline) describe(t transmission) event.Event {
	e := t.Event
	e.UID, e.Receiver, e.Offset = uuid.Must(uuid.NewV7()).String(), p.options.Receiver, t.start.Seconds()
	e.Time, e.Heard = p.timeline.when(t.start)
	e.Repeat = p.repeats.see(e, p.timeline.withGaps(t.start))
	e.Test = p.options.Test || p.inTestWindow(e)
	if p.names != nil {
		name(&e, p.names)
	}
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
	return e.Kind == event.ZVEI && p.tested[e.ID]
}

func name(e *event.Event, names *resolve.Resolver) {
	lookup := names.Vehicle
	if e.Kind == event.ZVEI {
		lookup = names.Loop
	}
	n := lookup(e.ID)
	e.Name, e.NameSource, e.VehicleType, e.Candidates = n.Name, n.Source, n.VehicleType, n.Candidates
	if e.Kind == event.FMS && e.Type != event.Text && e.Type != event.Data {
		if text, ok := names.StatusText(e.ID, e.Direction, e.Status); ok {
			e.StatusText = text
		}
	}
}

// refreshNames takes up a changed list, and tells the decoders which vehicles to expect.
func (p *Pipeline) refreshNames() {
	if p.options.Names == nil {
		return
	}
	names := p.options.Names()
	if names == p.names {
		return
	}
	p.names = names
	var fleet []fms.ID
	for _, digits := range names.VehicleIDs() {
		if id, err := fms.ParseID(digits); err == nil {
			fleet = append(fleet, id)
		}
	}
	for _, c := range p.channels {
		c.fms.SetFleet(fleet)
	}
}
