package sim

import "math"

// Resample returns x at another rate. With rates 1 % apart and the result played
// at the old rate, it is a clock that is 1 % off.
func Resample(x []float32, fromHz, toHz float64) []float32 {
	step := fromHz / toHz
	return interpolate(x, int(float64(len(x))/step), 0, step)
}

// Delay returns x later by a number of samples that need not be whole, and
// longer by as many.
func Delay(x []float32, samples float64) []float32 {
	return interpolate(x, len(x)+int(math.Ceil(samples)), -samples, 1)
}

// interpolate reads n values from x, at start, start+step and so on, through a
// windowed sinc that removes what the new rate cannot hold.
func interpolate(x []float32, n int, start, step float64) []float32 {
	const (
		phases = 512 // the error in time is under a thousandth of a sample
		lobes  = 12
	)
	cutoff := 0.95 * min(1, 1/step)
	half := int(math.Ceil(lobes / cutoff))
	var kernels [phases][]float32
	out := make([]float32, n)
	for i := range out {
		position := int64(math.Round((start + float64(i)*step) * phases))
		phase := position & (phases - 1)
		if kernels[phase] == nil {
			kernels[phase] = sincKernel(half, cutoff, float64(phase)/phases)
		}
		first := int((position-phase)/phases) - half + 1
		var sum float32
		for k := max(0, -first); k < min(2*half, len(x)-first); k++ {
			sum += kernels[phase][k] * x[first+k]
		}
		out[i] = sum
	}
	return out
}

func sincKernel(half int, cutoff, fraction float64) []float32 {
	kernel := make([]float32, 2*half)
	for k := range kernel {
		t := math.Pi * (float64(k-half+1) - fraction)
		sinc := cutoff
		if t != 0 {
			sinc = math.Sin(cutoff*t) / t
		}
		blackman := 0.42 + 0.5*math.Cos(t/float64(half)) + 0.08*math.Cos(2*t/float64(half))
		kernel[k] = float32(sinc * blackman)
	}
	return kernel
}
