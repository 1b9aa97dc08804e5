package multimon

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"fmsd/internal/event"
	"fmsd/zvei"
)

// RateHz is the rate of raw input.
const RateHz = 22050

const fmsMode = "FMSFSK"

// modes are those of multimon-ng's that fmsd has, in that program's order.
var modes = []string{"POCSAG512", "POCSAG1200", "POCSAG2400", fmsMode, "ZVEI1", "ZVEI2", "EEA", "CCIR"}

// Usage is the answer to -h.
const Usage = `Usage: multimon-ng -a MODE [-a MODE]... [OPTION]... FILE|-...

This is fmsd, started under the name of multimon-ng. It prints the same lines.

  -a MODE       decode POCSAG512, POCSAG1200, POCSAG2400, FMSFSK, ZVEI1, ZVEI2, EEA or CCIR
  -s MODE, -c   drop one mode, or all modes so far
  -t TYPE       "raw" is signed 16-bit mono at 22050 Hz; a file with a header is recognised by it
  -q            print no banner
  -j            print telegrams as hex only
  -f FORMAT     print POCSAG texts as alpha, numeric or skyper; auto is alpha
  -C CHARSET    US, DE, DK, FR, SE or SI
  -e            leave out calls without text
  -p            also print damaged texts, with their gaps marked
  --timestamp   put the time before each line
  --iso8601     give that time in UTC, with microseconds
  --label TEXT  put TEXT before each line
  --json        print POCSAG calls as JSON, and no banner

Any other mode is refused. Other options (-b, -i, -u and so on) are accepted and have no effect.
FMSD_CONFIG may name an fmsd config file, whose vehicle lists help with weak telegrams.
`

// ErrHelp is what Parse returns for -h.
var ErrHelp = pflag.ErrHelp

// Command is a command line of multimon-ng.
type Command struct {
	Inputs []string // "-" is standard input
	Quiet  bool

	modes     []string
	hexOnly   bool
	pager     pagerStyle
	json      bool
	timestamp bool
	iso8601   bool
	label     string
}

// Parse reads the arguments after the program's name.
func Parse(args []string) (Command, error) {
	var c Command
	flags := pflag.NewFlagSet("multimon-ng", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVarP(&c.Quiet, "quiet", "q", false, "")
	flags.BoolVarP(&c.hexOnly, "hex", "j", false, "")
	flags.BoolVar(&c.timestamp, "timestamp", false, "")
	flags.BoolVar(&c.iso8601, "iso8601", false, "")
	flags.BoolVar(&c.json, "json", false, "")
	flags.Bool("flex-no-ts", false, "")
	flags.StringVar(&c.label, "label", "", "")
	flags.StringVarP(&c.pager.format, "format", "f", "", "")
	flags.StringVarP(&c.pager.charset, "charset", "C", "US", "")
	flags.BoolVarP(&c.pager.hideEmpty, "hide-empty", "e", false, "")
	flags.BoolVarP(&c.pager.partial, "partial", "p", false, "")
	flags.StringP("pocsag-polarity", "P", "", "")
	inputType := flags.StringP("type", "t", "raw", "")

	// -a, -s and -c act in the order given. Until one of them is, multimon-ng
	// decodes every mode that it has.
	everyMode := true
	flags.FuncP("add", "a", "", func(mode string) error {
		everyMode, c.modes = false, append(c.modes, strings.ToUpper(mode))
		return nil
	})
	flags.FuncP("subtract", "s", "", func(mode string) error {
		c.modes = slices.DeleteFunc(c.modes, func(m string) bool { return strings.EqualFold(m, mode) })
		return nil
	})
	flags.BoolFuncP("clear", "c", "", func(string) error {
		everyMode, c.modes = false, nil
		return nil
	})
	// These concern only a hard-decision decoder, Morse, sox or the amount of chatter.
	for _, letter := range "mrnuixy" {
		flags.BoolP(string(letter), string(letter), false, "")
	}
	for _, letter := range "vbodg" {
		flags.StringP(string(letter), string(letter), "", "")
	}
	aprs := flags.BoolP("aprs", "A", false, "")
	if err := flags.Parse(args); err != nil {
		return c, err
	}
	c.Quiet = c.Quiet || c.json
	if *aprs {
		everyMode, c.modes = false, append(c.modes, "AFSK1200")
	}
	if err := c.checkModes(everyMode); err != nil {
		return c, err
	}
	if _, known := charsets[c.pager.charset]; !known && slices.ContainsFunc(c.modes, isPOCSAG) {
		return c, fmt.Errorf("there is no charset %q: give -C with US, DE, DK, FR, SE or SI", c.pager.charset)
	}
	for _, input := range flags.Args() {
		if input == "/dev/stdin" {
			input = "-"
		}
		// BOSWatch names standard input twice.
		if input != "-" || !slices.Contains(c.Inputs, "-") {
			c.Inputs = append(c.Inputs, input)
		}
	}
	if len(c.Inputs) == 0 || *inputType == "hw" {
		return c, errors.New(`no sound card is read under this name: give a file or "-", or use "fmsd run --device"`)
	}
	return c, nil
}

// checkModes refuses what would silently drop somebody's alarms.
func (c *Command) checkModes(everyMode bool) error {
	have := strings.Join(modes, ", ")
	if everyMode {
		return fmt.Errorf("without -a, multimon-ng decodes all its modes, and fmsd has only some: give -a with any of %s", have)
	}
	lacking := slices.DeleteFunc(slices.Clone(c.modes), func(mode string) bool { return slices.Contains(modes, mode) })
	if len(lacking) > 0 {
		return fmt.Errorf("fmsd does not decode %s, only %s: keep the real multimon-ng for that", strings.Join(lacking, ", "), have)
	}
	if len(c.modes) == 0 {
		return fmt.Errorf("no mode is left to decode: give -a with any of %s", have)
	}
	c.modes = slices.DeleteFunc(slices.Clone(modes), func(mode string) bool { return !c.has(mode) })
	return nil
}

func (c Command) has(mode string) bool { return slices.Contains(c.modes, mode) }

// Banner is the first line on standard output, which some programs wait for.
func (c Command) Banner() string {
	return "Enabled demodulators: " + strings.Join(c.modes, " ")
}

// Modes names the modes as the config does.
func (c Command) Modes() (modes []string) {
	for _, mode := range c.modes {
		switch {
		case isPOCSAG(mode):
			modes = append(modes, strings.ToLower(mode))
		case mode == fmsMode:
			modes = append(modes, event.FMS)
		default:
			modes = append(modes, event.ZVEI)
		}
	}
	return slices.Compact(modes)
}

// ToneSets names the tone sets to listen for. With none it is nil.
func (c Command) ToneSets() []string {
	var sets []string
	for _, set := range zvei.ToneSetNames() {
		if c.has(set) || set == "ZVEI1" && c.has("ZVEI2") {
			sets = append(sets, set)
		}
	}
	return sets
}

// Lines returns what to print for an event: a line for each mode that hears it.
func (c Command) Lines(e event.Event) []string {
	if e.Kind == event.POCSAG {
		return c.pagerLines(e)
	}
	var lines []string
	for _, mode := range c.modes {
		if line, ok := c.line(mode, e); ok {
			lines = append(lines, c.prefix(e)+line)
		}
	}
	return lines
}

// pagerLines are the only ones that multimon-ng has a JSON form of. That has no label.
func (c Command) pagerLines(e event.Event) []string {
	call, ok := c.pager.read(e)
	switch {
	case !ok || !c.has(call.Mode):
		return nil
	case c.json:
		call.Timestamp = c.time(e)
		return []string{call.json()}
	}
	return []string{c.prefix(e) + call.line()}
}

func (c Command) prefix(e event.Event) (prefix string) {
	for _, part := range []string{c.label, c.time(e)} {
		if part != "" {
			prefix += part + ": "
		}
	}
	return prefix
}

func (c Command) time(e event.Event) string {
	switch {
	case !c.timestamp:
		return ""
	case c.iso8601:
		return e.Time.UTC().Format("2006-01-02T15:04:05.000000")
	}
	return e.Time.Format(time.DateTime)
}

func (c Command) line(mode string, e event.Event) (string, bool) {
	if e.Type == event.Alarm {
		switch {
		case mode == e.ToneSet:
			return Line(e)
		case mode == "ZVEI2" && e.ToneSet == "ZVEI1":
			// multimon-ng's ZVEI2 also hears ZVEI1, whose repeat tone it calls
			// F. Older versions of BOSWatch get all their alarms that way.
			return loopLine(mode, e.ID, 'F'), true
		}
		return "", false
	}
	t, ok := telegramOf(e)
	if !ok || mode != fmsMode {
		return "", false
	}
	if c.hexOnly {
		return fmt.Sprintf("FMS: %012x CRC correct", word(t, e.ClosingBit)), true
	}
	return Line(e)
}
