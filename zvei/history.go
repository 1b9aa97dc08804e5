package zvei

import (
	"math"
	"time"

	"fmsd/dsp"
)

// tick is the receiver's unit of time, for both moments and lengths.
type tick int64

const (
	tickLength  = 5 * time.Millisecond
	tickSamples = dsp.WorkRate / 200
)

func ticks(d time.Duration) tick { return tick((d + tickLength/2) / tickLength) }

func (t tick) sample() int64 { return int64(t) * tickSamples }

func (t tick) abs() tick { return max(t, -t) }

const (
	// historyTicks covers two copies of the slowest sequence with all their edges.
	historyTicks = tick(8 * time.Second / tickLength)
	// A sample beyond this is no sound but a fault, and could overflow a power.
	maxSample = 1e6
)

// history keeps the latest audio in one piece. It starts with silence, so that
// there is always a past to look back on.
type history struct {
	samples []float32
	total   int64 // samples so far, that silence included

	loudnesses [256]struct {
		at    tick
		power float64
	}
}

func newHistory() history {
	keep := historyTicks.sample()
	return history{samples: make([]float32, keep, 2*keep), total: keep}
}

func (h *history) now() tick { return tick(h.total / tickSamples) }

// fillTick takes samples up to the end of the current tick. It returns the
// rest, and whether the tick is complete.
func (h *history) fillTick(in []float32) (rest []float32, complete bool) {
	if len(h.samples) == cap(h.samples) {
		h.samples = h.samples[:copy(h.samples, h.samples[historyTicks.sample():])]
	}
	have := len(h.samples)
	missing := tickSamples - have%tickSamples
	n := min(missing, len(in))
	h.samples = h.samples[:have+n]
	to := h.samples[have:]
	for i, x := range in[:len(to)] {
		// Without the sign, the bits of a float sort as its size does, NaN last.
		if math.Float32bits(x)<<1 > math.Float32bits(maxSample)<<1 {
			x = 0
		}
		to[i] = x
	}
	h.total += int64(n)
	return in[n:], n == missing
}

// between returns the audio from one moment up to another.
func (h *history) between(from, to tick) []float32 {
	first := h.total - int64(len(h.samples))
	return h.samples[from.sample()-first : to.sample()-first]
}

// window returns as much of the middle of that audio as one spectrum can take.
func (h *history) window(from, to tick) []float32 {
	samples := h.between(from, to)
	if spare := len(samples) - dsp.ToneWindow; spare > 0 {
		return samples[spare/2:][:dsp.ToneWindow]
	}
	return samples
}

// loudness returns the power of one tick's audio, without hum and DC.
func (h *history) loudness(t tick) float64 {
	known := &h.loudnesses[t%tick(len(h.loudnesses))]
	if known.at != t {
		var sum float32
		x := h.between(t, t+1)
		for i := 1; i < len(x); i++ {
			sum += (x[i] - x[i-1]) * (x[i] - x[i-1])
		}
		known.at, known.power = t, float64(sum)
	}
	return known.power
}
