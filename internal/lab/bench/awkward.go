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
	return a.runAt(ctx, b, name, 7, 25)
}

func (a awkward) runAt(ctx context.Context, b *Bench, name string, levels ...float64) (Result, error) {
	t := b.newTrial(name, a.traffic, white)
	all, err := t.sweep(ctx, levels, b.scaled(pointSize))
	cell := func(rx receiver) string {
		var parts []string
		for _, outcome := range all[rx] {
			parts = append(parts, outcome.rightAndWrong())
		}
		return strings.Join(parts, "; ")
	}
	return Result{Rows: []Row{{Title: a.title, Fmsd: cell(ours), Multimon: cell(theirs), Sample: thousands(b.scaled(pointSize))}}}, err
}

func awkwardCases() []Case {
	return []Case{
		{"odd-fms-crowded", Awkward, awkward{"Telegrams 0-30 ms apart", crowded}.run},
		{"odd-fms-preamble", Awkward, awkward{"Long preambles", longPreambles}.run},
		{"odd-fms-tones", Awkward, awkward{"Tones alone ±1.5 %", offTones}.run},
		{"odd-fms-loud", Awkward, awkward{"After a loud sound", afterLoudSound(telegrams)}.run},
		{"odd-fms-echo", Awkward, awkward{"An echo", damaged(telegrams, echo(0.001))}.run},
		{"odd-fms-whistle", Awkward, awkward{"A whistle", damaged(telegrams, whistle)}.run},
		{"odd-fms-sparks", Awkward, awkward{"Ignition sparks", damaged(telegrams, sparks)}.run},
		{"odd-fms-collision", Awkward, awkward{"Two at once", collisions}.run},
		{"odd-fms-cut", Awkward, awkward{"Cut off", damaged(telegrams, cutOff(2.0/1200, 30.0/1200))}.run},
		{"odd-fms-hole", Awkward, awkward{"A hole, 0-8 ms", damaged(telegrams, hole(0.008))}.run},
		{"odd-fms-badcrc", Awkward, awkward{"Listed, with a bad CRC", badCRCs}.run},
		{"odd-fms-change", Awkward, awkward{"A new status at once", changesOfStatus}.run},
		{"odd-text-headless", Awkward, awkward{"Text without its start", damaged(texts(1), headless)}.run},
		{"odd-text-hole", Awkward, awkward{"Text with a hole", damaged(texts(1), hole(0.2))}.run},
		{"odd-text-similar", Awkward, awkward{"Corrected text with a hole", similarTexts}.run},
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
