package kernel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"testing"
)

func randomBlock(size int) ([]byte, []complex64) {
	random := rand.New(rand.NewPCG(1, uint64(size)))
	bytes, samples := make([]byte, 2*size), make([]complex64, size)
	for i := range samples {
		bytes[2*i], bytes[2*i+1] = byte(random.Uint32()), byte(random.Uint32())
		samples[i] = complex(float32(bytes[2*i])/127.5-1, float32(bytes[2*i+1])/127.5-1)
	}
	return bytes, samples
}

func near(t *testing.T, what string, at int, got, want complex64, scale float64) {
	t.Helper()
	if !(cmplx.Abs(complex128(got-want)) <= 1e-4*scale) {
		t.Fatalf("%s %d is %v, want %v", what, at, got, want)
	}
}

func eachVectorSet(t *testing.T, test func(*testing.T, Set)) {
	for _, set := range vectorSets() {
		t.Run(set.Name(), func(t *testing.T) { test(t, set) })
	}
}

func TestARMUsesNEON(t *testing.T) {
	if runtime.GOARCH != "arm64" && runtime.GOARCH != "arm" || len(All()) == 1 {
		t.Skip("needs ARM and cgo")
	}
	if name := Best().Name(); name != "NEON" {
		t.Errorf("the best set is %s", name)
	}
}

func TestPlainFFTIsTheFourierTransform(t *testing.T) {
	const size = 128
	_, samples := randomBlock(size)
	f := plain{}.NewFFT(size)
	f.Samples(samples)
	for k := -size / 2; k < size/2; k++ {
		var want complex64
		for n, x := range samples {
			want += x * turn(-float64(k*n)/size)
		}
		near(t, "bin", k, f.Bin(k), want, math.Sqrt(size))
	}
}

func TestVectorFFTAgreesWithPlain(t *testing.T) {
	eachVectorSet(t, func(t *testing.T, set Set) {
		for size := 128; size <= 1<<17; size *= 2 {
			bytes, samples := randomBlock(size)
			want, got := plain{}.NewFFT(size), set.NewFFT(size)
			want.Bytes(bytes)
			for _, transform := range []func(){func() { got.Bytes(bytes) }, func() { got.Samples(samples) }} {
				transform()
				all := make([]complex64, size)
				got.Bins(all)
				for k := -size / 2; k < size/2; k++ {
					near(t, "bin", k, got.Bin(k), want.Bin(k), math.Sqrt(float64(size)))
					near(t, "of all, bin", k, all[k&(size-1)], got.Bin(k), 0)
				}
			}
		}
	})
}

// cutRows gives each row another spectrum.
func cutRows(set Set, size, first, width, count int) (own, mirror Rows) {
	own, mirror = NewRows(width, count), NewRows(width, count)
	bytes, _ := randomBlock(size * count)
	f := set.NewFFT(size)
	for row := range count {
		f.Bytes(bytes[2*size*row:])
		f.SetCenter(3 + 4i)
		f.Cut(first, own, mirror, row)
	}
	return own, mirror
}

func TestVectorCutSubtractAndMeasureAgreeWithPlain(t *testing.T) {
	const size, width, count = 512, 320, 5
	weight := make([]float32, width)
	for i := range weight {
		weight[i] = float32(i % 3)
	}
	eachVectorSet(t, func(t *testing.T, set Set) {
		for _, first := range []int{-400, -256, -160, 0, 56} { // across both edges and the centre
			own, mirror := cutRows(set, size, first, width, count)
			wantOwn, wantMirror := cutRows(plain{}, size, first, width, count)
			set.Subtract(own, mirror, 0.3-0.2i)
			plain{}.Subtract(wantOwn, wantMirror, 0.3-0.2i)
			for row := range count {
				for bin := -1; bin <= width; bin++ {
					near(t, "own bin", bin, own.At(row, bin), wantOwn.At(row, bin), 20)
					near(t, "mirror bin", bin, mirror.At(row, bin), wantMirror.At(row, bin), 20)
				}
			}
			power, wantPower := make([]float32, width), make([]float32, width)
			got, want := set.Measure(own, mirror, weight, power), plain{}.Measure(own, mirror, weight, wantPower)
			for bin := range power {
				near(t, "power", bin, complex(power[bin], 0), complex(wantPower[bin], 0), size*count)
			}
			near(t, "powers from", first, complex(got.Own, got.Mirror), complex(want.Own, want.Mirror), float64(want.Own))
			near(t, "cross sum from", first, got.Cross, want.Cross, float64(want.Own)/10)
		}
	})
}

func TestVectorSynthesisAgreesWithPlain(t *testing.T) {
	rows, _ := cutRows(plain{}, 512, -64, 160, 2)
	eachVectorSet(t, func(t *testing.T, set Set) {
		for _, samples := range []int{48, 55, 128} {
			s := NewSynthesis(37, samples, 0.0183)
			_, s.Gain = randomBlock(len(s.Gain))
			_, s.Mix = randomBlock(len(s.Mix))
			got, want := make([]complex64, s.Samples()+1), make([]complex64, s.Samples()+1)
			set.Synthesize(s, rows, 1, 77, 0.6+0.8i, got)
			plain{}.Synthesize(s, rows, 1, 77, 0.6+0.8i, want)
			for i := range got {
				near(t, "sample", i, got[i], want[i], 100)
			}
		}
	})
}

func BenchmarkFFT(b *testing.B) {
	for _, set := range All() {
		for _, size := range []int{1024, 8192} {
			b.Run(fmt.Sprint(set.Name(), "/", size), func(b *testing.B) {
				bytes, _ := randomBlock(size)
				f := set.NewFFT(size)
				for b.Loop() {
					f.Bytes(bytes)
				}
			})
		}
	}
}
