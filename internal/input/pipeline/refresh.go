package pipeline

import (
	"log/slog"
	"slices"
)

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

// refreshSettings takes up changed settings. A decoder whose modes are the same
// runs on, so that an alarm under way is not lost.
func (p *Pipeline) refreshSettings() {
	if p.options.Current == nil {
		return
	}
	now := p.options.Current()
	if now == nil || now == p.current {
		return
	}
	settings := &p.options.Decode
	for _, k := range decoders {
		if !slices.Equal(k.modes(*now), k.modes(*settings)) {
			p.retire(k.kind)
			for _, c := range p.channels {
				p.found = c.close(p.found, k.kind)
			}
		}
	}
	settings.Modes, settings.TestWindows, settings.RepeatWindow, settings.POCSAG = now.Modes, now.TestWindows, now.RepeatWindow, now.POCSAG
	p.current, p.names = now, nil
	for _, c := range p.channels {
		if err := c.open(p.Position(), p.options); err != nil {
			slog.Error("a new mode cannot be decoded", "error", err)
		}
	}
}
