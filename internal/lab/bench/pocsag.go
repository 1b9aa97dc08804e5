package bench

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"slices"

	"fmsd/internal/lab/sim"
)

var pocsagPlots []plot

func (b *Bench) pocsagCases() []Case {
	texts := calls(80)
	return []Case{
		{"pocsag-fm", POCSAG, sensitivity{title: "FM receiver (carrier to noise)", traffic: texts, channel: pagerFM, target: target{2.5, 0.5}}.run},
		{"pocsag-white", POCSAG, sensitivity{title: "White noise", traffic: texts, channel: squareWhite, target: target{5, 3.5}}.run},
		{"pocsag-100hz", POCSAG, sensitivity{title: "Behind a 100 Hz high-pass", traffic: texts, channel: coupled(100), target: target{10, 7}}.run},
		{"pocsag-300hz", POCSAG, sensitivity{title: "Behind 300 Hz", traffic: texts, channel: coupled(300), target: target{highestDB, 20}}.run},
		{"pocsag-mistakes", POCSAG, wrongEvents{
			title: "Wrong among reported, 1 to 4 dB", traffic: texts, channel: squareWhite, levels: steps(1, 4, 1), points: 5,
			target: target{0.001, 0.0001}, theirLevels: []float64{14, 15, 16, 17},
		}.run},
		{"pocsag-after", POCSAG, inventedAfterCalls},
		{"pocsag-nothing", POCSAG, inventedFromNothing},
		{"pocsag-cpu", POCSAG, pagerProcessorTime},
	}
}

// inventedAfterCalls counts the addresses that nobody sent, in the squelch's noise between strong and weak transmissions.
func inventedAfterCalls(ctx context.Context, b *Bench, name string) (Result, error) {
	t, row := b.newTrial(name, calls(10), pagerFM), Row{Title: "Invented RICs, per transmissions"}
	for _, rx := range b.receivers() {
		var sum tally
		for _, dB := range []float64{8, 12, 20, 30} {
			n := b.scaled(2500)
			if rx == theirs {
				n = b.scaled(250)
			}
			tallies, err := t.point(ctx, dB, n, rx)
			if err != nil {
				return Result{}, err
			}
			sum.add(tallies[rx])
		}
		// multimon-ng's wrong texts are few at these levels, and have a text.
		invented := len(slices.DeleteFunc(sum.wrong, func(m mistake) bool { return rx == theirs && m.text != "" }))
		if cell := thousands(invented) + "/" + thousands(sum.sent); rx == ours {
			row.Fmsd = cell
			row = target{0}.judge(row, float64(invented), none)
		} else {
			row.Multimon = cell
		}
	}
	return Result{Rows: []Row{row}}, nil
}

// inventedFromNothing plays noise, and every other sound that the benchmark has.
func inventedFromNothing(ctx context.Context, b *Bench, name string) (Result, error) {
	others := []sound{squelchNoise, speech, voiceChannel}
	for _, in := range sim.Interferers() {
		if in.Name != "POCSAG" { // some of its random words are true addresses
			others = append(others, interference(in))
		}
	}
	if b.Recordings != "" {
		others = append(others, recordedNothing(b.Recordings))
	}
	noiseScenes, otherScenes := b.scaled(100*60/falseSceneMinutes), b.scaled(10*60/falseSceneMinutes)
	invented := make([]int, noiseScenes+otherScenes)
	err := b.each(ctx, len(invented), func(i int) error {
		play := whiteNoise
		if i >= noiseScenes {
			play = others[i%len(others)]
		}
		audio, err := play(ctx, b.rand(name, i), 60*falseSceneMinutes)
		if err != nil {
			return err
		}
		tallies, err := b.play(ctx, fmt.Sprintf("%s_%d", name, i), &scene{audio: audio, protocol: paging}, 0, ours)
		invented[i] = len(tallies[ours].wrong)
		return err
	})
	total := 0
	for _, n := range invented {
		total += n
	}
	hours := func(scenes int) float64 { return float64(scenes) * falseSceneMinutes / 60 }
	row := Row{
		Title: "In noise; other sounds, FMS, ZVEI",
		Fmsd:  fmt.Sprintf("%d in %.3g h; %.3g h", total, hours(noiseScenes), hours(otherScenes)),
	}
	return Result{Rows: []Row{target{0}.judge(row, float64(total), none)}}, err
}

// voiceChannel is FMS and ZVEI.
func voiceChannel(_ context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
	var s scene
	for len(s.audio) < sim.Samples(seconds, rateHz) {
		if err := busy(r, &s, 1); err != nil {
			return nil, err
		}
	}
	return roughen(r, s.audio[:sim.Samples(seconds, rateHz)]), nil
}

// pagerProcessorTime runs both programs on an idle channel, and on one that is hardly ever idle.
func pagerProcessorTime(ctx context.Context, b *Bench, name string) (Result, error) {
	crowded, err := b.newTrial(name, calls(80), pagerFM).scene(ctx, 0, b.scaled(250), 15)
	if err != nil {
		return Result{}, err
	}
	idle, _ := whiteNoise(ctx, b.rand(name, 1), float64(len(crowded.audio))/rateHz)
	var figures [2]float64
	for i, audio := range [][]float32{idle, crowded.audio} {
		path, remove, err := tempFile(".raw", quantise(audio))
		if err != nil {
			return Result{}, err
		}
		defer remove()
		seconds, err := leastProcessorSeconds(ctx, b.Fmsd, "decode", "--mode", "pocsag", "--format", "json", path)
		theirSeconds := float64(len(audio)) / rateHz / 3600 // without multimon-ng, the figure is seconds an hour
		if b.Multimon != "" && err == nil {
			theirSeconds, err = leastProcessorSeconds(ctx, b.Multimon, append(slices.Clone(paging.multimonArgs), path)...)
		}
		if err != nil {
			return Result{}, err
		}
		figures[i] = seconds / theirSeconds
	}
	row := Row{Title: "Processor time, idle; busy", Fmsd: fmt.Sprintf("%.2f; %.2f s an hour", figures[0], figures[1])}
	if b.Multimon != "" {
		row.Fmsd, row.Multimon = fmt.Sprintf("%.3f; %.3f ×", figures[0], figures[1]), "1 ×"
		row = target{0.15, 0.05}.judge(row, max(figures[0], figures[1]), func(v float64) string { return fmt.Sprintf("%.2f ×", v) })
	}
	return Result{Rows: []Row{row}}, nil
}

func leastProcessorSeconds(ctx context.Context, program string, args ...string) (float64, error) {
	least := math.Inf(1)
	for range 3 {
		cmd := exec.CommandContext(ctx, program, args...)
		if err := cmd.Run(); err != nil {
			return 0, fmt.Errorf("%s: %w", cmd, err)
		}
		least = min(least, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
	}
	return least, nil
}
