package demod

import "math"

// Step 2: the plain discriminator. The frequency is the angle by which the carrier turns from sample to sample.

// perRadian turns that angle into audio.
const perRadian = RateHz / (2 * math.Pi * FullScaleHz)

func discriminate(out *segment, iq *view) {
	for i := range out {
		out[i] = perRadian * angle(turn(iq[first+i-1], iq[first+i]))
	}
}
