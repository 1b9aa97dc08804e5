package fms

import (
	"math/cmplx"
)

// Step 4: whiten the noise. De-emphasis, hum and speech make it louder at
// some pitches than at others. What is left of the frame without the tones
// shows how, and a short linear predictor undoes it. Step 3 is then done again.

const (
	whitenerTaps = 5

	// The samples that are filtered on either side of the frame, for the timing to move into.
	filterMargin = 4 * bitSamples
)

// whitener is a filter that subtracts from each sample what the samples before
// it predict of the noise.
type whitener [whitenerTaps]float64

// whitener solves for the filter by Levinson's recursion.
func (f *frame) whitener() whitener {
	var x1, x2, x3, x4, s0, s1, s2, s3, s4 float32
	for bit := range f.residual {
		for _, x := range &f.residual[bit] {
			s0, s1, s2, s3, s4 = s0+x*x, s1+x*x1, s2+x*x2, s3+x*x3, s4+x*x4
			x1, x2, x3, x4 = x, x1, x2, x3
		}
	}
	lagged := [whitenerTaps]float64{float64(s0), float64(s1), float64(s2), float64(s3), float64(s4)}
	lagged[0] += f.whitenerFloor*f.noise*frameSamples + 1e-4*lagged[0] + quietPower

	w, unexplained := whitener{1}, lagged[0]
	for order := 1; order < whitenerTaps; order++ {
		var reflection float64
		for i := range order {
			reflection -= w[i] * lagged[order-i] / unexplained
		}
		previous := w
		for i := 1; i <= order; i++ {
			w[i] += reflection * previous[order-i]
		}
		unexplained *= 1 - reflection*reflection
	}
	return w
}

// apply fills out with the filtered audio, which starts whitenerTaps-1 earlier.
func (w whitener) apply(out, audio []float32) {
	w1, w2, w3, w4 := float32(w[1]), float32(w[2]), float32(w[3]), float32(w[4])
	for i := range out {
		x := (*[whitenerTaps]float32)(audio[i:])
		out[i] = x[4] + w1*x[3] + w2*x[2] + w3*x[1] + w4*x[0]
	}
}

// phaseAt returns by how much the filter turns a tone of so many radians a sample.
func (w whitener) phaseAt(turn float64) float64 {
	var response complex128
	step := cmplx.Rect(1, -turn)
	for i := range w {
		response = response*step + complex(w[len(w)-1-i], 0)
	}
	return cmplx.Phase(response)
}
