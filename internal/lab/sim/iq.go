package sim

import (
	"math"
	"math/cmplx"
)

// IQ returns a carrier of size 1 that follows hz, in white noise. It is one channel as the radio hands it on.
// cnrDB is the carrier to noise in 14 kHz.
func IQ(r *Rand, hz []float32, cnrDB float64, rateHz int) []complex64 {
	rms := Gain(-cnrDB) * math.Sqrt(float64(rateHz)/ifBandwidthHz/2)
	i, q := Noise(r, len(hz), rms), Noise(r, len(hz), rms)
	iq, phase := make([]complex64, len(hz)), r.Between(0, 2*math.Pi)
	for n := range iq {
		phase += 2 * math.Pi * float64(hz[n]) / float64(rateHz)
		iq[n] = complex64(cmplx.Rect(1, phase)) + complex(i[n], q[n])
	}
	return iq
}
