package meter

import (
	"math"
	"time"

	"fmsd/dsp"
)

// A Sound is what a short stretch of one channel was like.
type Sound struct {
	LevelDB float64
	SwingDB float64 // from its softest quarter of a second to its loudest
	Hums    bool    // it is mostly mains hum, and not a faint one
}

// Measure takes whole frames, and returns the sound of each channel.
func Measure(samples []float32, rateHz, channels int) []Sound {
	sounds := make([]Sound, channels)
	blockSamples, stride := rateHz/int(time.Second/block)*channels, max(rateHz/meteredHz, 1)
	for i := range sounds {
		var whole dsp.Level
		whole.Add(samples[i:], channels)
		softest, loudest := math.Inf(1), math.Inf(-1)
		for rest := samples; len(rest) >= blockSamples; rest = rest[blockSamples:] {
			var part dsp.Level
			part.Add(rest[i:blockSamples], channels)
			softest, loudest = min(softest, part.RMSdB()), max(loudest, part.RMSdB())
		}
		hum := findHum(samples[i:], stride*channels, float64(rateHz)/float64(stride))
		sounds[i] = Sound{whole.RMSdB(), max(loudest-softest, 0), hum.dominates && whole.RMSdB() >= loudHumDB}
	}
	return sounds
}
