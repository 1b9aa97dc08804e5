package pipeline

import "fmsd/internal/event"

// ProcessApart is Process for one channel that was demodulated twice: pager, as long as voice or nil, is for POCSAG.
func (p *Pipeline) ProcessApart(voice, pager []float32) []event.Event {
	p.channels[0].apart = pager
	return p.Process(voice)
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
