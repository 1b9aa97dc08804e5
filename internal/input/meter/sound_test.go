package meter

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestMeasureTellsNoiseFromHumAndFromSpeech(t *testing.T) {
	const rateHz = 48000
	random, low := rand.New(rand.NewPCG(1, 2)), 0.0
	var samples []float32
	for i := range rateHz {
		white := random.NormFloat64()
		low += 0.04 * (white - low) // a de-emphasis from 300 Hz
		hum := 0.1*math.Sin(2*math.Pi*50*float64(i)/rateHz) + 0.0005*white
		samples = append(samples, float32(0.1*white), float32(low), float32(hum), float32(0.1*white*float64(1+9*(i/(rateHz/2)))/10))
	}
	got := Measure(samples, rateHz, 4)
	for i, s := range got {
		if s.Hums != (i == 2) || (s.SwingDB > 2) != (i == 3) {
			t.Errorf("channel %d: %+v", i, s)
		}
	}
	if math.Abs(got[0].LevelDB+20) > 0.2 {
		t.Errorf("noise at -20 dBFS measures %.1f", got[0].LevelDB)
	}
}
