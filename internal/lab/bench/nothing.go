package bench

import (
	"context"
	"fmt"

	"fmsd/internal/lab/sim"
)

// falseEvents plays hours of audio that holds nothing to be found. fmsd has a
// listed fleet, which makes it as credulous as it gets.
type falseEvents struct {
	title   string
	minutes int
	sound   sound
}

// sound makes audio that holds nothing.
type sound func(ctx context.Context, r *sim.Rand, seconds float64) ([]float32, error)

const (
	falseSceneMinutes = 2
	// multimon-ng gets only the first hours of a long case, which settle its count.
	multimonMaxScenes = 10 * 60 / falseSceneMinutes
)

func (f falseEvents) run(ctx context.Context, b *Bench, name string) (Result, error) {
	scenes := make([]map[receiver]tally, b.scaled(f.minutes/falseSceneMinutes))
	err := b.each(ctx, len(scenes), func(i int) error {
		r := b.rand(name, i)
		audio, err := f.sound(ctx, r, 60*falseSceneMinutes)
		if err != nil {
			return err
		}
		to := b.receivers()
		if i >= b.scaled(multimonMaxScenes) {
			to = []receiver{ours}
		}
		scenes[i], err = b.play(ctx, fmt.Sprintf("%s_%d", name, i), &scene{audio: audio, fleet: district(r, fleetSize)}, 0, to...)
		return err
	})
	count := func(rx receiver) (text string, events int) {
		minutes := 0
		for _, tallies := range scenes {
			if t, ok := tallies[rx]; ok {
				minutes += falseSceneMinutes
				events += len(t.wrong)
			}
		}
		if minutes == 0 {
			return "", 0
		}
		length := fmt.Sprintf("%d min", minutes)
		if minutes%60 == 0 {
			length = fmt.Sprintf("%d h", minutes/60)
		}
		if events == 0 {
			return "none in " + length, 0
		}
		return thousands(events) + " in " + length, events
	}
	text, events := count(ours)
	row := target{0}.judge(Row{Title: f.title, Fmsd: text}, float64(events), none)
	row.Multimon, _ = count(theirs)
	return Result{Rows: []Row{row}}, err
}

func whiteNoise(_ context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
	return sim.Noise(r, sim.Samples(seconds, rateHz), 0.2), nil
}

// squelchNoise is a receiver on an idle channel, where carriers without sound
// come and go.
func squelchNoise(_ context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
	audio := sim.Silence(seconds, rateHz)
	var keyed []sim.Span
	for at := 0; at < len(audio); at += r.IntN(2 * rateHz) {
		keyed = append(keyed, sim.Span{Start: at, End: at + r.IntN(rateHz/2)})
		at = keyed[len(keyed)-1].End
	}
	audio = sim.FM{RateHz: rateHz, Peak: 0.2, CNRdB: r.Between(0, 20)}.Receive(r, audio, keyed...)
	colour(r, audio)
	return audio, nil
}

func interference(in sim.Interferer) sound {
	return func(_ context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
		return roughen(r, in.Play(r, seconds, 3*amplitude, rateHz)), nil
	}
}

func speech(ctx context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
	audio, err := sim.Speech(ctx, r, seconds, rateHz)
	sim.Scale(audio, 6*amplitude)
	return roughen(r, audio), err
}

// roughen gives a scene its own reception, from barely audible to clean: noise
// can hide what tells a foreign sound from a real transmission.
func roughen(r *sim.Rand, audio []float32) []float32 {
	sim.AddNoise(r, audio, sim.NoiseRMS(amplitude, sim.Pick(r, -6.0, -3, 0, 3, 6, 12, 20, 40), rateHz))
	colour(r, audio)
	return audio
}

// colour sends one scene in three through a loudspeaker output.
func colour(r *sim.Rand, audio []float32) {
	if r.IntN(3) == 0 {
		sim.DeEmphasis(audio, rateHz)
		sim.VoiceBand(audio, rateHz)
	}
}
