package zvei

import (
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/testkit"
)

func TestRecordings(t *testing.T) {
	for _, name := range testkit.Recordings(t) {
		t.Run(name, func(t *testing.T) {
			x, rateHz := recording(t, name)
			got := decodeAll(x, rateHz)

			var want, signals []string
			for _, truth := range testkit.Truth(t, name) {
				if truth.Kind != "zvei" {
					continue
				}
				if i := len(want); i < len(got) {
					if offset := float64(got[i].Start) / float64(rateHz); math.Abs(offset-truth.Offset) > 0.011 {
						t.Errorf("alarm %d starts at %.3f s, want %.3f s", i, offset, truth.Offset)
					}
				}
				want = append(want, truth.ID)
				signals = append(signals, truth.ID+" pager")
			}
			want = append(want, slices.Compact(signals)...)
			if !slices.Equal(summary(got), want) {
				t.Errorf("got %q, want %q", summary(got), want)
			}
		})
	}
}

func TestBufferSizeMakesNoDifference(t *testing.T) {
	x, rateHz := recording(t, "zvei-two-loops.wav")
	want := decodeAll(x, rateHz)
	for _, size := range []int{1, 7, 48, 441, 4096, 100000} {
		d := must(NewDecoder(rateHz))
		var got []Message
		for buffer := range slices.Chunk(x, size) {
			got = append(got, d.Decode(buffer)...)
		}
		if got = append(got, d.Flush()...); len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("buffers of %d: got %v, want %v", size, got, want)
		}
	}
}
