package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/lab/air"
	"fmsd/internal/radio/band"
)

const stickTelegram = "62654519 status 3"

// firsts is many short recordings of one channel. fmsd decode starts afresh with each, as after a start of the daemon.
type firsts struct {
	recording
	paths []string
}

func (b *Bench) recordFirsts(ctx context.Context, dir string, n int, ppm float64, scene func(i int) air.Scene) (firsts, error) {
	channels := eightChannels[7:]
	planned, err := band.Plan(channels)
	if err != nil {
		return firsts{}, err
	}
	f := firsts{recording{Band: planned, channels: channels}, make([]string, n)}
	return f, b.each(ctx, n, func(i int) error {
		s, stick := scene(i), air.Cheap(float64(planned.CenterHz), planned.RateHz)
		s.Seed, stick.PPM = b.Seed<<32+uint64(i), ppm
		stick.GainDB = min(s.FitGainDB(stick), quietSiteGainDB+5)
		f.paths[i] = filepath.Join(dir, fmt.Sprint(i, ".cu8"))
		return writeScene(f.paths[i], s, stick)
	})
}

// share returns how many of the recordings give the identifier, and counts the events with another.
func (f firsts) share(ctx context.Context, b *Bench, id string, args ...string) (share float64, wrong int, err error) {
	cmd := exec.CommandContext(ctx, b.Fmsd, slices.Concat(f.decodeArgs(), []string{"--mode", "fms,zvei,pocsag1200"}, args, f.paths)...)
	out, err := cmd.Output()
	if err != nil {
		return 0, 0, fmt.Errorf("%s decode: %w", b.Fmsd, err)
	}
	for line := range strings.Lines(string(out)) {
		var e event.Event
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			return 0, 0, err
		}
		if e.ID != id {
			wrong++
		} else if !e.Incomplete {
			share += 1 / float64(len(f.paths))
		}
	}
	return share, wrong, nil
}

// first has 50 ms of bare carrier, and begins anywhere in a frame of the radio.
func first(description string, cnrDB float64, i int) air.Transmission {
	t := air.MustSend(description).On(float64(eightChannels[7]), cnrDB).At(0.3 + 0.00137*float64(i%73))
	t.LeadSeconds = 0.05
	return t
}

// stickCrystal decodes the same recordings twice: told that the crystal is 100 ppm off, and left to find that out.
func stickCrystal(ctx context.Context, b *Bench, name string) (Result, error) {
	dir, err := os.MkdirTemp("", "fmsd-bench-")
	if err != nil {
		return Result{}, err
	}
	defer os.RemoveAll(dir)
	var rows []Row
	for _, c := range []struct {
		description string
		fromDB      float64
	}{{stickTelegram, -4}, {"51234 once", -8}, {"1234567 text B2 Lindenweg 12", -5}} {
		var told, untold []Point
		for dB := c.fromDB; dB < c.fromDB+10 && (math.IsNaN(crossing(told)) || math.IsNaN(crossing(untold))); dB++ {
			f, err := b.recordFirsts(ctx, dir, b.scaled(400), 100, func(i int) air.Scene {
				t := first(c.description, dB, i)
				return air.Scene{Transmissions: []air.Transmission{t}, Seconds: t.EndSeconds() + 0.2}
			})
			for ppm, curve := range map[string]*[]Point{"100": &told, "auto": &untold} {
				var share float64
				if err == nil {
					share, _, err = f.share(ctx, b, strings.Fields(c.description)[0], "--ppm", ppm)
				}
				*curve = append(*curve, Point{dB, share})
				b.trace("%s: %s at %g dB, --ppm %s: %.3f", name, c.description, dB, ppm, share)
			}
			if err != nil {
				return Result{}, err
			}
		}
		lost := crossing(untold) - crossing(told)
		text := fmt.Sprintf("%q loses %.2f dB at 100 ppm (90 %% at %s)", c.description, lost, decibels(crossing(untold)))
		rows = append(rows, target{0.5, 0.1}.judge(Row{Fmsd: text}, lost, decibels))
	}
	return Result{Rows: rows}, nil
}

// crossing returns the level at which a curve first rises through 90 %, or NaN.
func crossing(points []Point) float64 {
	for i := 1; i < len(points); i++ {
		if low, high := points[i-1], points[i]; low.Share < 0.9 && high.Share >= 0.9 {
			return low.DB + (high.DB-low.DB)*(0.9-low.Share)/(high.Share-low.Share)
		}
	}
	return math.NaN()
}

// stickNeighbour raises the next channel until less than 90 % of the telegrams at 8 dB are right.
func stickNeighbour(ctx context.Context, b *Bench, name string) (Result, error) {
	const fromDB, stepDB = 35, 5
	dir, err := os.MkdirTemp("", "fmsd-bench-")
	if err != nil {
		return Result{}, err
	}
	defer os.RemoveAll(dir)
	var rows []Row
	for _, c := range []struct {
		title string
		other air.Transmission
	}{
		{"talk", air.Babble(b.Seed, 0.6)},
		{"FMS", air.MustSend("62650000 text Ein Text auf dem Kanal nebenan")},
		{"ZVEI", air.MustSend("59876 once")},
		{"POCSAG", air.MustSend("1654321 alarm")},
	} {
		bearableDB, allWrong := 0.0, 0
		for overDB := float64(fromDB); bearableDB == overDB-stepDB || overDB == fromDB; overDB += stepDB {
			f, err := b.recordFirsts(ctx, dir, b.scaled(100), 60, func(i int) air.Scene {
				other := c.other.On(float64(eightChannels[7])+float64(i%2*2-1)*20_000, 8+overDB).At(0.1)
				return air.Scene{Transmissions: []air.Transmission{first(stickTelegram, 8, i), other}, Seconds: other.EndSeconds() + 0.1}
			})
			if err != nil {
				return Result{}, err
			}
			share, wrong, err := f.share(ctx, b, strings.Fields(stickTelegram)[0])
			if err != nil {
				return Result{}, err
			}
			b.trace("%s: %s %g dB stronger: %.3f, %d wrong", name, c.title, overDB, share, wrong)
			allWrong += wrong
			if share >= 0.9 {
				bearableDB = overDB
			}
		}
		text := fmt.Sprintf("%s on the next channel may be %.0f dB stronger; %d wrong events", c.title, bearableDB, allWrong)
		rows = append(rows, target{-40}.judge(Row{Fmsd: text}, -bearableDB, func(dB float64) string { return decibels(-dB) }))
	}
	return Result{Rows: rows}, nil
}
