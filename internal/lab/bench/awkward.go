package bench

import (
	"context"
	"fmt"
	"strings"

	"fmsd/fms"
	"fmsd/internal/lab/sim"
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
		{"odd-fms-change", Awkward, awkward{"A vehicle that changes its status at once, 5 dB weaker", changesOfStatus}.run},
		{"odd-text-headless", Awkward, awkward{"A text whose first 30 to 200 ms are lost", damaged(texts(1), headless)}.run},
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
		{"odd-zvei-nosignal", Awkward, awkward{"A loop with no signal, then a tune, a siren, data or a held DTMF key", thenOtherSound}.run},
		{"odd-zvei-count", Awkward, awkward{"Four, six or seven tones (no event is right)", wrongCounts}.run},
		{"odd-zvei-pitch", Awkward, awkward{"3 to 4.5 % off in pitch", farOffPitch}.run},
	}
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

	// The second telegram comes where a repeat would, and must not be taken for one.
	changesOfStatus = repeated(func(r *sim.Rand, s *scene) {
		t := fms.Telegram{ID: fms.ID(r.Uint32()), Status: uint8(1 + r.IntN(8))}
		s.pause(r, 0.13, 0.25)
		s.send(telegramContent(t), vehicleRadio.audio(r, t)).uncounted = true
		t.Status = 1 + (t.Status+uint8(r.IntN(7)))%8
		s.pause(r, 0.56, 0.59)
		weak := s.send(telegramContent(t), vehicleRadio.audio(r, t))
		sim.Scale(s.audio[weak.Start:], sim.Gain(-5))
	})

	// The DTMF key 1 lies within 3.3 % of the fire signal.
	thenOtherSound = repeated(func(r *sim.Rand, s *scene) {
		bosCaller.send(r, s, 1)
		s.pause(r, alarmPauseSeconds, alarmPauseSeconds)
		other := sim.Silence(3, rateHz)
		if r.IntN(6) == 0 {
			sim.AddTone(other, 697, 0.5, 0, rateHz)
			sim.AddTone(other, 1209, 0.5, 0, rateHz)
		} else {
			copy(other, sim.Pick(r, sim.Interferers()...).Burst(r, rateHz))
		}
		s.sound(other)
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
