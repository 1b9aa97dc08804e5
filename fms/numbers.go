package fms

import "math"

func power(z complex128) float64  { return real(z)*real(z) + imag(z)*imag(z) }
func power32(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }

func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// along returns the part of z in the direction of axis, times axis's length.
func along(z, axis complex128) float64 { return real(z)*real(axis) + imag(z)*imag(axis) }

// clamp limits x to ±limit.
func clamp(x, limit float64) float64 {
	switch {
	case x > limit:
		return limit
	case x < -limit:
		return -limit
	}
	return x
}

// softSign is close to tanh(x): the expected sign, given half its log odds.
func softSign(x float64) float64 {
	x = clamp(x, 3)
	return x * (27 + x*x) / (27 + 9*x*x)
}

func abs32(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// lesser is min without its costly care for NaN and the sign of zero.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
