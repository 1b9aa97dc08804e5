package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// strong finds the lowest share of right transmissions among good signals.
type strong struct {
	title    string
	traffic  traffic
	channel  channel
	levels   []float64
	required float64 // share; 0 means no target
}

func (s strong) run(ctx context.Context, b *Bench, name string) (Result, error) {
	all, err := b.newTrial(name, s.traffic, s.channel).sweep(ctx, s.levels, b.scaled(pointSize))
	if err != nil {
		return Result{}, err
	}
	shares := func(rx receiver) (text string, lowest float64) {
		if len(all[rx]) == 0 {
			return "", 0
		}
		lowest, highest := 1.0, 0.0
		for _, t := range all[rx] {
			lowest, highest = min(lowest, t.share()), max(highest, t.share())
		}
		if lowest == highest {
			return percent(lowest), lowest
		}
		return percent(lowest) + " to " + percent(highest), lowest
	}
	row := Row{Title: s.title, Sample: thousands(b.scaled(pointSize))}
	row.Multimon, _ = shares(theirs)
	text, lowest := shares(ours)
	row.Fmsd = text
	if s.required > 0 {
		row = target{-s.required}.judge(row, -lowest, func(v float64) string { return percent(-v) })
	}
	return Result{Rows: []Row{row}}, nil
}

// wrongEvents counts the wrong events among those reported, over all levels and at the worst.
type wrongEvents struct {
	title       string
	traffic     traffic
	channel     channel
	levels      []float64
	points      int // the size of each point, in units of pointSize
	target      target
	theirLevels []float64 // nil means multimonLevels
	alone       bool      // multimon-ng has no such function
	onlyBent    bool      // count only strangers that were taken for a listed vehicle
	ofSent      bool      // none can be right, so a share of those reported would say nothing
}

// multimonLevels are where multimon-ng errs most; fmsd's lie lower.
var multimonLevels = []float64{4, 6, 8, 10, 12}

func (w wrongEvents) run(ctx context.Context, b *Bench, name string) (Result, error) {
	t := b.newTrial(name, w.traffic, w.channel)
	text, share, err := w.count(ctx, t, ours, w.levels, w.points*pointSize)
	if err != nil {
		return Result{}, err
	}
	format := percent
	if slices.Equal(w.target, target{0}) {
		format = none
	}
	row := w.target.judge(Row{Title: w.title, Fmsd: text}, share, format)
	if w.theirLevels == nil {
		w.theirLevels = multimonLevels
	}
	if b.Multimon != "" && !w.alone {
		row.Multimon, _, err = w.count(ctx, t, theirs, w.theirLevels, pointSize)
	}
	return Result{Rows: []Row{row}}, err
}

// count returns a cell, and the share to hold against a target: that of all
// levels together, or of one that is worse beyond chance.
func (w wrongEvents) count(ctx context.Context, t *trial, rx receiver, levels []float64, n int) (string, float64, error) {
	var sum, worst tally
	var proven float64
	for _, dB := range levels {
		tallies, err := t.point(ctx, dB, t.scaled(n), rx)
		if err != nil {
			return "", 0, err
		}
		outcome := tallies[rx]
		outcome.wrong = slices.DeleteFunc(outcome.wrong, func(m mistake) bool { return w.onlyBent && !m.bent })
		if sum.add(outcome); outcome.wrongShare() > worst.wrongShare() {
			worst = outcome
		}
		proven = max(proven, leastShare(len(outcome.wrong), outcome.reported))
	}
	if w.ofSent {
		return thousands(len(sum.wrong)) + " of " + thousands(sum.sent) + " sent", float64(len(sum.wrong)) / float64(sum.sent), nil
	}
	text := sum.wrongOfReported()
	if len(sum.wrong) > 0 {
		text = fmt.Sprintf("%s (%s)", percent(sum.wrongShare()), text)
	}
	if len(sum.wrong) > 0 && len(levels) > 1 {
		text += ", worst " + worst.wrongOfReported()
	}
	return text, max(sum.wrongShare(), proven), nil
}

// leastShare is the lower end of the 95 % confidence interval of a rare
// outcome's share, by Byar's approximation to the Poisson distribution.
func leastShare(count, of int) float64 {
	if count == 0 {
		return 0
	}
	k := float64(count)
	return k * math.Pow(1-1/(9*k)-1.96/(3*math.Sqrt(k)), 3) / float64(of)
}
