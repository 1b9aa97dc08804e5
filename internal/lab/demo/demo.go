// Package demo is the radio traffic of an invented district. It makes audio
// only: what becomes of it is up to the real pipeline.
package demo

import (
	"context"
	_ "embed"
	"fmt"
	"strings"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/traffic"
)

// District is the list of the district's vehicles and loops.
//
//go:embed district.csv
var District []byte

var (
	//go:embed past.txt
	pastScript string
	//go:embed live.txt
	liveScript string
)

// Format is that of the demo's audio.
var Format = audio.Format{RateHz: 22050, Channels: 1}

const (
	amplitude = 0.25
	// With no carrier, an open squelch is louder than any telegram.
	squelchRMS = 0.22
	// A transmitter is keyed for this long before it sends, in seconds.
	carrierLead = 0.06
	ackDelay    = 0.3
	// The past ends this long before the demo begins.
	pastEnds = 3 * time.Minute
)

type cue struct {
	at          time.Duration
	description string
}

func parse(script string) (cues []cue, err error) {
	for line := range strings.Lines(script) {
		when, description, _ := strings.Cut(strings.TrimSpace(line), " ")
		if when == "" || when == "#" {
			continue
		}
		at, err := time.ParseDuration(when)
		if err != nil {
			return nil, fmt.Errorf("the demo's script: %w", err)
		}
		cues = append(cues, cue{at, strings.TrimSpace(description)})
	}
	return cues, nil
}

// air is the channel as a receiver with an open squelch hears it.
type air struct{ random *sim.Rand }

func (a air) idle(seconds float64) []float32 {
	return sim.Noise(a.random, sim.Samples(seconds, Format.RateHz), squelchRMS)
}

// exchange returns a transmission, and the dispatcher's acknowledgement if it is a status.
func (a air) exchange(description string) ([]float32, error) {
	part, err := traffic.Sender{RateHz: Format.RateHz, Amplitude: amplitude}.Send(description)
	if err != nil || part.Samples == nil {
		return a.idle(part.Pause.Seconds()), err
	}
	keyed := append(sim.Silence(carrierLead, Format.RateHz), part.Samples...)
	keyed = append(keyed, sim.Silence(carrierLead/3, Format.RateHz)...)
	sim.AddNoise(a.random, keyed, sim.NoiseRMS(amplitude, a.random.Between(11, 24), Format.RateHz))
	keyed = append(keyed, a.idle(ackDelay)...)
	if id, status, _ := strings.Cut(description, " "); len(status) == 1 {
		ack, err := a.exchange(id + " ack")
		return append(keyed, ack...), err
	}
	return keyed, nil
}

// Past decodes an incident that has just ended, for the review to show.
func Past(options pipeline.Options) ([]event.Event, error) {
	cues, err := parse(pastScript)
	if err != nil {
		return nil, err
	}
	var events []event.Event
	channel, began := air{sim.NewRand(1)}, clock.Now().Add(-pastEnds-cues[len(cues)-1].at)
	options.RateHz, options.Channels = Format.RateHz, Format.Channels
	for _, c := range cues {
		samples, err := channel.exchange(c.description)
		if err != nil {
			return nil, err
		}
		options.Start = began.Add(c.at)
		p, err := pipeline.New(options)
		if err != nil {
			return nil, err
		}
		events = append(events, p.Process(samples)...)
		events = append(events, p.Flush()...)
	}
	return events, nil
}

// Play hands out the live traffic in real time, until ctx ends.
func Play(ctx context.Context, hear func([]float32)) error {
	const buffer = 20 * time.Millisecond
	cues, err := parse(liveScript)
	if err != nil {
		return err
	}
	channel, began, played := air{sim.NewRand(2)}, time.Now(), time.Duration(0)
	play := func(samples []float32) {
		for len(samples) > 0 && ctx.Err() == nil {
			n := min(len(samples), sim.Samples(buffer.Seconds(), Format.RateHz))
			played += time.Duration(n) * time.Second / time.Duration(Format.RateHz)
			time.Sleep(time.Until(began.Add(played)))
			hear(samples[:n])
			samples = samples[n:]
		}
	}
	for ctx.Err() == nil {
		round := played
		for _, c := range cues {
			samples, err := channel.exchange(c.description)
			if err != nil || ctx.Err() != nil {
				return err
			}
			play(channel.idle(max(round+c.at-played, 0).Seconds()))
			play(samples)
		}
	}
	return nil
}
