//go:build cgo

package kernel

/*
#cgo CFLAGS: -O2
#cgo noescape measure
#cgo nocallback measure
#include "kernel.h"

// Go cannot call through a pointer.
static void transform(const struct kernels *k, float *spectrum, const uint8_t *block, int bytes, int size, const float *twiddles, const float *lane_twiddles) {
	k->transform(spectrum, block, bytes, size, twiddles, lane_twiddles);
}
static void bins(const struct kernels *k, const float *spectrum, int size, float *out) { k->bins(spectrum, size, out); }
static void cut(const struct kernels *k, const float *spectrum, int size, int first, int stride, float *own, float *mirror) {
	k->cut(spectrum, size, first, stride, own, mirror);
}
static void measure(const struct kernels *k, const float *own, const float *mirror, int width, int rows, const float *weight, float *power, float *likeness) {
	k->measure(own, mirror, width, rows, weight, power, likeness);
}
static void subtract(const struct kernels *k, float *from, const float *other, int width, int rows, float re, float im) {
	k->subtract(from, other, width, rows, re, im);
}
static void synthesize(const struct kernels *k, const float *center, int stride, const float *gain, int gains, const float *waves,
                       const float *mix, float re, float im, float *out, int samples) {
	k->synthesize(center, stride, gain, gains, waves, mix, re, im, out, samples);
}
*/
import "C"

import "unsafe"

// vector is a Set in C. Its methods slice each buffer to what C will touch, so that a short one panics here.
type vector struct{ c *C.struct_kernels }

func vectorSets() (sets []Set) {
	for _, c := range []*C.struct_kernels{C.wide_kernels(), C.narrow_kernels()} {
		if c != nil {
			sets = append(sets, vector{c})
		}
	}
	return sets
}

func (v vector) Name() string { return C.GoString(v.c.name) }

type vectorFFT struct {
	vector
	size, lanes  int
	spectrum     []float32
	twiddles     []complex64 // three for each butterfly of each step, the longest step first
	laneTwiddles []float32   // made for the first block, whose kind decides their scale
	laneScale    float32
}

func (v vector) NewFFT(size int) FFT {
	f := &vectorFFT{vector: v, size: size, lanes: int(v.c.lanes), spectrum: make([]float32, 2*size)}
	for n := size / f.lanes; n >= 16; n /= 4 {
		for k := range n / 4 {
			turns := -float64(k) / float64(n)
			f.twiddles = append(f.twiddles, turn(turns), turn(2*turns), turn(3*turns))
		}
	}
	return f
}

func (f *vectorFFT) Bytes(block []byte) {
	f.transform(unsafe.Pointer(&block[:2*f.size][0]), 1, 1/127.5)
}

func (f *vectorFFT) Samples(block []complex64) { f.transform(unsafe.Pointer(&block[:f.size][0]), 0, 1) }

func (f *vectorFFT) transform(block unsafe.Pointer, bytes C.int, scale float32) {
	if scale != f.laneScale {
		f.laneScale, f.laneTwiddles = scale, make([]float32, 2*f.size)
		for k := range f.size / f.lanes {
			for lane := range f.lanes {
				w, at := turn(-float64(k*lane)/float64(f.size)), 2*f.lanes*(k-k%f.lanes+lane)+k%f.lanes
				f.laneTwiddles[at], f.laneTwiddles[at+f.lanes] = scale*real(w), scale*imag(w)
			}
		}
	}
	C.transform(f.c, floats(f.spectrum), (*C.uint8_t)(block), bytes, C.int(f.size), floats(f.twiddles), floats(f.laneTwiddles))
}

// Bin follows bins_at in vector.h.
func (f *vectorFFT) Bin(k int) complex64 {
	k &= f.size - 1
	n, lane := f.size/f.lanes, k%f.lanes
	at := 2*f.lanes*(k%n-lane+k/n) + lane
	return complex(f.spectrum[at], f.spectrum[at+f.lanes])
}

func (f *vectorFFT) Bins(out []complex64) {
	C.bins(f.c, floats(f.spectrum), C.int(f.size), floats(out[:f.size]))
}

func (f *vectorFFT) SetCenter(value complex64) {
	f.spectrum[0], f.spectrum[f.lanes] = real(value), imag(value)
}

func (f *vectorFFT) Cut(first int, own, mirror Rows, row int) {
	at, n := own.index(row, -Step), 2*own.stride()
	ownRow, mirrorRow := floats(own.values[at:at+n]), floats(mirror.values[at:at+n+1])
	C.cut(f.c, floats(f.spectrum), C.int(f.size), C.int(first-Step), C.int(own.stride()), ownRow, mirrorRow)
}

func (v vector) Measure(own, mirror Rows, weight, power []float32) Likeness {
	var sums [4]float32
	C.measure(v.c, floats(own.values), floats(mirror.values[:len(own.values)]), C.int(own.Width), C.int(own.Count),
		floats(weight[:own.Width]), floats(power[:own.Width]), floats(sums[:]))
	return Likeness{sums[0], sums[1], complex(sums[2], sums[3])}
}

func (v vector) Subtract(from, other Rows, share complex64) {
	C.subtract(v.c, floats(from.values), floats(other.values[:len(from.values)]), C.int(from.Width), C.int(from.Count),
		C.float(real(share)), C.float(imag(share)))
}

func (v vector) Synthesize(s *Synthesis, from Rows, row, center int, phase complex64, out []complex64) {
	gains := len(s.Gain)
	inside := center >= gains-1 && center+gains <= from.Width && row < from.Count
	if !inside || gains > C.MAX_GAINS {
		panic("kernel: Synthesize would reach past its buffers")
	}
	C.synthesize(v.c, floats(from.values[from.index(row, center):]), C.int(from.stride()), floats(s.Gain), C.int(gains), floats(s.waves),
		floats(s.Mix), C.float(real(phase)), C.float(imag(phase)), floats(out[:s.Samples()]), C.int(s.Samples()))
}

func floats[T float32 | complex64](values []T) *C.float {
	return (*C.float)(unsafe.Pointer(unsafe.SliceData(values)))
}
