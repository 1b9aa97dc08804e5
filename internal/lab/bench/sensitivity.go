package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
)

// Searches stay between these levels. A receiver that fails at the upper one
// never gets there.
const (
	lowestDB  = -16
	highestDB = 32
)

// sensitivity finds the level at which 90 % of the transmissions are right.
type sensitivity struct {
	title   string
	traffic traffic
	channel channel // nil means white noise
	target  target
	share   float64   // 0 means 90 %
	curve   []float64 // levels to measure for a plot
	half    bool      // a second row gives the level for 50 %
	alone   bool      // multimon-ng has no such function
}

func (s sensitivity) run(ctx context.Context, b *Bench, name string) (Result, error) {
	if s.channel == nil {
		s.channel = white
	}
	t := b.newTrial(name, s.traffic, s.channel)
	var result Result
	tallies, err := t.sweep(ctx, s.curve, b.scaled(pointSize))
	if err != nil {
		return result, err
	}
	receivers := b.receivers()
	if s.alone {
		receivers = []receiver{ours}
	}
	for _, rx := range receivers {
		if len(s.curve) > 0 {
			curve := Curve{Receiver: string(rx)}
			for i, outcome := range tallies[rx] {
				curve.Points = append(curve.Points, Point{s.curve[i], outcome.share()})
			}
			result.Curves = append(result.Curves, curve)
		}
	}
	row, dB, err := t.levelFor(ctx, s.title, cmp.Or(s.share, 0.9), receivers)
	result.Rows = []Row{s.target.judge(row, dB, decibels)}
	if s.half && err == nil {
		row, _, err = t.levelFor(ctx, "The same, for 50 %", 0.5, receivers)
		result.Rows = append(result.Rows, row)
	}
	return result, err
}

// levelFor finds the level at which each receiver gets a share right, and returns fmsd's too.
func (t *trial) levelFor(ctx context.Context, title string, share float64, receivers []receiver) (row Row, oursDB float64, err error) {
	n := t.scaled(pointSize)
	row = Row{Title: title, Sample: thousands(n)}
	for _, rx := range receivers {
		dB, text, err := threshold(share, n, func(dB float64, n int) (float64, error) {
			tallies, err := t.point(ctx, dB, n, rx)
			return tallies[rx].share(), err
		})
		if err != nil {
			return row, 0, err
		}
		if rx == theirs {
			row.Multimon = text
		} else {
			row.Fmsd, oursDB = text, dB
		}
	}
	return row, oursDB, nil
}

// threshold returns the level at which measure reaches a share, to a tenth of a
// decibel. Small samples find the place by halving; the figure itself lies on
// the line between two points of n transmissions, 1 dB apart.
func threshold(share float64, n int, measure func(dB float64, n int) (float64, error)) (float64, string, error) {
	const probeSize = 40
	low, high := float64(lowestDB), float64(highestDB)
	for high-low > 1 {
		middle := math.Floor((low + high) / 2)
		got, err := measure(middle, min(n, probeSize))
		if err != nil {
			return 0, "", err
		}
		if got >= share {
			high = middle
		} else {
			low = middle
		}
	}
	for dB := high; ; {
		above, err := measure(dB, n)
		if err != nil {
			return 0, "", err
		}
		if above < share && dB == highestDB {
			return math.Inf(1), fmt.Sprintf("never (%.0f %%)", math.Floor(100*above)), nil
		}
		if above < share {
			dB++
			continue
		}
		below, err := measure(dB-1, n)
		if err != nil {
			return 0, "", err
		}
		if below < share {
			dB = math.Round(10*(dB-(above-share)/(above-below))) / 10
			return dB, decibels(dB), nil
		}
		if dB--; dB == lowestDB {
			return dB, "below " + decibels(dB), nil
		}
	}
}
