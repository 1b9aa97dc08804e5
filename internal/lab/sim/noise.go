package sim

import (
	"math"
	"sync"
)

// fmsBaud is the bit rate that every Eb/N0 refers to, also that of tones.
const fmsBaud = 1200

// NoiseRMS is the level of the white noise that puts a sine of that peak
// amplitude at an Eb/N0: the energy in 1/1200 s against the noise in 1 Hz. The
// signal-to-noise ratio in 3 kHz is 4.0 dB less.
func NoiseRMS(amplitude, ebN0dB float64, rateHz int) float64 {
	bitEnergy := amplitude * amplitude / 2 / fmsBaud
	noisePerHz := bitEnergy / math.Pow(10, ebN0dB/10)
	return math.Sqrt(noisePerHz * float64(rateHz) / 2)
}

// normals holds 65,536 equally likely values of the normal distribution. One
// random word then gives four samples, which makes hours of noise cheap. The
// tails end at 4.3 sigma, which no filter output can tell.
var normals = sync.OnceValue(func() *[1 << 16]float32 {
	var table [1 << 16]float32
	for i := range table {
		table[i] = float32(math.Sqrt2 * math.Erfinv((2*float64(i)+1)/float64(len(table))-1))
	}
	return &table
})

// AddNoise adds white Gaussian noise of that level.
func AddNoise(r *Rand, x []float32, rms float64) {
	table, gain := normals(), float32(rms)
	for ; len(x) >= 4; x = x[4:] {
		word := r.pcg.Uint64()
		x[0] += gain * table[word&0xffff]
		x[1] += gain * table[word>>16&0xffff]
		x[2] += gain * table[word>>32&0xffff]
		x[3] += gain * table[word>>48]
	}
	for i := range x {
		x[i] += gain * table[r.pcg.Uint64()>>48]
	}
}

// Noise returns n samples of white Gaussian noise.
func Noise(r *Rand, n int, rms float64) []float32 {
	x := make([]float32, n)
	AddNoise(r, x, rms)
	return x
}

// AddHum adds 50 Hz of that peak amplitude, and the harmonics up to 350 Hz that
// a ground loop brings with it, the nth at 1/n of it.
func AddHum(x []float32, amplitude float64, rateHz int) {
	second := Silence(1, rateHz)
	for n := 1.0; n <= 7; n++ {
		AddTone(second, 50*n, amplitude/n, n, rateHz)
	}
	for at := 0; at < len(x); at += len(second) {
		Mix(x[at:], second, 1)
	}
}

// AddDC adds a constant.
func AddDC(x []float32, offset float64) {
	for i := range x {
		x[i] += float32(offset)
	}
}

// Clip limits x to ±limit, as an overdriven input does.
func Clip(x []float32, limit float64) {
	l := float32(limit)
	for i, v := range x {
		if v > l {
			x[i] = l
		} else if v < -l {
			x[i] = -l
		}
	}
}
