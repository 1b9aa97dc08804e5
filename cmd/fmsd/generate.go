package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"fmsd/internal/input/audio"
	"fmsd/internal/input/receiver"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/traffic"
)

func init() { register(newGenerateCommand) }

// The amplitude leaves room for noise, and is turned down further where that is not enough.
const generateAmplitude = 0.5

type generator struct {
	output  string
	toneSet string
	gap     time.Duration
	snrDB   float64
	seed    uint64
}

func newGenerateCommand() *cobra.Command {
	var g generator
	cmd := &cobra.Command{
		Use:   "generate DESCRIPTION...",
		Short: "Write test audio as WAV",
		Long: "Write test audio as WAV, one transmission after another:\n\n" + traffic.Syntax +
			"\n\nIt sounds like the real thing, so play it to fmsd only, never to a transmitter.",
		Example: `  fmsd generate -o test.wav "62654519 status 3" "62654519 ack" "51234 alarm fire"
  fmsd generate --snr 6 "62654519 text Übung: Ölspur\nMusterstraße 1" | fmsd decode -`,
		Args: cobra.MinimumNArgs(1),
		RunE: g.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&g.output, "output", "o", "-", "write to this `FILE`; - is standard output")
	flags.Int("rate", 22050, "samples a second")
	flags.StringVar(&g.toneSet, "tone-set", "", "send loops in the tone set of this `NAME` (default: the config's first, ZVEI1)")
	flags.DurationVar(&g.gap, "gap", 500*time.Millisecond, "silence before, between and after the transmissions")
	flags.Float64Var(&g.snrDB, "snr", 0, "add white noise, to this Eb/N0 in `dB` (default: no noise)")
	flags.Uint64Var(&g.seed, "seed", 1, "the same `NUMBER` gives the same noise")
	return cmd
}

func (g *generator) run(cmd *cobra.Command, args []string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	if g.toneSet != "" {
		cfg.Decode.ToneSets = []string{g.toneSet}
	}
	sets, err := cfg.Decode.Sets()
	switch {
	case err != nil:
		return usageError{err}
	case g.gap < 0 || g.gap > time.Hour:
		return usagef("--gap %v is out of range: give 0s to 1h", g.gap)
	case !(math.Abs(g.snrDB) <= 100):
		return usagef("--snr %v is out of range: give -100 to 100", g.snrDB)
	case g.output == "-" && term.IsTerminal(int(os.Stdout.Fd())):
		return usagef("audio would garble this terminal: give --output FILE, or pipe it on")
	}

	sender, noiseRMS := traffic.Sender{RateHz: receiver.RawFormat(cfg.Audio).RateHz, Amplitude: generateAmplitude, ToneSet: sets[0]}, 0.0
	if cmd.Flags().Changed("snr") {
		perAmplitude := sim.NoiseRMS(1, g.snrDB, sender.RateHz)
		sender.Amplitude = min(generateAmplitude, 1/(1+4*perAmplitude))
		noiseRMS = sender.Amplitude * perAmplitude
	}
	parts := []traffic.Part{{Pause: g.gap}}
	for _, description := range traffic.Group(args) {
		part, err := sender.Send(description)
		if err != nil {
			return usageError{err}
		}
		parts = append(parts, part, traffic.Part{Pause: g.gap})
	}

	file := os.Stdout
	if g.output != "-" {
		if file, err = os.Create(g.output); err != nil {
			return fmt.Errorf("%w: give --output a file that may be written", err)
		}
	}
	return cmp.Or(g.write(cmd.Context(), file, parts, sender.RateHz, noiseRMS), file.Close())
}

func (g *generator) write(ctx context.Context, file *os.File, parts []traffic.Part, rateHz int, noiseRMS float64) error {
	wav, random := audio.NewWAVWriter(file, audio.Format{RateHz: rateHz, Channels: 1}), sim.NewRand(g.seed)
	put := func(samples []float32) error {
		if ctx.Err() != nil {
			return errors.New("interrupted: the audio is incomplete")
		}
		if noiseRMS > 0 {
			sim.AddNoise(random, samples, noiseRMS)
		}
		return wav.Write(samples)
	}
	for _, part := range parts {
		err := put(part.Samples)
		for left := part.Pause; left > 0 && err == nil; left -= time.Second {
			err = put(sim.Silence(min(left, time.Second).Seconds(), rateHz))
		}
		if err != nil {
			return err
		}
	}
	return wav.Close()
}
