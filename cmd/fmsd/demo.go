package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"fmsd/config"
	"fmsd/internal/daemon"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/lab/demo"
	"fmsd/resolve"
)

func init() { register(newDemoCommand) }

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo [RECORDING]",
		Short: "Run on the generated audio of an invented district",
		Long: `Run on the generated audio of an invented district, with a past incident to review.
Given a recording or --device, it runs on that instead. All but a device's events are marked as tests.

The config's source, data directory, broker and webhooks are not used: only --mqtt publishes, and only --data-dir keeps a log.
Without --data-dir, all forms work with no password. What is set there sends nothing, and is gone when the demo ends.`,
		Args: cobra.MaximumNArgs(1),
	}
	addFlags(cmd, "device", "rate", "channels", "mqtt", "listen", "data-dir", "receiver", "fleet")
	format := addFormatFlag(cmd, eventFormats...)
	duration := cmd.Flags().Duration("duration", 0, "stop after this time, such as 30s (default: at Ctrl-C)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := demoConfig(cmd, args)
		if err != nil {
			return err
		}
		options := daemon.Options{
			Config: cfg, Logger: newLogger(cmd), Print: newPrinter(os.Stdout, *format, dateStamp),
			Serving: func(url string) {
				show := func() {
					fmt.Fprintf(os.Stderr, "\n  Wall display  %s\n  Review        %sreview\n  Settings      %ssettings\n\n", url, url, url)
				}
				show()
				time.AfterFunc(8*time.Second, show) // the first messages have scrolled it away by then
			},
		}
		dir, err := os.MkdirTemp("", "fmsd-demo-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		if cfg.DataDir == "" { // a log that is kept may be a station's, whose reports are not to be played with
			options.Sandbox, options.Config.DataDir = dir, dir
		}
		if !hasSource(cfg) {
			if err := inventDistrict(&options, dir); err != nil {
				return err
			}
		}
		if cfg.Audio.Input != "" {
			replay(&options)
		}
		ctx := cmd.Context()
		if *duration > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, *duration)
			defer cancel()
		}
		return daemon.Run(ctx, options)
	}
	return cmd
}

// demoConfig keeps a demo away from everything that a station relies on.
func demoConfig(cmd *cobra.Command, args []string) (config.Config, error) {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return cfg, err
	}
	given := func(flag string) string {
		value, _ := cmd.Flags().GetString(flag)
		return value
	}
	cfg.Audio.Device, cfg.Audio.Command, cfg.Audio.Input = given("device"), nil, ""
	cfg.DataDir, cfg.Webhooks, cfg.Sources = given("data-dir"), nil, nil
	cfg.MQTT, cfg.Heartbeat = config.Default().MQTT, config.Default().Heartbeat
	cfg.MQTT.URL = given("mqtt")
	cfg.Receiver = given("receiver")
	if cfg.Receiver == "" {
		cfg.Receiver = "demo"
	}
	if len(args) > 0 {
		if hasSource(cfg) {
			return cfg, usagef("give a recording or --device, not both")
		}
		cfg.Audio.Input = args[0]
	}
	return cfg, nil
}

// replay marks a recording's old alarms as tests. On a terminal, the pages stay up after its end.
func replay(options *daemon.Options) {
	options.Demo = true
	options.Source = playing(func(ctx context.Context, r *receiver.Receiver) error {
		err := r.Run(ctx)
		if err == nil && options.Config.Web.Listen != "" && term.IsTerminal(int(os.Stdout.Fd())) {
			fmt.Fprintln(os.Stderr, "The recording has ended. The pages stay up until Ctrl-C.")
			<-ctx.Done()
		}
		return err
	})
}

// player is a receiver that the demo drives.
type player struct {
	*receiver.Receiver
	play func(context.Context, *receiver.Receiver) error
}

func (p player) Run(ctx context.Context) error { return p.play(ctx, p.Receiver) }

func playing(play func(context.Context, *receiver.Receiver) error) func(daemon.Core) (daemon.Source, error) {
	return func(core daemon.Core) (daemon.Source, error) { return player{daemon.NewReceiver(core), play}, nil }
}

// inventDistrict makes the daemon listen to the demo's audio, with the demo's list in dir.
func inventDistrict(options *daemon.Options, dir string) error {
	cfg, list := &options.Config, filepath.Join(dir, "musterhausen.csv")
	if err := os.WriteFile(list, demo.District, 0o600); err != nil {
		return err
	}
	cfg.Resolve, cfg.Decode = config.Resolve{Fleet: []string{list}}, config.Default().Decode
	cfg.Station = config.Station{}
	cfg.Decode.Modes = []string{"fms", "zvei", "pocsag1200"}
	cfg.Web.Title = "Feuerwehr Musterhausen"
	cfg.Web.AlarmFor = config.Duration{Duration: 90 * time.Second} // the demo's incidents are short
	names, err := resolve.New(cfg.Resolve.Options())
	if err != nil {
		return err
	}
	options.Demo = true
	options.Source = playing(func(ctx context.Context, r *receiver.Receiver) error {
		if err := r.Open("demo", demo.Format, true); err != nil {
			return err
		}
		return demo.Play(ctx, r.Samples)
	})
	options.Past, err = demo.Past(pipeline.Options{
		Receiver: cfg.Receiver, Decode: cfg.Decode, Test: true, Names: func() *resolve.Resolver { return names },
	})
	inventYear(options, names)
	return err
}
