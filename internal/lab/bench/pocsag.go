package bench

var pocsagPlots []plot

func (b *Bench) pocsagCases() []Case { return nil }
