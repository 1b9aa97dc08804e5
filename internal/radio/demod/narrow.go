package demod

import "math"

// Step 3: a weak carrier. A discriminator clicks when noise all but cancels the carrier, and the phase swings
// round. A narrow filter makes that rarer. And since the envelope is small just then, a sample counts by its size,
// where a limiter would make all alike. The filter is as wide as the deviation needs.

const (
	narrowReach = 5 // taps on either side of a filter's centre

	minNarrowHz, narrowStepHz, maxNarrowHz = 2800, 100, 6600
)

var narrowFilters = func() (filters []narrowFilter) {
	for hz := minNarrowHz; hz <= maxNarrowHz; hz += narrowStepHz {
		filters = append(filters, newNarrowFilter(float64(hz)))
	}
	return filters
}()

// width holds, for each segment in view, how like a sample is to the last, and to the last but one, from -1 to 1.
// The wider the deviation, the less alike they are. White noise adds nothing to either.
type width struct{ last, lastButOne [2*viewSegments + 1]float32 }

// measure takes in the newest segment, with two samples before it.
func (w *width) measure(iq []complex64) {
	last, lastButOne, total := float32(0), float32(0), float32(minPower)
	for i, z := range iq[2:] {
		last += real(turn(iq[i+1], z))
		lastButOne += real(turn(iq[i], z))
		total += power(z)
	}
	w.last[copy(w.last[:], w.last[1:])] = last / total
	w.lastButOne[copy(w.lastButOne[:], w.lastButOne[1:])] = lastButOne / total
}

// filter returns the one that suits the middle segment.
func (w *width) filter(p *params) *narrowFilter {
	const usualRatio = 0.15 // of the two, at a deviation of 2.8 kHz
	var wider [len(w.last)]float32
	var inMiddle float32
	for i, last := range w.last {
		wider[i] = usualRatio*last - w.lastButOne[i]
		inMiddle += last / float32(len(w.last))
	}
	// The wider side counts, since a bare carrier before or after a telegram must not narrow the filter for its ends.
	hz := p.narrowHz + p.widenHz*max(wider[0]+wider[1]+wider[2], wider[2]+wider[3]+wider[4])/3
	// A high tone with pre-emphasis can fill the whole channel, as noise does.
	hz += p.openHz * max(1-inMiddle/p.minInMiddle, 0)
	return &narrowFilters[int(min(max(hz, minNarrowHz), maxNarrowHz)-minNarrowHz)/narrowStepHz]
}

// narrowFilter is the centre tap of a low-pass, and one of its two equal halves.
type narrowFilter [narrowReach + 1]float32

func newNarrowFilter(cutoffHz float64) (f narrowFilter) {
	f[0] = float32(2 * cutoffHz / RateHz)
	for i := 1; i < len(f); i++ {
		x := math.Pi * float64(i)
		f[i] = float32(math.Sin(2*cutoffHz/RateHz*x) / x * math.Cos(x/2/(narrowReach+1)))
	}
	return f
}

// at returns the filtered sample n.
func (f *narrowFilter) at(iq *view, n int) complex64 {
	z := (*[2*narrowReach + 1]complex64)(iq[n-narrowReach:])
	a, b, c, d, e := z[4]+z[6], z[3]+z[7], z[2]+z[8], z[1]+z[9], z[0]+z[10]
	return complex(
		f[0]*real(z[5])+f[1]*real(a)+f[2]*real(b)+(f[3]*real(c)+f[4]*real(d)+f[5]*real(e)),
		f[0]*imag(z[5])+f[1]*imag(a)+f[2]*imag(b)+(f[3]*imag(c)+f[4]*imag(d)+f[5]*imag(e)))
}

// demodulate gives the sine of each turn, weighted by its size. A turn as large as halfPower counts half.
func (f *narrowFilter) demodulate(out *segment, iq *view, halfPower float32) {
	const gain = 2.5 * perRadian // about as loud as the plain discriminator, where the two are blended
	last := f.at(iq, first-1)
	for i := range out {
		z := f.at(iq, first+i)
		t := turn(last, z)
		out[i], last = gain*imag(t)/(size(t)+halfPower+minPower), z
	}
}
