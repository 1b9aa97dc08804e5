package receiver

import (
	"fmt"
	"math"
	"time"
)

// Beyond this a command is playing a recording as fast as it can, and its pace says nothing.
const maxLivePace = 10

// RateGauge holds a capture command's samples against the clock. Raw samples do
// not state their rate, and at the wrong one they look fine and decode to nothing.
type RateGauge struct {
	RateHz int // as configured

	began          time.Time
	first          time.Duration
	audio, elapsed time.Duration
}

// Note takes the position in the audio as samples arrive, and returns for how long it has measured.
func (g *RateGauge) Note(position time.Duration) time.Duration {
	if g.began.IsZero() {
		g.began, g.first = time.Now(), position
	}
	g.audio, g.elapsed = position-g.first, time.Since(g.began)
	return g.elapsed
}

// Check says so if the rate is off by more than this share.
func (g *RateGauge) Check(tolerance float64) error {
	pace := g.audio.Seconds() / g.elapsed.Seconds()
	if !(pace < maxLivePace) || math.Abs(pace-1) <= tolerance {
		return nil
	}
	return fmt.Errorf("the capture command delivers about %.0f samples a second, not %d: set audio.rate and audio.channels to what it writes (rtl_fm: -s)",
		math.Round(pace*float64(g.RateHz)/1000)*1000, g.RateHz)
}
