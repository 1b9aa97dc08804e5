package main

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"fmsd/internal/daemon/check"
	"fmsd/internal/event"
)

func init() { register(newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Test config, lists, log, broker and a few seconds of audio",
		Long: `Test config, lists, log, broker and a few seconds of audio, and say what to fix. The exit status is 1 if there is anything.

A running daemon holds its sound card or stick: stop it first, or pass --no-audio.`,
		Example: "  fmsd check --device USB --mqtt tcp://localhost\n  fmsd check --tune 468 --duration 30s\n  sudo fmsd check --config /etc/fmsd/fmsd.toml --send-test",
		Args:    cobra.NoArgs,
	}
	addFlags(cmd, "device", "tune", "stick", "input", "rate", "channels", "mqtt", "listen", "data-dir", "receiver", "fleet")
	listen := cmd.Flags().Duration("duration", 3*time.Second, "listen for this long")
	noAudio := cmd.Flags().Bool("no-audio", false, "leave the audio out")
	sendTest := cmd.Flags().Bool("send-test", false, "send an event marked as a test to the broker and to every webhook")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var result error
		show := func(f check.Finding) {
			fmt.Printf("%-4s  %-7s  %s\n", f.Verdict, f.Topic, event.Printable(f.Text))
			if f.Verdict == check.Fix {
				result = errReported
			}
		}
		if *listen < time.Second {
			return usagef("--duration %v is too short to judge the audio: give 1s or more", *listen)
		}
		cfg, err := loadConfig(cmd)
		if _, wrongFlag := errors.AsType[usageError](err); wrongFlag {
			return err
		} else if err != nil {
			show(check.Finding{Verdict: check.Fix, Topic: "config", Text: err.Error()})
			return result
		}
		path, _ := cmd.Flags().GetString("config")
		checker := check.Checker{Config: cfg, Show: show, Logger: slog.New(slog.DiscardHandler)}
		if debug, _ := cmd.Flags().GetBool("debug"); debug {
			checker.Logger = newLogger(cmd)
		}
		checker.Settings(path)
		checker.Lists()
		checker.Service(path)
		if dir, err := existingDataDir(cfg); err == nil {
			checker.DataDir = dir
			checker.Log(dir)
		}
		checker.Outputs(cmd.Context(), *sendTest)
		if !*noAudio {
			checker.Audio(cmd.Context(), *listen, hasSource(cfg) || path != "")
		}
		return result
	}
	return cmd
}
