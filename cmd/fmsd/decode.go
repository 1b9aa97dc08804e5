package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/naming/names"
)

func init() { register(newDecodeCommand) }

func newDecodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode FILE...|-",
		Short: "Print all that a recording holds, repeats included",
		Long: `Print all that a recording holds, repeats included. Nothing is stored or published.

It reads WAV, raw samples, and MP3, FLAC or Ogg where ffmpeg is installed. "-" is standard input.

With --tune it reads IQ: .cu8, .cs8, .cs16 and .cf32, which need --center and --rate, SigMF, and two-channel WAV.
On standard input, IQ is taken as rtl_sdr writes it.`,
		Example: `  fmsd decode --fleet fahrzeuge.csv mitschnitt.wav
  fmsd decode --tune 468 --center 86.6M --rate 1024000 band.cu8
  rtl_fm -f 86.435M -s 22050 -F 9 | fmsd decode --format json -`,
		Args: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name a recording, or - for standard input")
			}
			return nil
		},
	}
	addFlags(cmd, "fleet", "receiver", "tune", "rate", "channels")
	format := addFormatFlag(cmd, eventFormats...)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error { return decode(cmd, paths, *format) }
	return cmd
}

func decode(cmd *cobra.Command, paths []string, format string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	book, err := names.Open(cfg.Resolve, newLogger(cmd))
	if err != nil {
		return err
	}
	var tuned []receiver.Spec
	if cmd.Flags().Changed("tune") { // a config's channels say nothing about what a file holds
		tuned = receiver.Plan(cfg)
	}
	var result error
	for _, path := range paths {
		if format == "text" && len(paths) > 1 {
			fmt.Printf("%s:\n", event.Printable(path))
		}
		bar, show := newProgress(path), newPrinter(os.Stdout, format, channelStamp)
		err := receiver.Decoding{
			Path:      path,
			Raw:       receiver.RawFormat(cfg.Audio),
			Squelched: cfg.Audio.Squelch,
			Tuned:     tuned,
			Options:   pipeline.Options{Receiver: cfg.Receiver, Decode: cfg.Decode, Names: book.Current, Verbatim: format == "multimon"},
			Progress:  bar.update,
			Warn: func(message string) {
				bar.clear()
				fmt.Fprintf(os.Stderr, "fmsd: %s: %s\n", audio.DisplayName(path), message)
			},
			Emit: func(e event.Event) error {
				bar.clear()
				return show(e)
			},
		}.Run(cmd.Context())
		bar.clear()
		if err != nil {
			report(err) // and on to the next file
			result = errReported
		}
		if cmd.Context().Err() != nil {
			break
		}
	}
	return result
}

// channelStamp tells several channels apart.
func channelStamp(e event.Event) string {
	if e.Source == "" {
		return offsetStamp(e)
	}
	return fmt.Sprintf("%s  %-5s", offsetStamp(e), e.Source)
}
