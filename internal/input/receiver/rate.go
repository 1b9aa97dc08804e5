package receiver

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// A higher rate shows this soon. A lower one may be a loss of samples, and must hold for longer.
	fasterAfter = 4 * time.Second
	slowerAfter = 10 * time.Second
	// After this long a rate is taken as it is, however odd, and the measuring starts again.
	rateWindow  = 30 * time.Second
	probeWindow = 12 * time.Second // where somebody is waiting

	// Within this share a measured rate is that of a candidate. The closest two, 22,050 and 24,000 Hz, lie 8 % apart.
	rateFit = 0.012
	// Within this share it is no reason to look further; beyond twice that, it is a fault.
	rateTolerance = 0.03
	// Beyond this a recording is being played as fast as can be, and its pace says nothing.
	maxLivePace = 10
	// Up to this pace, the rate is more likely to be a little off than a recording to be played fast.
	oddPace = 1.5

	pointSpacing = 40 * time.Millisecond
)

var (
	commonRatesHz = []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}
	rareRatesHz   = []int{64000, 88200, 96000, 176400, 192000}
)

type ratePoint struct {
	at     time.Duration
	frames int64 // so far
}

// rateGauge measures the rate of a live stream. Raw samples do not state
// theirs, and at the wrong one they look fine and decode to nothing.
type rateGauge struct {
	points []ratePoint // of the present stretch without a gap
	judged time.Duration
	window time.Duration // 0 is rateWindow
}

func (g *rateGauge) isFull() bool { return g.span() >= cmp.Or(g.window, rateWindow) }

func (g *rateGauge) restart() { g.points, g.judged = g.points[:0], 0 }

func (g *rateGauge) span() time.Duration {
	if len(g.points) == 0 {
		return 0
	}
	return g.points[len(g.points)-1].at - g.points[0].at
}

// note counts frames, and reports whether enough is new for a verdict.
func (g *rateGauge) note(now time.Duration, frames int) (due bool) {
	point := ratePoint{now, int64(frames)}
	if n := len(g.points); n > 0 {
		point.frames += g.points[n-1].frames
		if n > 1 && g.points[n-1].at-g.points[n-2].at < pointSpacing {
			g.points = g.points[:n-1]
		}
	}
	g.points = append(g.points, point)
	due = g.span() >= max(fasterAfter, g.judged*5/4) || g.isFull()
	if due {
		g.judged = g.span()
	}
	return due
}

// measure returns frames a second. Samples can be late but never early, so the line that counts
// is the one which no arrival beats: the edge of the points' convex hull that spans their middle.
func measure(points []ratePoint) float64 {
	if len(points) < 2 {
		return math.NaN()
	}
	slope := func(a, b ratePoint) float64 { return float64(b.frames-a.frames) / (b.at - a.at).Seconds() }
	middle := (points[0].at + points[len(points)-1].at) / 2
	for from := 0; ; {
		to := from + 1
		for i := to + 1; i < len(points); i++ {
			if slope(points[from], points[i]) >= slope(points[from], points[to]) {
				to = i
			}
		}
		if points[to].at > middle || to == len(points)-1 {
			return slope(points[from], points[to])
		}
		from = to
	}
}

// verdict returns the measured rate, and the rate to decode at if both halves of the stretch speak for one.
func (g *rateGauge) verdict(presentHz, statedHz int) (measuredHz float64, rateHz int) {
	half := len(g.points) / 2
	measuredHz = measure(g.points)
	fits := func(candidateHz int) bool {
		return within(rateFit, measuredHz, candidateHz) &&
			within(rateFit, measure(g.points[:half+1]), candidateHz) && within(rateFit, measure(g.points[half:]), candidateHz)
	}
	if within(rateTolerance, measuredHz, presentHz) {
		return measuredHz, presentHz
	}
	candidates, pace := []int{statedHz}, measuredHz/float64(statedHz)
	if pace > 1 || g.span() >= slowerAfter {
		candidates = append(candidates, commonRatesHz...)
	}
	if g.isFull() {
		candidates = append(candidates, rareRatesHz...)
		if pace > 1 && pace < oddPace {
			candidates = append(candidates, min(roundHz(measuredHz), slices.Max(rareRatesHz)))
		}
	}
	if i := slices.IndexFunc(candidates, fits); i >= 0 {
		return measuredHz, candidates[i]
	}
	return measuredHz, 0
}

func within(share, measuredHz float64, rateHz int) bool {
	return math.Abs(measuredHz/float64(rateHz)-1) <= share
}

func roundHz(measuredHz float64) int { return int(math.Round(measuredHz/100)) * 100 }
