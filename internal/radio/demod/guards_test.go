package demod

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

// Each threshold is switched off in turn, on the signal that it is there for. That must cost clarity.
func TestGuards(t *testing.T) {
	alwaysStrong := func(p *params) { p.weakSpread, p.strongSpread = 1001, 1000 }
	alwaysWeak := func(p *params) { p.weakSpread, p.strongSpread = -1, -2 }
	fades := func(iq []complex64) {
		for at := 2000; at+400 < len(iq); at += 2000 {
			copy(iq[at:], sim.IQ(sim.NewRand(1), square(2500, 1)[at:at+400], 3, RateHz))
		}
	}
	for name, g := range map[string]struct {
		off    func(*params)
		hz     []float32
		cnrDB  float64
		path   func([]complex64)
		pager  bool
		gainDB float64
	}{
		"a strong carrier is not filtered": {off: alwaysWeak, hz: tone(800, 4000, 1), cnrDB: 30, gainDB: 10},
		"a weak one is":                    {off: alwaysStrong, hz: tone(1500, 2800, 1), cnrDB: -4, gainDB: 2},
		"small samples count less":         {off: func(p *params) { p.softLimit = 0 }, hz: tone(1500, 2800, 1), cnrDB: -4, gainDB: 0.5},
		"the filter widens":                {off: func(p *params) { p.widenHz = 0 }, hz: tone(1800, 4500, 1), cnrDB: 2, gainDB: 0.5},
		"it opens for an overdriven tone":  {off: func(p *params) { p.openHz = 0 }, hz: tone(2400, 6400, 1), cnrDB: -1, gainDB: 2},
		"the filter narrows":               {off: func(p *params) { p.widenHz = 0 }, hz: tone(1500, 1500, 1), cnrDB: 0, gainDB: 0.5},
		"POCSAG has filters of its own":    {off: alwaysStrong, hz: square(4000, 1), cnrDB: -3, pager: true, gainDB: 2},
		"they follow the shift":            {off: func(p *params) { p.followGain = 0 }, hz: square(5000, 1), cnrDB: -2, pager: true, gainDB: 2},
		"a fade does not bring them in":    {off: func(p *params) { p.holdSegments = 0.01 }, hz: square(2500, 1), cnrDB: 20, path: fades, pager: true, gainDB: 1},
	} {
		iq, off := sim.IQ(sim.NewRand(1), g.hz, g.cnrDB, RateHz), defaultParams
		if g.path != nil {
			g.path(iq)
		}
		g.off(&off)
		clarity := func(p params) float64 {
			got := demodulate(newDemodulator(p), iq, 1000)
			if g.pager {
				return clarityDB(g.hz, got.Pager)
			}
			return clarityDB(g.hz, got.Voice)
		}
		with, without := clarity(defaultParams), clarity(off)
		if t.Logf("%s: %.1f dB with it, %.1f dB without", name, with, without); !(with > without+g.gainDB) {
			t.Errorf("%s gains less than %g dB", name, g.gainDB)
		}
	}
}

func TestNoiseAndBareCarriersDoNotLoseTheShift(t *testing.T) {
	r, hz := sim.NewRand(1), square(4000, 0.48)
	for name, cnrDB := range map[string]float64{"noise": -60, "a bare carrier": 2} {
		before := sim.IQ(r, sim.Silence(20, RateHz), cnrDB, RateHz)
		for i := range before {
			before[i] *= complex(float32(min(sim.Gain(cnrDB), 1)), 0)
		}
		got := demodulate(newDemodulator(defaultParams), slices.Concat(before, sim.IQ(r, hz, -2, RateHz)), 1000).Pager
		alone := demodulate(newDemodulator(defaultParams), sim.IQ(r, hz, -2, RateHz), 1000).Pager
		// The second half of a preamble must be as clear as ever.
		const half = RateHz / 4
		if after, fresh := clarityDB(hz[half:], got[len(before)+half:]), clarityDB(hz[half:], alone[half:]); after < fresh-1 {
			t.Errorf("%.1f dB after %s, and else %.1f dB", after, name, fresh)
		}
	}
}

func TestASparkDoesNotMakeACarrierWeak(t *testing.T) {
	hz := tone(800, 4000, 0.1)
	iq := sim.IQ(sim.NewRand(1), hz, 60, RateHz)
	const spark = 800
	iq[spark] = 50
	for i, x := range demodulate(newDemodulator(defaultParams), iq, 1000).Voice {
		if off := x*FullScaleHz - hz[i]; off*off > 400 && i != 0 && i != spark && i != spark+1 {
			t.Fatalf("sample %d is %g Hz off", i, off)
		}
	}
}
