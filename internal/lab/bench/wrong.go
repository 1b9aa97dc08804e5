package bench

import (
	"context"
	"fmt"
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
	all, err := b.newTrial(name, s.traffic, s.channel).sweep(ctx, s.levels, b.scaled(2*pointSize))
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
	row := Row{Title: s.title}
	row.Multimon, _ = shares(theirs)
	text, lowest := shares(ours)
	row.Fmsd = text
	if s.required > 0 {
		row = target{-s.required}.judge(row, -lowest, func(v float64) string { return percent(-v) })
	}
	return Result{Rows: []Row{row}}, nil
}

// wrongEvents finds the level at which most events are wrong.
type wrongEvents struct {
	title    string
	traffic  traffic
	channel  channel
	levels   []float64
	points   int // the size of each point, in units of pointSize
	target   target
	alone    bool // multimon-ng has no such function
	onlyBent bool // count only strangers that were taken for a listed vehicle
}

// multimonLevels are where multimon-ng errs most; fmsd's lie lower.
var multimonLevels = []float64{4, 6, 8, 10, 12}

func (w wrongEvents) run(ctx context.Context, b *Bench, name string) (Result, error) {
	t := b.newTrial(name, w.traffic, w.channel)
	worst := func(rx receiver, levels []float64, n int) (string, float64, error) {
		var sum, worst tally
		var worstDB float64
		for _, dB := range levels {
			tallies, err := t.point(ctx, dB, b.scaled(n), rx)
			if err != nil {
				return "", 0, err
			}
			outcome := tallies[rx]
			outcome.wrong = slices.DeleteFunc(outcome.wrong, func(m mistake) bool { return w.onlyBent && !m.bent })
			if sum.add(outcome); len(outcome.wrong) > len(worst.wrong) {
				worst, worstDB = outcome, dB
			}
		}
		counts := fmt.Sprintf("(%s wrong, %s right, %s sent)", thousands(len(sum.wrong)), thousands(sum.right), thousands(sum.sent))
		if len(sum.wrong) == 0 {
			return "none " + counts, 0, nil
		}
		return fmt.Sprintf("%s at %s %s", percent(worst.wrongShare()), decibels(worstDB), counts), worst.wrongShare(), nil
	}
	text, share, err := worst(ours, w.levels, w.points*pointSize)
	if err != nil {
		return Result{}, err
	}
	format := percent
	if slices.Equal(w.target, target{0}) {
		format = none
	}
	row := w.target.judge(Row{Title: w.title, Fmsd: text}, share, format)
	if b.Multimon != "" && !w.alone {
		row.Multimon, _, err = worst(theirs, multimonLevels, pointSize)
	}
	return Result{Rows: []Row{row}}, err
}
