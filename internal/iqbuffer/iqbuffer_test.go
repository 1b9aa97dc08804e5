package iqbuffer

import (
	"math"
	"slices"
	"testing"
)

func TestItKeepsWhatItWasAskedToAndNothingStale(t *testing.T) {
	const keep, all = 3000, 20 * AtOnce
	b, counting := New(keep), make([]complex64, all)
	for n := range counting {
		counting[n] = complex(float32(n), 1)
	}
	for iq := range slices.Chunk(counting, AtOnce) {
		b.Add(iq)
	}
	for n, z := range b.AppendTo(nil, 0, all+10) {
		mayLack := n < all-AtOnce-keep || n >= all
		isRight := z == complex(float64(n), 1) || mayLack && z == 0
		if !isRight {
			t.Fatalf("sample %d is %v", n, z)
		}
	}
}

func TestGapsAndBrokenSamplesAreZeros(t *testing.T) {
	b := New(100)
	b.Add([]complex64{1, 2})
	b.Skip(1)
	b.Add([]complex64{3, complex(float32(math.NaN()), 0), complex(0, float32(math.Inf(1))), 4})
	if got := b.AppendTo(nil, -1, 9); !slices.Equal(got, []complex128{0, 0, 0, 0, 3, 0, 0, 4, 0}) {
		t.Errorf("got %v", got)
	}
}
