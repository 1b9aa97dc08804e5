package bench

import (
	"context"
	"fmt"
	"math"
	"sync"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/sim"
)

// weakCases are those of docs/receiver-iq.md: how weak a signal a stick hears, and what it then gets wrong.
func (b *Bench) weakCases() []Case {
	deviating := func(hz float64, preEmphasis bool) radioPath {
		return func(t *air.Transmission) { t.DeviationHz, t.PreEmphasis = hz, preEmphasis }
	}
	fading := func(t *air.Transmission) { t.FadingHz = 4 }
	// The relay is clear, and the level is the vehicle's at the relay.
	relayed := func(t *air.Transmission) { t.Uplink, t.CNRdB = &air.Uplink{CNRdB: t.CNRdB}, 25 }
	pages := calls(80)

	cases := []Case{
		{"stick-fms", Stick, weakest{traffic: telegrams, n: 1000, fromDB: -3, target: target{0, -2}}.run},
		{"stick-fms-alone", Stick, weakest{traffic: afterQuiet(telegrams), n: 400, fromDB: -3, target: target{0, -2}}.run},
		{"stick-fms-preemphasis", Stick, weakest{traffic: telegrams, path: deviating(2800, true), n: 500, fromDB: -3}.run},
		{"stick-fms-narrow", Stick, weakest{traffic: telegrams, path: deviating(1500, false), n: 500, fromDB: -2}.run},
		{"stick-fms-wide", Stick, weakest{traffic: telegrams, path: deviating(4000, true), n: 500, fromDB: -2}.run},
		{"stick-fms-fading", Stick, weakest{traffic: telegrams, path: fading, n: 500, fromDB: 11}.run},
		{"stick-fms-relay", Stick, weakest{traffic: telegrams, path: relayed, n: 500, fromDB: 4}.run},
		{"stick-fms-acked", Stick, weakest{traffic: acknowledged, n: 250, fromDB: -5}.run},
		{"stick-text", Stick, weakest{traffic: texts(1), n: 250, fromDB: -3}.run},
		{"stick-zvei", Stick, weakest{traffic: sequences, n: 500, fromDB: -6, target: target{-3, -6}}.run},
		{"stick-zvei-preemphasis", Stick, weakest{traffic: sequences, path: deviating(2800, true), n: 250, fromDB: -5}.run},
		{"stick-zvei-narrow", Stick, weakest{traffic: sequences, path: deviating(1500, false), n: 250, fromDB: -5}.run},
		{"stick-zvei-wide", Stick, weakest{traffic: sequences, path: deviating(4000, true), n: 250, fromDB: -3}.run},
		{"stick-zvei-signal", Stick, weakest{traffic: signals, n: 60, fromDB: -7}.run},
		{"stick-pocsag", Stick, weakest{traffic: pages, n: 250, fromDB: -3, target: target{-1, -3}}.run},
		{"stick-pocsag-512", Stick, weakest{traffic: callsAt(512, 80), n: 60, fromDB: -6}.run},
		{"stick-pocsag-2400", Stick, weakest{traffic: callsAt(2400, 80), n: 250, fromDB: 0}.run},

		{"stick-wrong-fms", Stick, tooWeak{traffic: telegrams, levels: steps(-6, -2, 1), n: 4000}.run},
		{"stick-wrong-fleet", Stick, tooWeak{traffic: listedFleet, levels: steps(-7, -4, 1), n: 2000}.run},
		{"stick-wrong-fading", Stick, tooWeak{traffic: telegrams, path: fading, levels: steps(-2, 6, 4), n: 2000}.run},
		{"stick-wrong-acked", Stick, tooWeak{traffic: acknowledged, levels: steps(-8, -6, 1), n: 500}.run},
		{"stick-wrong-text", Stick, tooWeak{traffic: texts(2), levels: steps(-6, -4, 1), n: 250}.run},
		{"stick-wrong-zvei", Stick, tooWeak{traffic: sequences, levels: steps(-9, -7, 1), n: 1000}.run},
		{"stick-wrong-pocsag", Stick, tooWeak{traffic: calls(40), levels: steps(-6, -4, 1), n: 500}.run},
		{"stick-false-acks", Stick, tooWeak{traffic: unanswered, levels: []float64{-6, -3, 0}, n: 500, nothing: true}.run},
		{"stick-false-carriers", Stick, nothingOnAir{30, bareCarrier}.run},
		{"stick-false-speech", Stick, nothingOnAir{30, talk}.run},
		{"stick-false-sounds", Stick, nothingOnAir{120, foreignSound}.run},
	}
	if b.Recordings != "" {
		cases = append(cases, Case{"stick-fms-offair", Stick, weakest{traffic: asSent(offAir(b.Recordings)), n: 480, fromDB: -2}.run})
	}
	for _, filter := range []struct {
		name string
		args []string
		dB   float64 // that it needs less
	}{{"stick-rtlfm", nil, 0}, {"stick-rtlfm-f9", []string{"-F", "9"}, 2}} {
		by := rtlFM(filter.args...)
		cases = append(cases,
			Case{filter.name + "-fms", Stick, weakest{by: by, traffic: telegrams, n: 375, fromDB: 5 - filter.dB}.run},
			Case{filter.name + "-zvei", Stick, weakest{by: by, traffic: sequences, n: 125, fromDB: 1 - filter.dB}.run},
			Case{filter.name + "-pocsag", Stick, weakest{by: by, traffic: pages, n: 100, fromDB: 2 - filter.dB}.run})
	}
	return cases
}

// afterQuiet leaves so much time before each transmission that the radio has stopped handing on the channel.
func afterQuiet(t traffic) traffic {
	return func(r *sim.Rand, s *scene, n int) (err error) {
		for i := 0; i < n && err == nil; i++ {
			s.pause(r, 1.5, 1.6)
			err = t(r, s, 1)
		}
		return err
	}
}

// asSent leaves of each recorded clip what the sender has sent: not the receiver's noise around it, nor its mistuning.
func asSent(clips traffic) traffic {
	return func(r *sim.Rand, s *scene, n int) error {
		err := clips(r, s, n)
		for i, clip := range s.bursts {
			end := clip.End - sim.Samples(0.053, rateHz)
			s.bursts[i] = sim.Span{Start: end - sim.Samples(0.077, rateHz), End: end}
			telegram, mean := s.audio[s.bursts[i].Start:end], 0.0
			for _, x := range telegram {
				mean += float64(x) / float64(len(telegram))
			}
			sim.AddDC(telegram, -mean)
			sim.Clip(telegram, 1.6*amplitude)
		}
		return err
	}
}

// weakest finds the carrier to noise at which 90 % are right.
type weakest struct {
	by      listener // nil means fmsd with a stick
	traffic traffic
	path    radioPath
	n       int
	fromDB  float64 // where the search begins
	target  target
}

func (w weakest) run(ctx context.Context, b *Bench, name string) (Result, error) {
	const share = 0.9
	var last Point
	var all tally
	for dB := w.fromDB; dB >= lowestDB && dB <= highestDB; {
		outcome, err := b.sendOnAir(ctx, name, w, dB)
		if err != nil {
			return Result{}, err
		}
		all.add(outcome)
		now := Point{dB, outcome.share()}
		if dB != w.fromDB && (now.Share < share) != (last.Share < share) {
			dB += (last.DB - dB) * (share - now.Share) / (last.Share - now.Share)
			text := fmt.Sprintf("%s; wrong %s", decibels(dB), all.wrongOfReported())
			return Result{Rows: []Row{w.target.judge(Row{Fmsd: text}, dB, decibels)}}, nil
		}
		last = now
		dB += math.Copysign(1, share-now.Share-1e-9)
	}
	return Result{Rows: []Row{w.target.judge(Row{Fmsd: "never"}, math.Inf(1), decibels)}}, nil
}

// sendOnAir sends w's traffic at one level.
func (b *Bench) sendOnAir(ctx context.Context, name string, w weakest, cnrDB float64) (sum tally, err error) {
	listen := w.by
	if listen == nil {
		listen = ownRadio
	}
	var mu sync.Mutex
	n := b.scaled(w.n)
	err = b.each(ctx, (n+sceneSize-1)/sceneSize, func(i int) error {
		r, s := b.rand(name, i), &scene{}
		if err := w.traffic(r, s, min(sceneSize, n-i*sceneSize)); err != nil {
			return err
		}
		events, err := listen(ctx, b, s, s.onAir(r, w.path, cnrDB))
		mu.Lock()
		defer mu.Unlock()
		sum.add(s.score(events))
		return err
	})
	b.trace("  %s at %s: %d of %d right, %d wrong", name, decibels(cnrDB), sum.right, sum.sent, len(sum.wrong))
	for _, m := range sum.wrong {
		b.trace("  wrong: heard %q (aided %t), sent %q", m.content, m.aided, m.sent)
	}
	return sum, err
}

// tooWeak counts the wrong events among those reported, at levels where many are lost.
type tooWeak struct {
	traffic traffic
	path    radioPath
	levels  []float64
	n       int  // at each level
	nothing bool // none can be right
}

func (w tooWeak) run(ctx context.Context, b *Bench, name string) (Result, error) {
	var all tally
	for i, dB := range w.levels {
		// Other traffic at each level, or one unlucky noise would count at all of them.
		outcome, err := b.sendOnAir(ctx, fmt.Sprint(name, "-", i), weakest{traffic: w.traffic, path: w.path, n: w.n}, dB)
		if err != nil {
			return Result{}, err
		}
		all.add(outcome)
	}
	if w.nothing {
		text := fmt.Sprintf("%d in %s", len(all.wrong), thousands(b.scaled(w.n)*len(w.levels)))
		return Result{Rows: []Row{target{0}.judge(Row{Fmsd: text}, float64(len(all.wrong)), none)}}, nil
	}
	return Result{Rows: []Row{target{0.001}.judge(Row{Fmsd: all.wrongOfReported()}, all.wrongShare(), percent)}}, nil
}

// nothingOnAir sends what holds no event, at any level from unreadable to clear.
// All modes are on and a fleet is listed, which makes fmsd as credulous as it gets.
type nothingOnAir struct {
	minutes int
	send    func(context.Context, *sim.Rand) (air.Transmission, error)
}

func (f nothingOnAir) run(ctx context.Context, b *Bench, name string) (Result, error) {
	events := make([][]heard, b.scaled(f.minutes/falseSceneMinutes))
	err := b.each(ctx, len(events), func(i int) (err error) {
		r := b.rand(name, i)
		sky := air.Scene{Seed: r.Uint64(), Seconds: 60 * falseSceneMinutes}
		for at := 0.0; at < sky.Seconds; at += r.Between(0.05, 0.7) {
			t, err := f.send(ctx, r)
			if err != nil {
				return err
			}
			t = keyed(r, t, r.Between(-8, 6)).At(at)
			sky.Transmissions, at = append(sky.Transmissions, t), t.EndSeconds()
		}
		events[i], err = ownRadio(ctx, b, &scene{fleet: district(r, fleetSize)}, sky)
		return err
	})
	count := 0
	for _, some := range events {
		for _, h := range some {
			count++
			b.trace("  %s: heard %q (aided %t)", name, h.content, h.aided)
		}
	}
	text := fmt.Sprintf("%d in %d min", count, len(events)*falseSceneMinutes)
	return Result{Rows: []Row{target{0}.judge(Row{Fmsd: text}, float64(count), none)}}, err
}

func bareCarrier(_ context.Context, r *sim.Rand) (air.Transmission, error) {
	return air.FM(sim.Silence(r.Between(0, 3), air.AudioRateHz)), nil
}

func talk(ctx context.Context, r *sim.Rand) (air.Transmission, error) {
	return air.Speech(ctx, r.Uint64(), r.Between(5, 15))
}

// foreignSound is, every other time, FFSK like that of FMS.
func foreignSound(_ context.Context, r *sim.Rand) (air.Transmission, error) {
	if r.IntN(2) == 0 {
		return air.FM(sim.FFSK(r.Between(-0.002, 0.002)).Send(r, r.Bits(100+r.IntN(2000)), air.AudioRateHz)), nil
	}
	t := air.FM(sim.Pick(r, sim.Interferers()...).Burst(r, air.AudioRateHz))
	t.DeviationHz = r.Between(1500, 4000)
	return t, nil
}
