package radio_test

import (
	"fmt"
	"slices"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/air"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
	"fmsd/internal/radio/demod"
)

const (
	channelHz = 86_435_000
	status    = "62654519 status 3"
	loop      = "51234 once"
	page      = "1234567 text Brand 2, Lindenweg 12, Musterdorf"
)

var narrow = band.Band{CenterHz: channelHz - 50_000, RateHz: 256_000}

func cheap(b band.Band, ppm float64) air.Stick {
	stick := air.Cheap(float64(b.CenterHz), b.RateHz)
	stick.PPM = ppm
	return stick
}

func scene(seed int, all ...air.Transmission) air.Scene {
	return air.Scene{Seed: uint64(seed), Transmissions: all}
}

func record(s air.Scene, stick air.Stick) []byte { return air.CU8.Append(nil, s.Record(stick)) }

func oneChannel(b band.Band) radio.Options {
	return radio.Options{Band: b, Format: radio.CU8, ChannelsHz: []int64{channelHz}}
}

func open(t testing.TB, options radio.Options) *radio.Radio {
	t.Helper()
	r, err := radio.New(options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// heard is all that a radio has handed on for one channel.
type heard struct {
	iq        []complex64 // zeros where it was skipped
	stretches [][2]int
	open      bool
}

func (h *heard) add(p radio.Piece) {
	h.iq = append(h.iq, make([]complex64, p.Skipped)...)
	if len(p.IQ) > 0 {
		if !h.open {
			h.stretches = append(h.stretches, [2]int{len(h.iq)})
		}
		h.iq, h.open = append(h.iq, p.IQ...), true
		h.stretches[len(h.stretches)-1][1] = len(h.iq)
	}
	h.open = h.open && !p.End
}

// covers reports whether one stretch holds all between two times.
func (h *heard) covers(from, to float64) bool {
	return slices.ContainsFunc(h.stretches, func(s [2]int) bool {
		return float64(s[0]) <= from*radio.ChannelRate && float64(s[1]) >= to*radio.ChannelRate
	})
}

func (h *heard) decodedShare() float64 {
	var samples int
	for _, s := range h.stretches {
		samples += s[1] - s[0]
	}
	return float64(samples) / float64(len(h.iq))
}

// events returns the identifiers that the decoders find.
func (h *heard) events(t testing.TB) (ids []string) {
	t.Helper()
	d, err := demod.New(radio.ChannelRate)
	if err != nil {
		t.Fatal(err)
	}
	decode := config.Default().Decode
	decode.Modes = []string{"fms", "zvei", "pocsag1200"}
	p, err := pipeline.New(pipeline.Options{RateHz: radio.ChannelRate, Channels: 1, Decode: decode})
	if err != nil {
		t.Fatal(err)
	}
	note := func(events []event.Event) {
		for _, e := range events {
			ids = append(ids, e.ID)
		}
	}
	for _, s := range h.stretches {
		note(p.Process(d.Process(h.iq[s[0]:s[1]]).Voice))
		note(p.Process(d.Flush().Voice))
		note(p.Flush())
	}
	return ids
}

// listen runs a whole recording through a new radio.
func listen(t testing.TB, options radio.Options, raw []byte) (*radio.Radio, []heard) {
	t.Helper()
	r := open(t, options)
	channels := make([]heard, len(options.ChannelsHz))
	collect(channels, r.Process(raw))
	collect(channels, r.Flush())
	return r, channels
}

func collect(channels []heard, pieces []radio.Piece) {
	for _, p := range pieces {
		channels[p.Channel].add(p)
	}
}

func idOf(description string) (id string) {
	_, _ = fmt.Sscan(description, &id)
	return id
}
