package bench

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fmsd/fms"
	"fmsd/internal/sim"
)

// awkward is traffic that bends or breaks the rules, heard weakly and clearly.
type awkward struct {
	title   string
	traffic traffic
}

func (a awkward) run(ctx context.Context, b *Bench, name string) (Result, error) {
	levels := []float64{7, 25}
	if strings.Contains(name, "zvei") {
		levels[0] = -2
	}
	t := b.newTrial(name, a.traffic, white)
	all, err := t.sweep(ctx, levels, b.scaled(pointSize))
	cell := func(rx receiver) string {
		var parts []string
		for _, outcome := range all[rx] {
			parts = append(parts, fmt.Sprintf("%s, %d wrong", percent(outcome.share()), len(outcome.wrong)))
		}
		return strings.Join(parts, "; ")
	}
	return Result{Rows: []Row{{Title: a.title, Fmsd: cell(ours), Multimon: cell(theirs)}}}, err
}

func awkwardCases() []Case {
	return []Case{
		{"odd-fms-crowded", Awkward, awkward{"Telegrams 0 to 30 ms apart", crowded}.run},
		{"odd-fms-preamble", Awkward, awkward{"Preambles of up to 500 ones", longPreambles}.run},
		{"odd-fms-tones", Awkward, awkward{"Tones up to 1.5 % off, at the right bit rate", offTones}.run},
		{"odd-fms-loud", Awkward, awkward{"Right after a tone or noise 20 dB louder", afterLoudSound(telegrams)}.run},
		{"odd-fms-echo", Awkward, awkward{"An echo of half the amplitude, up to 1 ms late", damaged(telegrams, echo(0.001))}.run},
		{"odd-fms-whistle", Awkward, awkward{"Under a steady tone of half the amplitude", damaged(telegrams, whistle)}.run},
		{"odd-fms-sparks", Awkward, awkward{"Under ignition sparks", damaged(telegrams, sparks)}.run},
		{"odd-fms-collision", Awkward, awkward{"Two telegrams at once, up to 6 dB apart", collisions}.run},
		{"odd-fms-cut", Awkward, awkward{"The last 2 to 30 bits lost", damaged(telegrams, cutOff(2.0/1200, 30.0/1200))}.run},
		{"odd-fms-hole", Awkward, awkward{"A hole of up to 8 ms", damaged(telegrams, hole(0.008))}.run},
		{"odd-fms-slip", Awkward, awkward{"Up to 8 ms of samples dropped", damaged(telegrams, slip(0.008))}.run},
		{"odd-fms-badcrc", Awkward, awkward{"Listed vehicles, sent with one or two bits wrong (no event is right)", badCRCs}.run},
		{"odd-text-hole", Awkward, awkward{"A text with a hole of up to 200 ms", damaged(texts(1), hole(0.2))}.run},
		{"odd-text-similar", Awkward, awkward{"Two texts to one vehicle that differ in a digit, the second with a hole", similarTexts}.run},
		{"odd-zvei-crowded", Awkward, awkward{"Two sequences back to back", backToBack}.run},
		{"odd-zvei-gaps", Awkward, awkward{"Up to 15 ms of silence between the tones", gappedTones}.run},
		{"odd-zvei-loud", Awkward, awkward{"Right after a tone or noise 20 dB louder", afterLoudSound(sequences)}.run},
		{"odd-zvei-echo", Awkward, awkward{"An echo of half the amplitude, up to 30 ms late", damaged(sequences, echo(0.03))}.run},
		{"odd-zvei-whistle", Awkward, awkward{"Under a steady tone of half the amplitude", damaged(sequences, whistle)}.run},
		{"odd-zvei-sparks", Awkward, awkward{"Under ignition sparks", damaged(sequences, sparks)}.run},
		{"odd-zvei-hole", Awkward, awkward{"A hole of up to 70 ms", damaged(sequences, hole(0.07))}.run},
		{"odd-zvei-slip", Awkward, awkward{"Up to 70 ms of samples dropped", damaged(sequences, slip(0.07))}.run},
		{"odd-zvei-count", Awkward, awkward{"Four, six or seven tones (no event is right)", wrongCounts}.run},
		{"odd-zvei-pitch", Awkward, awkward{"3 to 4.5 % off in pitch", farOffPitch}.run},
	}
}

// damage changes the burst that lies in a span of the audio.
type damage func(r *sim.Rand, audio []float32, burst sim.Span)

func damaged(t traffic, d damage) traffic {
	return func(r *sim.Rand, s *scene, n int) error {
		err := t(r, s, n)
		s.pause(r, 0.5, 0.5)
		for _, burst := range s.bursts {
			d(r, s.audio, burst)
		}
		return err
	}
}

func randomLength(r *sim.Rand, minSeconds, maxSeconds float64) int {
	return sim.Samples(r.Between(minSeconds, maxSeconds), rateHz)
}

// around is a burst with some of the pauses beside it.
func around(audio []float32, burst sim.Span) []float32 {
	margin := min(burst.End-burst.Start, sim.Samples(0.3, rateHz))
	return audio[burst.Start-margin : burst.End+margin]
}

func echo(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		sim.Mix(audio[burst.Start+randomLength(r, 0, maxSeconds):], slices.Clone(audio[burst.Start:burst.End]), 0.5)
	}
}

func whistle(r *sim.Rand, audio []float32, burst sim.Span) {
	sim.AddTone(around(audio, burst), r.Between(600, 2800), amplitude/2, 0, rateHz)
}

func sparks(r *sim.Rand, audio []float32, burst sim.Span) {
	x := around(audio, burst)
	period := randomLength(r, 0.005, 0.03)
	for at := r.IntN(period); at < len(x); at += period {
		x[at] += 18 * amplitude
	}
}

func cutOff(minSeconds, maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		clear(audio[burst.End-randomLength(r, minSeconds, maxSeconds) : burst.End])
	}
}

func hole(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		length := randomLength(r, 0, maxSeconds)
		clear(audio[burst.Start+r.IntN(burst.End-burst.Start-length):][:length])
	}
}

// slip is a sound card that loses samples and doesn't say so.
func slip(maxSeconds float64) damage {
	return func(r *sim.Rand, audio []float32, burst sim.Span) {
		length := randomLength(r, 0, maxSeconds)
		rest := audio[burst.Start+r.IntN(burst.End-burst.Start-length) : burst.End]
		clear(rest[copy(rest, rest[length:]):])
	}
}

// afterLoudSound puts a calling tone or a squelch tail up to 20 ms before each burst.
func afterLoudSound(t traffic) traffic {
	return damaged(t, func(r *sim.Rand, audio []float32, burst sim.Span) {
		end := burst.Start - randomLength(r, 0, 0.02)
		loud := audio[end-sim.Samples(0.08, rateHz) : end]
		if r.IntN(2) == 0 {
			sim.AddTone(loud, sim.Pick(r, 1750.0, 2135), 10*amplitude, 0, rateHz)
		} else {
			sim.AddNoise(r, loud, 7*amplitude)
		}
	})
}

var (
	crowded = repeated(func(r *sim.Rand, s *scene) {
		t := randomTelegram(r, fms.ID(r.Uint32()))
		if s.pause(r, 0, 0.03); len(s.sent)%3 == 0 {
			s.pause(r, 0.3, 0.3)
		}
		s.send(telegramContent(t), vehicleRadio.audio(r, t))
	})

	longPreambles = repeated(func(r *sim.Rand, s *scene) {
		sender{ones: 13 + r.IntN(488)}.send(r, s, fms.ID(r.Uint32()))
	})

	offTones = repeated(func(r *sim.Rand, s *scene) {
		sender{ones: 12, toneError: r.Between(-0.015, 0.015)}.send(r, s, fms.ID(r.Uint32()))
	})

	// Either of the two is a right answer; the louder one counts.
	collisions = repeated(func(r *sim.Rand, s *scene) {
		louder := *vehicleRadio.send(r, s, fms.ID(r.Uint32()))
		s.pause(r, 0.06, 0.06)
		other := randomTelegram(r, fms.ID(r.Uint32()))
		start, audio := louder.Start+randomLength(r, -0.05, 0.05), vehicleRadio.audio(r, other)
		sim.Mix(s.audio[start:], audio, amplitude*sim.Gain(r.Between(-6, 0)))
		s.sent = append(s.sent, transmission{telegramContent(other), sim.Span{Start: start, End: start + len(audio)}, 1, true})
	})

	backToBack = repeated(func(r *sim.Rand, s *scene) {
		if len(s.sent)%2 == 0 {
			bosCaller.send(r, s, 1)
			return
		}
		// The same tone twice in a row would be one long tone.
		loop := randomLoop(r)
		for loop[0] == s.sent[len(s.sent)-1].id[4] {
			loop = randomLoop(r)
		}
		s.send(content{id: loop}, bosCaller.audio(r, loop))
	})

	gappedTones = damaged(sequences, func(r *sim.Rand, audio []float32, burst sim.Span) {
		gap := randomLength(r, 0, 0.015)
		for tone := 1; tone < 5; tone++ {
			clear(audio[burst.Start+tone*(burst.End-burst.Start)/5-gap:][:gap])
		}
	})

	wrongCounts = repeated(func(r *sim.Rand, s *scene) {
		tones := (randomLoop(r) + randomLoop(r))[:sim.Pick(r, 4, 6, 7)]
		s.pause(r, 0.7, 1)
		s.send(content{id: tones}, bosCaller.audio(r, tones))
	})

	farOffPitch = repeated(func(r *sim.Rand, s *scene) {
		caller{set: bosCaller.set, pitchError: sim.Pick(r, -1.0, 1) * r.Between(0.03, 0.045)}.send(r, s, 1)
	})
)

func badCRCs(r *sim.Rand, s *scene, n int) error {
	s.fleet = district(r, fleetSize)
	for range n {
		t := randomTelegram(r, sim.Pick(r, s.fleet...))
		word := t.Bits()
		for _, bit := range r.Perm(47)[:1+r.IntN(2)] {
			word ^= 1 << bit
		}
		s.pause(r, 0.13, 0.25)
		s.send(content{id: t.ID.String(), detail: "bad CRC"}, vehicleRadio.word(r, word))
	}
	return nil
}

// similarTexts are a text and its correction. The second must not be mended
// from the first where they differ; it counts only if it comes out whole.
func similarTexts(r *sim.Rand, s *scene, n int) error {
	for i := range n {
		t := fms.Telegram{ID: fms.ID(r.Uint32()), Status: 0xA, Direction: fms.ToVehicle}
		c, number := telegramContent(t), 10+r.IntN(80)
		for second := range 2 {
			c.text = fmt.Sprintf("Türöffnung\nMusterstraße %d\nMusterhausen", number+second)
			audio, err := fms.Encoder{RateHz: rateHz, Amplitude: 1}.Text(t, c.text)
			if err != nil {
				return err
			}
			s.pause(r, 0.3, 0.5)
			s.send(c, audio).uncounted = second == 0
		}
		hole(0.05)(r, s.audio, s.bursts[2*i+1])
	}
	return nil
}
