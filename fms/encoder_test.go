package fms

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

func TestRoundTrip(t *testing.T) {
	testkit.Seeded(t)
	characters := []rune("ABCXYZabcxyz0123456789 .,:;/-+!?\"'<>=#%&()*_^`$ÄÖÜäöüß§\n")
	rapid.Check(t, func(rt *rapid.T) {
		e := Encoder{
			RateHz:       rapid.OneOf(rapid.SampledFrom([]int{8000, 9600, 11025, 22050, 44100, 48000, 192000}), rapid.IntRange(8000, 50000)).Draw(rt, "rate"),
			Amplitude:    rapid.Float64Range(0.001, 1).Draw(rt, "amplitude"),
			ClockError:   rapid.Float64Range(-0.01, 0.01).Draw(rt, "clock"),
			PreambleOnes: rapid.IntRange(8, 40).Draw(rt, "ones"),
		}
		want := Telegram{
			ID:        ID(rapid.Uint32().Draw(rt, "id")),
			Status:    rapid.Uint8Max(15).Draw(rt, "status"),
			Baustufe:  rapid.Uint8Max(1).Draw(rt, "baustufe"),
			Direction: Direction(rapid.Uint8Max(1).Draw(rt, "direction")),
			TKI:       TKI(rapid.Uint8Max(3).Draw(rt, "tki")),
		}
		text := rapid.StringOfN(rapid.RuneFrom(characters), 1, maxChars, -1).Draw(rt, "text")
		data := rapid.SliceOfN(rapid.Byte(), 1, 100).Draw(rt, "data")
		only := func(x []float32, err error) Message {
			if err != nil {
				rt.Fatal(err)
			}
			got := decodeAll(newDecoder(t, e.RateHz), x)
			if len(got) != 1 || got[0].Incomplete || got[0].Aided || got[0].ID != want.ID {
				rt.Fatalf("got %+v", got)
			}
			return got[0]
		}
		if m := only(e.Telegram(want)); m.Telegram != want {
			rt.Fatalf("got %+v", m)
		}
		if m := only(e.Text(want, text)); m.Text != text || m.Type != TypeText || m.Direction != ToVehicle {
			rt.Fatalf("got %+v", m)
		}
		if m := only(e.Data(want, data)); !slices.Equal(m.Data, append(data, make([]byte, -len(data)&3)...)) || m.Type != TypeData {
			rt.Fatalf("got %+v", m)
		}
	})
}

func TestMultimonReadsTheEncoder(t *testing.T) {
	const rate, count, copies = 22050, 30, 4
	r := sim.NewRand(1)
	var raw []byte
	var want []string
	for range count {
		telegram := randomTelegram(r)
		want = append(want, fmt.Sprintf("FMS: %012x", telegram.Bits()))
		x, err := Encoder{RateHz: rate}.Telegram(telegram)
		if err != nil {
			t.Fatal(err)
		}
		// multimon-ng misses some even of perfect telegrams, by how they meet its bit clock.
		for range copies {
			for _, v := range slices.Concat(make([]float32, 2000+r.IntN(100)), x, make([]float32, 2000)) {
				raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(v*math.MaxInt16)))
			}
		}
	}
	lines := strings.Split(testkit.Multimon(t, raw, "-q", "-a", "FMSFSK"), "\n")
	for _, start := range want {
		if !slices.ContainsFunc(lines, func(l string) bool { return strings.HasPrefix(l, start) && strings.Contains(l, "CRC correct") }) {
			t.Errorf("no line begins with %q", start)
		}
	}
}

func TestEncoderRefusesWhatCannotBeSent(t *testing.T) {
	e := Encoder{RateHz: 8000}
	failure := func(_ []float32, err error) error { return err }
	for want, err := range map[string]error{
		"sample rate":    failure(Encoder{}.Telegram(testTelegram)),
		"amplitude":      failure(Encoder{RateHz: 8000, Amplitude: math.NaN()}.Telegram(testTelegram)),
		"clock error":    failure(Encoder{RateHz: 8000, ClockError: -1}.Telegram(testTelegram)),
		"preamble":       failure(Encoder{RateHz: 8000, PreambleOnes: -1}.Telegram(testTelegram)),
		"status 16":      failure(e.Telegram(Telegram{Status: 16})),
		"Baustufe":       failure(e.Telegram(Telegram{Baustufe: 2})),
		"direction 2":    failure(e.Telegram(Telegram{Direction: 2})),
		"TKI 4":          failure(e.Telegram(Telegram{TKI: 4})),
		"has 0 char":     failure(e.Text(testTelegram, "")),
		"100 characters": failure(e.Text(testTelegram, strings.Repeat("ä", 100))),
		"'€'":            failure(e.Text(testTelegram, "5 €")),
		"'@'":            failure(e.Text(testTelegram, "a@b")),
		"101 bytes":      failure(e.Data(testTelegram, make([]byte, 101))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
