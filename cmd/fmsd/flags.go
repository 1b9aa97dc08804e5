package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
)

// serviceDataDir is where the packaged service keeps its log.
const serviceDataDir = "/var/lib/fmsd"

// addFlags gives a command some of the flags that override a config key:
// fleet, data-dir, receiver, device, input, rate, channels, mqtt and listen.
// A command that takes channels decodes, and so gets --mode too.
func addFlags(cmd *cobra.Command, names ...string) {
	flags, defaults := cmd.Flags(), config.Default()
	for _, name := range names {
		switch name {
		case "fleet":
			flags.StringArray(name, nil, "name vehicles and loops from this list `FILE` (repeatable)")
		case "data-dir":
			flags.String(name, "", "the `DIR` that holds the log")
		case "receiver":
			flags.String(name, "", "this receiver's `NAME` in events and topics (default: the host name)")
		case "device":
			flags.String(name, "", "capture from the sound card with this in its `NAME`; see \"fmsd devices\"")
		case "input":
			flags.String(name, "", "read audio from this `FILE`, or from standard input with -")
		case "rate":
			flags.Int(name, 0, "samples a second of raw input, which is signed 16-bit little-endian (default 22050; a card's own)")
		case "channels":
			flags.Int(name, 0, "channels of raw input (default 1; a card's own)")
			flags.StringSlice("mode", defaults.Decode.Modes, "listen for this `LIST` of fms, zvei, pocsag512, pocsag1200 and pocsag2400")
		case "mqtt":
			flags.String(name, "", "publish to the broker at this `URL`, such as tcp://localhost:1883")
		case "listen":
			flags.String(name, defaults.Web.Listen, "serve the pages on this `ADDR`; \"\" for none")
		default:
			panic("no shared flag " + name)
		}
	}
}

// loadConfig returns the defaults, overridden by --config, overridden by the flags of addFlags.
func loadConfig(cmd *cobra.Command) (config.Config, error) {
	flags, cfg := cmd.Flags(), config.Default()
	if path, _ := flags.GetString("config"); path != "" {
		var err error
		if cfg, err = config.Load(path); err != nil {
			return cfg, err
		}
	}
	if flags.Changed("device") || flags.Changed("input") {
		cfg.Audio.Device, cfg.Audio.Command, cfg.Audio.Input = "", nil, ""
	}
	for name, key := range map[string]*string{
		"data-dir": &cfg.DataDir, "receiver": &cfg.Receiver, "device": &cfg.Audio.Device,
		"input": &cfg.Audio.Input, "mqtt": &cfg.MQTT.URL, "listen": &cfg.Web.Listen,
	} {
		if flags.Changed(name) {
			*key, _ = flags.GetString(name)
		}
	}
	for name, key := range map[string]*int{"rate": &cfg.Audio.Rate, "channels": &cfg.Audio.Channels} {
		if flags.Changed(name) {
			if *key, _ = flags.GetInt(name); *key == 0 {
				return cfg, usagef("--%s 0 is out of range: give a positive number, or leave the flag out", name)
			}
		}
	}
	if flags.Changed("mode") {
		cfg.Decode.Modes, _ = flags.GetStringSlice("mode")
	}
	if flags.Changed("fleet") {
		cfg.Resolve.Fleet, _ = flags.GetStringArray("fleet")
	}
	if err := cfg.Check(); err != nil {
		return cfg, usageError{err}
	}
	return cfg, nil
}

// addFormatFlag adds --format, with the first of formats as its default.
func addFormatFlag(cmd *cobra.Command, formats ...string) *string {
	value := &choice{value: formats[0], choices: formats}
	cmd.Flags().Var(value, "format", "how to print results")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	return &value.value
}

type choice struct {
	value   string
	choices []string
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.choices, "|") }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.choices, value) {
		return fmt.Errorf("use one of %s", strings.Join(c.choices, ", "))
	}
	c.value = value
	return nil
}

// dataDir returns the directory of the log: the configured one, else systemd's, else the user's.
func dataDir(cfg config.Config) (string, error) {
	if cfg.DataDir != "" {
		return cfg.DataDir, nil
	}
	if dir, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":"); dir != "" {
		return dir, nil
	}
	if dir := os.Getenv("XDG_STATE_HOME"); dir != "" {
		return filepath.Join(dir, "fmsd"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("there is no home directory to keep the log in: give --data-dir")
	}
	return filepath.Join(home, ".local", "state", "fmsd"), nil
}

// existingDataDir is dataDir for commands that read the log: where the user has none, they find the service's.
func existingDataDir(cfg config.Config) (string, error) {
	dir, err := dataDir(cfg)
	if _, missing := os.Stat(dir); cfg.DataDir == "" && missing != nil {
		if _, missing := os.Stat(serviceDataDir); missing == nil {
			return serviceDataDir, nil
		}
	}
	return dir, err
}

// newLogger logs to stderr. The journal stamps lines itself.
func newLogger(cmd *cobra.Command) *slog.Logger {
	options := &slog.HandlerOptions{}
	if debug, _ := cmd.Flags().GetBool("debug"); debug {
		options.Level = slog.LevelDebug
	}
	if os.Getenv("JOURNAL_STREAM") != "" {
		options.ReplaceAttr = func(groups []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey && len(groups) == 0 {
				return slog.Attr{}
			}
			return a
		}
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}
