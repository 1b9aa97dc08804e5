package kernel

import "math/bits"

// plain is the Set in Go. It also serves builds without cgo.
type plain struct{}

func (plain) Name() string { return "plain Go" }

type plainFFT struct{ bins, twiddles []complex64 }

func (plain) NewFFT(size int) FFT {
	f := &plainFFT{make([]complex64, size), make([]complex64, size/2)}
	for i := range f.twiddles {
		f.twiddles[i] = turn(-float64(i) / float64(size))
	}
	return f
}

func (f *plainFFT) Bytes(block []byte) {
	for i := range f.bins {
		f.bins[f.reversed(i)] = complex(float32(block[2*i])/127.5-1, float32(block[2*i+1])/127.5-1)
	}
	f.butterflies()
}

func (f *plainFFT) Samples(block []complex64) {
	for i := range f.bins {
		f.bins[f.reversed(i)] = block[i]
	}
	f.butterflies()
}

func (f *plainFFT) reversed(i int) uint32 {
	return bits.Reverse32(uint32(i)) >> (bits.LeadingZeros32(uint32(len(f.bins))) + 1)
}

func (f *plainFFT) butterflies() {
	for half := 1; half < len(f.bins); half *= 2 {
		stride := len(f.twiddles) / half
		for at := 0; at < len(f.bins); at += 2 * half {
			even, odd := f.bins[at:][:half], f.bins[at+half:][:half]
			for i := range even {
				turned := times(odd[i], f.twiddles[i*stride])
				even[i], odd[i] = even[i]+turned, even[i]-turned
			}
		}
	}
}

func (f *plainFFT) Bin(k int) complex64 {
	if k < -len(f.bins)/2 || k >= len(f.bins)/2 {
		return 0
	}
	return f.bins[k&(len(f.bins)-1)]
}

func (f *plainFFT) Bins(out []complex64) { copy(out[:len(f.bins)], f.bins) }

func (f *plainFFT) SetCenter(value complex64) { f.bins[0] = value }

func (f *plainFFT) Cut(first int, own, mirror Rows, row int) {
	for i := -1; i <= own.Width; i++ {
		own.set(row, i, f.Bin(first+i))
		mirror.set(row, i, conjugate(f.Bin(-first-i)))
	}
}

func (plain) Measure(own, mirror Rows, weight, power []float32) (l Likeness) {
	for bin := range own.Width {
		power[bin] = 0
		for row := range own.Count {
			a, b := hann(own, row, bin), hann(mirror, row, bin)
			power[bin] += squared(a)
			l.Mirror += weight[bin] * squared(b)
			l.Cross += times(complex(weight[bin], 0), times(a, conjugate(b)))
		}
		l.Own += weight[bin] * power[bin]
	}
	return l
}

// hann returns a bin as it would be had the block gone through a Hann window.
func hann(r Rows, row, bin int) complex64 {
	beside := r.At(row, bin-1) + r.At(row, bin+1)
	return r.At(row, bin) - complex(real(beside)/2, imag(beside)/2)
}

func (plain) Subtract(from, other Rows, share complex64) {
	for row := range from.Count {
		for bin := -1; bin <= from.Width; bin++ {
			from.set(row, bin, from.At(row, bin)-times(share, other.At(row, bin)))
		}
	}
}

func (plain) Synthesize(s *Synthesis, from Rows, row, center int, phase complex64, out []complex64) {
	out = out[:s.Samples()]
	clear(out)
	middle := len(out) / 2
	for k, gain := range s.Gain {
		above, below := times(from.At(row, center+k), gain), times(from.At(row, center-k), conjugate(gain))
		for n := range middle {
			wave := complex(s.waves[s.index(k, n)], s.waves[s.index(k, n)+waveGroup])
			out[middle+n] += times(above, wave) + times(below, conjugate(wave))
			out[middle-1-n] += times(above, conjugate(wave)) + times(below, wave)
		}
	}
	for n := range out {
		out[n] = times(out[n], times(s.Mix[n], phase))
	}
}

// times stays in 32 bits, where Go's own product goes through 64.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func conjugate(a complex64) complex64 { return complex(real(a), -imag(a)) }

func squared(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }
