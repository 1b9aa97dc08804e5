package meter

import (
	"math"

	"fmsd/dsp"
	"fmsd/internal/health"
)

const (
	// The peaks should lie between these. Lower, a cheap sound card's own noise starts to count.
	quietPeakDB, loudPeakDB = -35, -2
	silentPeakDB            = -70
	largeDC                 = 0.1

	// Speech, tones and pager signals all have their weight above this, and mains hum with its first overtones below.
	humHz = 200
)

// judgeLevel says what to do about a level. loudestDB is the highest peak of the last seconds, so
// that the advice does not flicker between the transmissions behind a closed squelch.
func judgeLevel(last *dsp.Level, loudestDB float64, clipping, hums bool) string {
	switch {
	case clipping:
		return health.LevelClipping
	case loudestDB < silentPeakDB:
		return health.LevelSilent
	case hums:
		return health.LevelHum
	case loudestDB < quietPeakDB:
		return health.LevelQuiet
	case last.PeakDB() > loudPeakDB:
		return health.LevelLoud
	case math.Abs(last.DC()) > largeDC:
		return health.LevelDC
	}
	return health.LevelGood
}

// JudgeWhole is the advice for a stretch that has just ended, given the meter's own for its last moments.
func JudgeWhole(whole *dsp.Level, last string) string {
	isClipped := whole.Clipped() > clippedShare
	if !isClipped && last != health.LevelSilent && last != health.LevelQuiet {
		return last
	}
	return judgeLevel(&dsp.Level{}, whole.PeakDB(), isClipped, false)
}

// A hum says whether a block is mostly mains hum, and how loud all else is.
type hum struct {
	dominates bool
	restDB    float64
}

// findHum looks at every stride-th sample. A sound's differences from sample to sample grow with
// its frequency, and the differences of those leave next to nothing of a hum.
func findHum(samples []float32, stride int, rateHz float64) hum {
	var count, sum, squares, steps, bends float64
	for i := 2 * stride; i < len(samples); i += stride {
		x, before := float64(samples[i]), float64(samples[i-stride])
		step := x - before
		bend := step - (before - float64(samples[i-2*stride]))
		count, sum, squares, steps, bends = count+1, sum+x, squares+x*x, steps+step*step, bends+bend*bend
	}
	const bendGain = 6 // for white noise
	turn := 2 * math.Pi * humHz / rateHz
	return hum{steps < turn*turn*(squares-sum*sum/count), 10 * math.Log10(bends/count/bendGain)}
}
