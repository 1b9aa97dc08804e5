package fms

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"testing"

	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func readRecording(tb testing.TB, name string) (samples []float32, rateHz int) {
	tb.Helper()
	file, err := audio.Open(context.Background(), testkit.Recording(tb, name), audio.Format{})
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	buffer := make([]float32, 1<<16)
	for {
		n, err := file.Read(buffer)
		samples = append(samples, buffer[:n]...)
		if errors.Is(err, io.EOF) {
			return samples, file.Format().RateHz
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
}

func newDecoder(tb testing.TB, rateHz int) *Decoder {
	tb.Helper()
	d, err := NewDecoder(rateHz)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func decodeAll(d *Decoder, samples []float32) []Message {
	return append(d.Decode(samples), d.Flush()...)
}

func fmsTruth(tb testing.TB, name string) []testkit.Transmission {
	return slices.DeleteFunc(testkit.Truth(tb, name), func(t testkit.Transmission) bool { return t.Kind != "fms" })
}

func isTransmission(m Message, rateHz int, want testkit.Transmission) bool {
	return m.ID.String() == want.ID && fmt.Sprintf("%X", m.Status) == want.Status && m.Direction.String() == want.Direction &&
		int(m.Baustufe) == want.Baustufe && m.TKI.String() == want.TKI && m.Text == want.Text && !m.Incomplete &&
		math.Abs(float64(m.Start)/float64(rateHz)-want.Offset) < 0.015
}

func TestRecordingsGiveExactlyTheirTruth(t *testing.T) {
	for _, name := range testkit.Recordings(t) {
		samples, rate := readRecording(t, name)
		got, want := decodeAll(newDecoder(t, rate), samples), fmsTruth(t, name)
		if !slices.EqualFunc(got, want, func(m Message, w testkit.Transmission) bool { return isTransmission(m, rate, w) && !m.Aided }) {
			t.Errorf("%s gave\n%+v, want\n%+v", name, got, want)
		}
	}
}

func TestBuffersDoNotMatter(t *testing.T) {
	testkit.Slow(t)
	r := sim.NewRand(1)
	for _, name := range testkit.Recordings(t) {
		samples, rate := readRecording(t, name)
		sim.AddNoise(r, samples, 0.3) // so that many decisions are close
		whole := newDecoder(t, rate)
		want := decodeAll(whole, samples)
		for _, largest := range []int{1, 100, 30000} {
			d := newDecoder(t, rate)
			var got []Message
			for rest := samples; len(rest) > 0; {
				n := min(1+r.IntN(largest), len(rest))
				got, rest = append(got, d.Decode(rest[:n])...), rest[n:]
			}
			got = append(got, d.Flush()...)
			if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(d.Rejections(), whole.Rejections()) {
				t.Errorf("%s in buffers of up to %d gave\n%+v %v, want\n%+v %v", name, largest, got, d.Rejections(), want, whole.Rejections())
			}
		}
	}
}
