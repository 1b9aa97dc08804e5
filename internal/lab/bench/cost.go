package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"time"

	"fmsd/internal/lab/sim"
)

// busyAudio is about half an hour of a busy channel with an open squelch.
func (b *Bench) busyAudio(ctx context.Context) ([]float32, error) {
	t := b.newTrial("busy", busy, discriminator)
	parts := make([][]float32, b.scaled(20))
	err := b.each(ctx, len(parts), func(i int) error {
		s, err := t.scene(ctx, i, 4, 15)
		if err == nil {
			parts[i] = s.audio
		}
		return err
	})
	return slices.Concat(parts...), err
}

func (b *Bench) noiseAudio(ctx context.Context) ([]float32, error) {
	return whiteNoise(ctx, b.rand("noise", 0), float64(b.scaled(1800)))
}

// processorTime runs both programs on the same file, in turns, and keeps the
// best of several runs.
type processorTime struct {
	title string
	audio func(*Bench, context.Context) ([]float32, error)
}

func (p processorTime) run(ctx context.Context, b *Bench, _ string) (Result, error) {
	const runs = 5
	audio, err := p.audio(b, ctx)
	if err != nil {
		return Result{}, err
	}
	path, remove, err := tempFile(".raw", quantise(audio))
	if err != nil {
		return Result{}, err
	}
	defer remove()
	hours := float64(len(audio)) / rateHz / 3600
	commands := map[receiver][]string{
		ours:   {b.Fmsd, "decode", "--format", "json", path},
		theirs: slices.Concat([]string{b.Multimon}, multimonArgs, []string{path}),
	}
	best := map[receiver]float64{ours: math.Inf(1), theirs: math.Inf(1)}
	for range runs {
		for _, rx := range b.receivers() {
			cmd := exec.CommandContext(ctx, commands[rx][0], commands[rx][1:]...)
			if err := cmd.Run(); err != nil {
				return Result{}, fmt.Errorf("%s: %w", cmd, err)
			}
			best[rx] = min(best[rx], (cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds()/hours)
		}
	}
	row := Row{Title: p.title, Fmsd: fmt.Sprintf("%.2f s/h", best[ours])}
	if b.Multimon != "" {
		times := func(ratio float64) string { return fmt.Sprintf("%.2f ×", ratio) }
		ratio := math.Round(100*best[ours]/best[theirs]) / 100
		row.Fmsd = times(ratio) + " (" + row.Fmsd + ")"
		row.Multimon = fmt.Sprintf("%.2f s/h", best[theirs])
		row = target{1, 0.5}.judge(row, ratio, times)
	}
	return Result{Rows: []Row{row}}, nil
}

// memory pipes ten hours of a busy channel into fmsd decode.
func memory(ctx context.Context, b *Bench, _ string) (Result, error) {
	audio, err := b.busyAudio(ctx)
	if err != nil {
		return Result{}, err
	}
	const repeats = 20
	pcm := quantise(audio)
	row := Row{Title: fmt.Sprintf("Anonymous memory, %.0f h busy", repeats*float64(len(audio))/rateHz/3600)}
	peak, err := peakMemory(exec.CommandContext(ctx, b.Fmsd, "decode", "--format", "json", "-"), pcm, repeats)
	if err != nil {
		return Result{}, err
	}
	megabytes := func(bytes float64) string { return fmt.Sprintf("%.1f MB", bytes/1e6) }
	row.Fmsd = megabytes(peak)
	if b.Multimon != "" {
		theirPeak, err := peakMemory(exec.CommandContext(ctx, b.Multimon, append(slices.Clone(multimonArgs), "-")...), pcm, 1)
		if err != nil {
			return Result{}, err
		}
		row.Multimon = megabytes(theirPeak)
	}
	return Result{Rows: []Row{row}}, nil
}

// peakMemory feeds a program, and returns the most anonymous memory that it was
// seen to hold. The kernel keeps no peak of that, so it is read all along.
func peakMemory(cmd *exec.Cmd, pcm []byte, repeats int) (peak float64, err error) {
	const lookEveryBytes = 1 << 20
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return 0, err
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	for _, piece := range slices.Repeat(slices.Collect(slices.Chunk(pcm, lookEveryBytes)), repeats) {
		var now float64
		if _, err = stdin.Write(piece); err == nil {
			now, err = AnonymousMemory(cmd.Process.Pid)
		}
		peak = max(peak, now)
		if err != nil {
			break
		}
	}
	if err = errors.Join(err, stdin.Close(), cmd.Wait()); err != nil {
		return 0, fmt.Errorf("%s: %w", cmd, err)
	}
	return peak, nil
}

// AnonymousMemory returns the bytes that processes hold together, without the
// pages of their programs, which the kernel can drop and read again.
func AnonymousMemory(pids ...int) (total float64, err error) {
	for _, pid := range pids {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		match := rssAnon.FindSubmatch(status)
		if match == nil {
			return 0, fmt.Errorf("/proc does not give the memory of process %d: it has ended, or this is not Linux", pid)
		}
		kibibytes, err := strconv.ParseFloat(string(match[1]), 64)
		if err != nil {
			return 0, err
		}
		total += 1024 * kibibytes
	}
	return total, nil
}

var rssAnon = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

// allocations counts what the pipeline allocates on noise, once it runs.
func allocations(ctx context.Context, b *Bench, name string) (Result, error) {
	const buffers = 5000
	audio := sim.Noise(b.rand(name, 0), 2*buffers*usualBuffer, 0.2)
	p, err := openPipeline(&scene{})
	if err != nil {
		return Result{}, err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	runtime.GC()
	var before, after runtime.MemStats
	for i := range 2 * buffers {
		if i == buffers {
			runtime.ReadMemStats(&before)
		}
		p.Process(audio[i*usualBuffer : (i+1)*usualBuffer])
	}
	runtime.ReadMemStats(&after)
	count := int(after.Mallocs - before.Mallocs)
	row := Row{Title: "Allocations on noise", Fmsd: fmt.Sprintf("%s in %s buffers", thousands(count), thousands(buffers))}
	return Result{Rows: []Row{target{0}.judge(row, float64(count/buffers), none)}}, ctx.Err()
}

// latency is the audio that passes from the end of a transmission to its event.
type latency struct {
	title   string
	traffic traffic
	levels  []float64
}

func (l latency) run(ctx context.Context, b *Bench, name string) (Result, error) {
	t := b.newTrial(name, l.traffic, white)
	t.buffer = rateHz / 1000
	var sum tally
	for _, dB := range l.levels {
		tallies, err := t.point(ctx, dB, b.scaled(pointSize), ours)
		if err != nil {
			return Result{}, err
		}
		sum.add(tallies[ours])
	}
	if len(sum.delays) == 0 {
		return Result{}, fmt.Errorf("%s: nothing was received", name)
	}
	slices.Sort(sum.delays)
	ms := func(samples int) float64 {
		return float64((time.Duration(samples) * time.Second / rateHz).Round(time.Millisecond).Milliseconds())
	}
	longest := ms(slices.Max(sum.delays))
	row := Row{Title: l.title, Fmsd: fmt.Sprintf("%.0f ms at most, median %.0f ms", longest, ms(sum.delays[len(sum.delays)/2]))}
	return Result{Rows: []Row{target{150, 50}.judge(row, longest, func(v float64) string { return fmt.Sprintf("%.0f ms", v) })}}, nil
}
