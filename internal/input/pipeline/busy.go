package pipeline

// Busy reports whether a transmission may be under way, so that the next samples are wanted without delay.
func (p *Pipeline) Busy() bool {
	for _, c := range p.channels {
		for _, d := range c.decoders {
			if _, pending := d.pending(); pending {
				return true
			}
			if early, ok := d.decoder.(interface{ busy() bool }); ok && early.busy() {
				return true
			}
		}
	}
	return false
}
