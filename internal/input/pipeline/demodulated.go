package pipeline

import (
	"fmsd/internal/event"
	"fmsd/internal/radio/demod"
)

// ProcessDemodulated is Process for a radio's channel, where POCSAG has an audio of its own and the decoders may look at the IQ.
func (p *Pipeline) ProcessDemodulated(heard demod.Audio) []event.Event {
	p.channels[0].pager, p.channels[0].iq = heard.Pager, heard.IQ
	return p.Process(heard.Voice)
}

// Skip lets frames pass in which nothing was sent. Call Flush first.
func (p *Pipeline) Skip(frames int) {
	from := p.Position()
	p.frames += int64(frames)
	p.timeline.arrived(from, p.Position())
	for _, c := range p.channels {
		for i := range c.decoders {
			c.decoders[i].base += p.Position() - from
		}
	}
}
