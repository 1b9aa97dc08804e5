package demod

import "math"

// Go multiplies complex64 in double precision, which is slow. These do not.

func power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }
func size(z complex64) float32  { return float32(math.Sqrt(float64(power(z)))) }

func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// turn has the angle that leads from one sample to another, and the product of their sizes.
func turn(from, to complex64) complex64 { return times(to, complex(real(from), -imag(from))) }

// angle is the phase of z to 0.0001 radians. It has no branch, which a signal would make hard to predict.
func angle(z complex64) float32 {
	const signBit = 1 << 31
	reSign, imSign := math.Float32bits(real(z))&signBit, math.Float32bits(imag(z))&signBit
	flip := func(x float32, sign uint32) float32 { return math.Float32frombits(math.Float32bits(x) ^ sign) }

	// In the first quadrant, t is the tangent of the angle to the diagonal.
	re, im := flip(real(z), reSign), flip(imag(z), imSign)
	t := (re - im + minPower) / (re + im + minPower)
	tt := t * t
	toImaginaryAxis := math.Pi/4 + t*(0.9992138+tt*(-0.3211750+tt*(0.1462645-tt*0.0389865)))
	return flip(math.Pi/2-flip(toImaginaryAxis, reSign), imSign)
}
