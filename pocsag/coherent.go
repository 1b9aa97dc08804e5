package pocsag

import (
	"math"
	"math/cmplx"

	"fmsd/internal/iqbuffer"
)

// Step 4: a second look at a weak FM signal, where the radio's IQ is at hand.
//
// A bit is one of two tones, and the carrier's phase runs on unbroken from each bit into the next. So the bits
// on both sides tell what phase either tone would have, and a tone that noise has made seldom has that phase.
// How the phase advances between two bits depends on shift and timing too finely to be worked out. It is
// measured around each word. A sender that breaks the phase shows no advance, and its bits are read one by one.

const (
	tiny     = 1e-100 // so that silence divides
	viewBits = wordBits + 2*aroundBits
)

// coherent reads bits from the IQ.
type coherent struct {
	iq      iqbuffer.Buffer
	stride  float64    // samples a point
	tones   [2]float64 // of a 0 and a 1, in radians a sample
	samples []complex128
}

// cut returns the IQ between two times, and the number of its first sample.
func (c *coherent) cut(from, to float64) ([]complex128, float64) {
	first := math.Round(from * c.stride)
	c.samples = c.iq.AppendTo(c.samples[:0], int64(first), int(math.Round(to*c.stride)-first))
	return c.samples, first
}

// holds reports whether there is IQ for that time.
func (c *coherent) holds(time float64) bool { return c.iq.Holds(int64(time * c.stride)) }

// findTones measures both tones in the good words of b. It fails where there is no IQ.
func (c *coherent) findTones(b *batch) bool {
	if !c.holds(b.words[0].end) {
		return false
	}
	period := b.next.clock.period() * c.stride
	lags := [...]int{1, max(int(period/6), 2), max(int(period/2), 2)}
	var turns [2][len(lags)]complex128
	for i := range b.words {
		r := &b.words[i]
		for n := 0; n < wordBits && r.teaches(); n++ {
			const edge = 0.1 // of a bit, in which the carrier is on its way
			length := (r.end - r.start) / wordBits
			samples, _ := c.cut(r.start+(float64(n)+edge)*length, r.start+(float64(n)+1-edge)*length)
			for j, lag := range lags {
				for at := lag; at < len(samples); at++ {
					turns[r.word().bit(n)][j] += samples[at] * cmplx.Conj(samples[at-lag])
				}
			}
		}
	}
	// A longer lag is more exact, but tells the tone only near one that is known.
	c.tones = [2]float64{}
	for bit := range c.tones {
		for j, lag := range lags {
			c.tones[bit] += math.Remainder(cmplx.Phase(turns[bit][j])-c.tones[bit]*float64(lag), 2*math.Pi) / float64(lag)
		}
	}
	return true
}

// levels returns how much more there is of the tone for 0 than of that for 1 in each bit, with its neighbours.
func (c *coherent) levels(start, period float64) (y levels) {
	var sums [viewBits][2]complex128
	c.correlate(&sums, start-aroundBits*period, period)
	likely := likelyTones(&sums)
	advance := measureAdvance(&likely)
	// Each tone with the row of bits that suits it best, up to it and from it on.
	upTo, onward := sums, sums
	for i := 1; i < viewBits; i++ {
		back := viewBits - 1 - i
		for bit := range 2 {
			upTo[i][bit] = joinBetter(sums[i][bit], upTo[i-1][0]*advance[0][bit], upTo[i-1][1]*advance[1][bit])
			onward[back][bit] = joinBetter(sums[back][bit], onward[back+1][0]*cmplx.Conj(advance[bit][0]), onward[back+1][1]*cmplx.Conj(advance[bit][1]))
		}
	}
	for i := range y {
		at, nearby := aroundBits+i, tiny
		for _, sum := range sums[at-fadeBits : at+fadeBits+1] {
			nearby += math.Sqrt(max(power(sum[0]), power(sum[1])))
		}
		y[i] = (size(upTo[at][0]+onward[at][0]-sums[at][0]) - size(upTo[at][1]+onward[at][1]-sums[at][1])) / nearby
	}
	return y
}

// joinBetter adds to a tone whichever of two neighbours makes it larger.
func joinBetter(tone, a, b complex128) complex128 {
	if power(tone+a) > power(tone+b) {
		return tone + a
	}
	return tone + b
}

// correlate measures both tones in each bit, with their phases at its middle.
func (c *coherent) correlate(sums *[viewBits][2]complex128, start, period float64) {
	samples, first := c.cut(start, start+viewBits*period)
	steps := [2]complex128{cmplx.Rect(1, c.tones[0]), cmplx.Rect(1, c.tones[1])}
	from := 0
	for i := range sums {
		to := min(int(math.Round((start+float64(i+1)*period)*c.stride)-first), len(samples))
		lastAfterMiddle := first + float64(to) - 0.5 - (start+(float64(i)+0.5)*period)*c.stride
		for bit, step := range steps {
			var sum complex128
			for _, z := range samples[from:to] {
				sum = sum*step + z
			}
			sums[i][bit] = sum * cmplx.Rect(1, -c.tones[bit]*lastAfterMiddle)
		}
		from = to
	}
}

// likelyTones weights each tone by the chance that it was the one sent, judged by size alone.
func likelyTones(sums *[viewBits][2]complex128) (likely [viewBits][2]complex128) {
	var sizes [viewBits][2]float64
	signal, noise := 0.0, tiny
	for i, sum := range sums {
		sizes[i] = [2]float64{size(sum[0]), size(sum[1])}
		weaker := min(sizes[i][0], sizes[i][1])
		signal, noise = signal+max(sizes[i][0], sizes[i][1]), noise+weaker*weaker
	}
	for i, sum := range sums {
		zero := 1 / (1 + math.Exp(2*signal*(sizes[i][1]-sizes[i][0])/noise))
		likely[i] = [2]complex128{sum[0] * complex(zero, 0), sum[1] * complex(1-zero, 0)}
	}
	return likely
}

// measureAdvance returns the turn of the phase from a bit of each value to the next of each value.
// Its size is the weight of a neighbour, which falls if the turn is not steady.
func measureAdvance(likely *[viewBits][2]complex128) (advance [2][2]complex128) {
	steady, all := 0.0, tiny
	for before := range advance {
		for after := range advance[before] {
			sum := complex(tiny, 0)
			for i := 1; i < viewBits; i++ {
				turn := likely[i][after] * cmplx.Conj(likely[i-1][before])
				sum, all = sum+turn, all+size(turn)
			}
			advance[before][after], steady = sum, steady+size(sum)
		}
	}
	for before := range advance {
		for after, sum := range advance[before] {
			advance[before][after] *= complex(neighbourWeight*steady/all/size(sum), 0)
		}
	}
	return advance
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
func size(z complex128) float64  { return math.Sqrt(power(z)) }
