package zvei

import (
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

func TestNoiseDoesNotStandInForAFadedTone(t *testing.T) {
	heardOf(t, 4000, func(r *sim.Rand, loop string) []float32 {
		x := sender{}.send(r, loop)
		for i, gain := range [...]float64{1.3, 0.8, 0, 0.8, 1.3} {
			sim.Scale(x[i*len(x)/loopDigits:(i+1)*len(x)/loopDigits], gain)
		}
		return noisy(r, slices.Concat(pause(0.1), x, pause(0.2)), -5)
	})
}

func TestAToneMustStandOutInItsOwnPlace(t *testing.T) {
	var heard reading
	for i, amplitude := range [...]float64{4.6, 13, 14, 13, 12} {
		heard.notes[i] = note{tone: uint8(i), power: amplitude * amplitude, noise: 1}
		heard.amplitudes[i][i] = amplitude
	}
	if odds := heard.fadeOdds(); odds > maxFadeOdds {
		t.Errorf("in even noise the odds are %g", odds)
	}
	heard.noiseInPlace[0] = 2 // the carrier was not there yet
	if odds := heard.fadeOdds(); odds <= maxFadeOdds {
		t.Errorf("in louder noise the odds are %g", odds)
	}
}
