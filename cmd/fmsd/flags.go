package main

import (
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
)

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
			flags.String(name, "", "the `DIR` that holds the log, and what is set in the browser")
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
