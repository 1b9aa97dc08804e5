package pocsag

// Step 1: integrate.
//
// The matched filter for a square wave is the sum over one bit. From a running
// sum of the samples, that is one subtraction, for any bit rate and any timing.

const (
	// Faster input is kept at no less than this rate: 8 points a bit at 2400 Bd.
	minPointHz = 19200
	// Far beyond full scale. It keeps a broken sample from spoiling the sum.
	maxSample = 16
)

// integral holds the running sum. Time is counted in its points, from the
// beginning of the stream.
type integral struct {
	stride int // samples a point
	keep   int // points that stay when room is made

	sums    []float64
	first   float64 // the time of sums[0]
	sum     float64
	pending int // samples in sum since the last point
}

func newIntegral(rateHz int, keepSeconds float64) integral {
	stride := max(rateHz/minPointHz, 1)
	keep := int(keepSeconds * float64(rateHz) / float64(stride))
	g := integral{stride: stride, keep: keep, sums: make([]float64, 0, 2*keep)}
	g.restart(0)
	return g
}

// restart begins anew at that sample, with silence before it.
func (g *integral) restart(sample int64) {
	g.sums = g.sums[:g.keep]
	clear(g.sums)
	g.first = float64(sample/int64(g.stride)) - float64(g.keep-1)
	g.sum, g.pending = 0, int(sample%int64(g.stride))
}

// add takes as many samples as there is room for, and returns the others.
func (g *integral) add(samples []float32) (rest []float32) {
	if len(g.sums) == cap(g.sums) {
		g.makeRoom()
	}
	n := min(len(samples), (cap(g.sums)-len(g.sums))*g.stride-g.pending)
	sums, sum, pending := g.sums, g.sum, g.pending
	for _, x := range samples[:n] {
		if x*x <= maxSample*maxSample {
			sum += float64(x)
		}
		if pending++; pending == g.stride {
			sums, pending = append(sums, sum), 0
		}
	}
	g.sums, g.sum, g.pending = sums, sum, pending
	return samples[n:]
}

// makeRoom also brings the sum back to zero, which an offset would drive out of precision.
func (g *integral) makeRoom() {
	drop := len(g.sums) - g.keep
	for i, sum := range g.sums[drop:] {
		g.sums[i] = sum - g.sum
	}
	g.sums, g.first, g.sum = g.sums[:g.keep], g.first+float64(drop), 0
}

// end is the time up to which at can answer.
func (g *integral) end() float64 { return g.first + float64(len(g.sums)-2) }

// at returns the sum up to a time.
func (g *integral) at(time float64) float64 {
	time -= g.first
	i := int(time)
	pair := g.sums[i : i+2]
	return pair[0] + (time-float64(i))*(pair[1]-pair[0])
}

// levels are the mean of the signal over each bit of a word.
type levels [wordBits]float64

func (g *integral) levels(start, period float64) (y levels) {
	before, scale := g.at(start), 1/(period*float64(g.stride))
	for i := range y {
		after := g.at(start + float64(i+1)*period)
		y[i], before = (after-before)*scale, after
	}
	return y
}
