package radio

import "math"

// noise is step 4. It takes the noise from the cells around a channel that are quiet right now. So it is
// right from the first frame, after a change of gain, and under a carrier that never ends.
type noise struct {
	from, to int       // the cells in the flat part of the band
	ripple   []float32 // how each cell's noise differs from perCell
	learnt   float32   // the frames behind ripple
	perCell  float64   // in a window of frames
	levels   []float32 // each cell's power over its noise, less 1
}

func newNoise(l layout, firstBin int) noise {
	n := noise{ripple: make([]float32, l.cells), levels: make([]float32, l.cells)}
	for i := range n.ripple {
		n.ripple[i] = 1
	}
	flatBins := flatShare * float64(l.size)
	n.from = min(max(int(math.Ceil((-flatBins-float64(firstBin))/cellBins)), 0), l.cells-1)
	n.to = max(min(int((flatBins-float64(firstBin))/cellBins), l.cells), n.from+1)
	return n
}

// measure takes the power of each cell in the last frames.
func (n *noise) measure(cells []float32) {
	floor := float32(1e-20) // for silence
	for _, power := range cells {
		if power*leastNoise > floor {
			floor = power * leastNoise
		}
	}
	for i, power := range cells {
		n.levels[i] = (power + floor) / n.ripple[i]
	}
	flat := n.levels[n.from:n.to]
	// A cell of noise varies by 9 %. Each round takes in nearly all such cells, and few with a signal.
	quiet := meanUpTo(flat, 1.5*lowest(flat))
	quiet = meanUpTo(flat, 1.25*quiet)
	n.perCell = float64(quiet)
	for i := range n.levels {
		n.levels[i] = n.levels[i]/quiet - 1
		if (i < n.from || i >= n.to) && n.levels[i] < 0 {
			n.levels[i] = 0
		}
	}
}

func meanUpTo(values []float32, limit float32) float32 {
	var sum, count float32
	for _, v := range values {
		if v <= limit {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

// learnRipple follows the slope and the ripple of the stick's filters.
func (n *noise) learnRipple() {
	n.learnt = min(n.learnt+1, rippleFrames)
	rate := 1 / max(n.learnt, rippleFrames/5)
	for i := n.from; i < n.to; i++ {
		if n.levels[i] > 0.5 {
			continue
		}
		// The pull towards 1 keeps all cells from drifting off together.
		ripple := n.ripple[i] + rate*(n.levels[i]+(1-n.ripple[i])/10)
		if ripple < maxRipple && ripple > 1/maxRipple {
			n.ripple[i] = ripple
		}
	}
}
