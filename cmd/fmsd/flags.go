package main

import (
	"encoding"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
)

// addFlags gives a command some of the flags that override a config key:
// fleet, data-dir, receiver, device, tune, stick, input, rate, channels, mqtt and listen.
// A command that takes channels decodes, and so gets --mode too. With tune come --center and --ppm, and with stick --gain.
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
		case "tune":
			flags.StringArray(name, nil, "listen to this `CHANNEL` with a stick, or in IQ: 468, \"468 U\", \"2m 50\" or 86.435M (repeatable)")
			flags.String("center", "", "the `FREQUENCY` in the middle of a recording of IQ, such as 86.6M")
			flags.String("ppm", "auto", "the `ERROR` of the stick's crystal, in ppm")
		case "stick":
			flags.String(name, "", "use the stick with this `SERIAL` number, or tcp://host:port for rtl_tcp (default: the only stick)")
			flags.String("gain", "auto", "the stick's gain in `DB`")
		case "input":
			flags.String(name, "", "read audio from this `FILE`, or from standard input with -")
		case "rate":
			flags.Var(new(sampleRate), name, "samples a second of raw IQ, or of raw audio, which is signed 16-bit little-endian (default 22050; a card's own)")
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

// applyTuning puts the flags that come with tune and stick into cfg. It comes after those for input and rate.
func applyTuning(cmd *cobra.Command, cfg *config.Config) error {
	flags, a := cmd.Flags(), &cfg.Audio
	if flags.Changed("device") || flags.Changed("input") {
		a.Tune, a.Stick, a.Center, a.Gain, a.PPM = "", "", "", config.Auto{}, config.Auto{}
	}
	if flags.Changed("tune") && flags.Changed("device") {
		return usagef("--device names a sound card, and --tune is for a stick: keep one, or give each a [[source]] in a config")
	}
	onlyRecordings := flags.Lookup("stick") == nil
	if onlyRecordings && flags.Changed("center") && !flags.Changed("tune") {
		return usagef("--center describes IQ: name the channel to listen to, as in --tune 468")
	}
	if flags.Changed("tune") && !flags.Changed("rate") && a.Tune == "" {
		a.Rate = 0 // it was that of audio
	}
	if flags.Changed("tune") && !flags.Changed("input") {
		a.Input = ""
		if onlyRecordings {
			a.Input, a.Stick = "-", ""
		}
	}
	if flags.Changed("stick") {
		a.Stick, _ = flags.GetString("stick")
	}
	for name, key := range map[string]encoding.TextUnmarshaler{"center": &a.Center, "gain": &a.Gain, "ppm": &a.PPM} {
		if text, _ := flags.GetString(name); flags.Changed(name) {
			if err := key.UnmarshalText([]byte(text)); err != nil {
				return usagef("--%s: %v", name, err)
			}
		}
	}
	if !flags.Changed("tune") {
		return nil
	}
	channels := flags.Lookup("tune").Value.(interface{ GetSlice() []string }).GetSlice() // GetStringArray drops a lone ""
	if err := cfg.SetChannels(channels); err != nil {
		return usageError{err}
	}
	return nil
}

// sampleRate is an int that may be written as rtl_sdr takes it, such as 1.024M.
type sampleRate int

func (r *sampleRate) String() string { return strconv.Itoa(int(*r)) }
func (*sampleRate) Type() string     { return "int" }

func (r *sampleRate) Set(text string) error {
	rate, err := strconv.ParseFloat(strings.NewReplacer("k", "e3", "K", "e3", "M", "e6").Replace(text), 64)
	if err != nil || !(math.Abs(rate) <= math.MaxInt32) {
		return errors.New("give a number such as 22050 or 1.024M")
	}
	*r = sampleRate(math.Round(rate))
	return nil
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
