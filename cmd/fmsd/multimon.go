package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/naming/names"
	"fmsd/internal/output/multimon"
)

func init() { altMain = multimonMain }

// multimonMain takes over when the binary is started as multimon-ng.
func multimonMain(ctx context.Context, args []string) (exitCode int, handled bool) {
	if len(args) == 0 || filepath.Base(args[0]) != "multimon-ng" {
		return 0, false
	}
	command, err := multimon.Parse(args[1:])
	if errors.Is(err, multimon.ErrHelp) {
		fmt.Print(multimon.Usage)
		return 0, true
	}
	exitCode = 2
	if err == nil {
		exitCode, err = 1, standIn(ctx, command)
	}
	if err != nil {
		// BOSWatch knows a failed start by the word "error" on stderr.
		fmt.Fprintln(os.Stderr, "multimon-ng: error:", err)
		return exitCode, true
	}
	return 0, true
}

func standIn(ctx context.Context, command multimon.Command) (err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	cfg := config.Default()
	if path := os.Getenv("FMSD_CONFIG"); path != "" {
		if cfg, err = config.Load(path); err != nil {
			return err
		}
	}
	book, err := names.Open(cfg.Resolve, slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})))
	if err != nil {
		return err
	}
	go book.Watch(ctx)
	options := pipeline.Options{Decode: cfg.Decode, Names: book.Current, Verbatim: true}
	options.Decode.Modes, options.Decode.GroupTone = command.Modes(), true
	options.Decode.ToneSets, options.Decode.OwnToneSets = command.ToneSets(), nil

	if !command.Quiet {
		fmt.Fprintf(os.Stderr, "fmsd %s, standing in for multimon-ng\n", buildVersion())
		fmt.Println(command.Banner())
	}
	for _, path := range command.Inputs {
		err := receiver.Decoding{
			Path: path, Raw: audio.Format{RateHz: multimon.RateHz, Channels: 1}, Options: options,
			Emit: func(e event.Event) error {
				for _, line := range command.Lines(e) {
					if _, err := fmt.Println(line); err != nil {
						return err
					}
				}
				return nil
			},
		}.Run(ctx)
		if err != nil || ctx.Err() != nil {
			return err
		}
	}
	return nil
}
