package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

const (
	pointSize = 1000 // transmissions at each level
	sceneSize = 125  // transmissions that one receiver hears, from a cold start
)

// receiver is one of the two contestants.
type receiver string

const (
	ours   receiver = "fmsd"
	theirs receiver = "multimon-ng"
)

// receivers lists those that take part.
func (b *Bench) receivers() []receiver {
	if b.Multimon == "" {
		return []receiver{ours}
	}
	return []receiver{ours, theirs}
}

// play gives a scene to the receivers, and scores what each hears.
func (b *Bench) play(ctx context.Context, label string, s *scene, buffer int, to ...receiver) (map[receiver]tally, error) {
	pcm := quantise(s.audio)
	tallies := map[receiver]tally{}
	for _, rx := range to {
		var events []heard
		var err error
		if rx == ours {
			events, err = hearFmsd(s, buffer)
		} else {
			events, err = b.hearMultimon(ctx, s, pcm)
		}
		if err != nil {
			return nil, err
		}
		tallies[rx] = s.score(events)
	}
	return tallies, b.reportMistakes(label, pcm, tallies[ours].wrong)
}

func (b *Bench) reportMistakes(label string, pcm []byte, mistakes []mistake) error {
	for _, m := range mistakes {
		b.trace("  wrong in %s at %.3f s: heard %q (aided %t), sent %q", label, float64(m.at)/rateHz, m.content, m.aided, m.sent)
		if b.KeepDir == "" {
			continue
		}
		const margin = 3 * rateHz
		clip := pcm[2*max(m.at-margin, 0) : min(2*(m.at+margin), len(pcm))]
		if err := os.WriteFile(filepath.Join(b.KeepDir, fmt.Sprintf("%s-%s.raw", label, m.id)), clip, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// trial is one kind of traffic on one kind of channel. It remembers the scenes
// that it has played.
type trial struct {
	*Bench
	name    string
	traffic traffic
	channel channel
	buffer  int // samples given to fmsd at a time; 0 means the usual

	mu     sync.Mutex
	played map[take]tally
}

type take struct {
	rx          receiver
	dB          float64
	scene, size int
}

func (b *Bench) newTrial(name string, t traffic, c channel) *trial {
	return &trial{Bench: b, name: name, traffic: t, channel: c, played: map[take]tally{}}
}

func (t *trial) scene(ctx context.Context, index, size int, dB float64) (*scene, error) {
	r, s := t.rand(t.name, index), &scene{}
	if err := t.traffic(r, s, size); err != nil {
		return nil, err
	}
	s.pause(r, 1, 1)
	return s, t.channel(ctx, r, s, dB)
}

// point sends n transmissions at a level.
func (t *trial) point(ctx context.Context, dB float64, n int, to ...receiver) (map[receiver]tally, error) {
	scenes := (n + sceneSize - 1) / sceneSize
	takeOf := func(rx receiver, i int) take { return take{rx, dB, i, min(sceneSize, n-i*sceneSize)} }
	err := t.each(ctx, scenes, func(i int) error {
		t.mu.Lock()
		missing := slices.DeleteFunc(slices.Clone(to), func(rx receiver) bool { return t.played[takeOf(rx, i)].sent > 0 })
		t.mu.Unlock()
		if len(missing) == 0 {
			return nil
		}
		s, err := t.scene(ctx, i, takeOf(ours, i).size, dB)
		if err != nil {
			return err
		}
		tallies, err := t.play(ctx, fmt.Sprintf("%s_%gdB_%d", t.name, dB, i), s, t.buffer, missing...)
		t.mu.Lock()
		defer t.mu.Unlock()
		for rx, outcome := range tallies {
			t.played[takeOf(rx, i)] = outcome
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	sums := map[receiver]tally{}
	for _, rx := range to {
		var sum tally
		for i := range scenes {
			sum.add(t.played[takeOf(rx, i)])
		}
		sums[rx] = sum
		t.trace("  %s, %s at %s: %d of %d right, %d wrong", t.name, rx, decibels(dB), sum.right, sum.sent, len(sum.wrong))
	}
	return sums, nil
}

// sweep measures a point at each level, for all receivers.
func (t *trial) sweep(ctx context.Context, levels []float64, n int) (map[receiver][]tally, error) {
	all := map[receiver][]tally{}
	for _, dB := range levels {
		tallies, err := t.point(ctx, dB, n, t.receivers()...)
		if err != nil {
			return nil, err
		}
		for rx, outcome := range tallies {
			all[rx] = append(all[rx], outcome)
		}
	}
	return all, nil
}

// steps returns the levels from low to high.
func steps(low, high, step float64) []float64 {
	var levels []float64
	for dB := low; dB <= high; dB += step {
		levels = append(levels, dB)
	}
	return levels
}
