package bench

func (b *Bench) liveCases() []Case { return nil }
