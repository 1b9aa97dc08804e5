package radio

import (
	"math"
	"slices"
	"sort"
)

const (
	startGainDB = 30
	// The noise of the whole band should be in this range. At the lower end, the converter costs 0.3 dB.
	// Each dB above it is one less for a strong signal.
	minNoiseDBFS, maxNoiseDBFS = -34, -28
	// The gain rises no further than would put the loudest signal of late here.
	loudestDBFS = -8
	// How long a loud signal is remembered: between one and two of these.
	loudSeconds = 180
	// It rises by this much at most. A signal that cannot get loud in one rise need not be remembered.
	maxRiseDB = 12
	// Samples with the old gain are still on their way for this long.
	gainSettleSeconds = 0.6
	// Once the gain is found, the noise must be out of range for this long.
	gainPatienceSeconds = 10
	// The gain falls by the first when the limit is near, and by the second when much is clipped.
	nearLimitDB, clippedDB = 4, 10
)

// Gain finds the lowest gain of a tuner at which the noise still covers the steps of the converter,
// and backs off from signals that come near its limit. It serves one Radio.
type Gain struct {
	steps     []int // in tenths of a dB, rising
	step      int
	changedAt float64 // in seconds of the stream
	found     bool
	fineAt    float64    // when the noise was last as wanted
	loudest   [2]float64 // in dBFS at a gain of 0 dB: in this period and the one before
	periodAt  float64
}

// NewGain takes a tuner's gains, and the one to start with or a negative number. All are in tenths of a dB.
func NewGain(stepsTenthsDB []int, startTenthsDB int) *Gain {
	g := &Gain{steps: slices.Sorted(slices.Values(stepsTenthsDB)), loudest: [2]float64{math.Inf(-1), math.Inf(-1)}}
	if len(g.steps) == 0 {
		g.steps = []int{0}
	}
	if startTenthsDB < 0 {
		startTenthsDB = startGainDB * 10
	}
	g.step = g.stepUpTo(float64(startTenthsDB) / 10)
	return g
}

// TenthsDB returns the gain that the tuner should have.
func (g *Gain) TenthsDB() int { return g.steps[g.step] }

func (g *Gain) dB() float64 { return float64(g.TenthsDB()) / 10 }

// stepUpTo returns the highest step that is not above a gain, or the lowest.
func (g *Gain) stepUpTo(dB float64) int {
	above := sort.Search(len(g.steps), func(i int) bool { return float64(g.steps[i]) > math.Round(dB*10) })
	return max(above-1, 0)
}

// Advise looks at what the radio has had since the last call, and says whether the gain should change.
func (g *Gain) Advise(r *Radio) (tenthsDB int, change bool) {
	level := &r.input.level
	now, loudest := level.seconds, level.loudest
	level.loudest = 0
	if now < g.changedAt { // a new Radio
		g.changedAt, g.fineAt, g.periodAt = 0, 0, 0
	}
	settledAt := g.changedAt + gainSettleSeconds
	if now < settledAt {
		return g.TenthsDB(), false
	}
	g.remember(dBFS(loudest), now)

	step := g.step
	switch {
	case level.highAt > settledAt && level.clippedShare > 0.2:
		step = g.stepUpTo(g.dB() - clippedDB)
	case level.highAt > settledAt:
		step = g.stepUpTo(g.dB() - nearLimitDB)
	default:
		wanted := g.stepForNoise(r)
		if wanted == g.step {
			g.found, g.fineAt = true, now
		}
		// A change disturbs a transmission, so it waits for a pause, but not for ever.
		waited := now - g.fineAt
		if !g.found || waited > gainPatienceSeconds && !r.Busy() || waited > 6*gainPatienceSeconds {
			step = wanted
		}
	}
	if step == g.step {
		return g.TenthsDB(), false
	}
	g.step, g.changedAt = step, now
	return g.TenthsDB(), true
}

func (g *Gain) remember(dBFS, now float64) {
	if now-g.periodAt > loudSeconds {
		g.loudest, g.periodAt = [2]float64{math.Inf(-1), g.loudest[0]}, now
	}
	if dBFS > loudestDBFS-maxRiseDB {
		g.loudest[0] = max(g.loudest[0], dBFS-g.dB())
	}
}

// stepForNoise returns the step that brings the noise into its range, as far as loud signals allow.
func (g *Gain) stepForNoise(r *Radio) int {
	perHz := math.Inf(1)
	for _, c := range r.channels {
		perHz = min(perHz, c.noisePerHz())
	}
	noise := dBFS(perHz * float64(r.rateHz))
	wantedDB := g.dB() + (minNoiseDBFS+maxNoiseDBFS)/2.0 - noise
	switch {
	case noise > maxNoiseDBFS:
		// A tuner with coarse steps stays too high, rather than go to and fro.
		step := g.stepUpTo(wantedDB)
		if noise+float64(g.steps[step])/10-g.dB() < minNoiseDBFS+1 {
			step++
		}
		return min(step, g.step)
	case noise < minNoiseDBFS:
		allowed := g.stepUpTo(loudestDBFS - max(g.loudest[0], g.loudest[1]))
		return max(min(max(g.stepUpTo(min(wantedDB, g.dB()+maxRiseDB)), g.step+1), allowed), g.step)
	}
	return g.step
}
