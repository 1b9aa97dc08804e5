package rtlsdr

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	// What the usual tuner reaches.
	minHz, maxHz = 24_000_000, 1_766_000_000

	spacingHz = 20_000
	// The 2 m channels 201 to 292 are also called 01 to 92.
	shortNumberBase = 200
)

// A band is a run of BOS channels. A relay sends on the Oberband, and the vehicles on the Unterband.
type band struct {
	metres               int
	first, last, lastTop int   // lastTop is the last channel that has an Oberband
	firstHz, duplexHz    int64 // of the Unterband; up to the Oberband
}

var bands = []band{
	{4, 347, 510, 509, 74_215_000, 9_800_000},
	{2, 101, 125, 125, 165_210_000, 4_600_000},
	{2, 201, 292, 292, 167_560_000, 4_600_000},
}

const channelAdvice = `give a channel such as 468, "468 U" or "2m 50", or a frequency such as "86.435 MHz"`

var (
	typedChannel   = regexp.MustCompile(`^(?:([24]) ?m[ -]*(?:band)?[ ,:-]*)?(?:kanal|channel|k)? ?(\d{1,3}) ?([a-z/ ]*)$`)
	typedFrequency = regexp.MustCompile(`^(\d+(?:[.,]\d+)?(?:e\d)?) ?([kmg]?)(hz)?$`)

	// A radio set to "G/U" sends on the Unterband, and so listens to the Oberband.
	isOberband = map[string]bool{
		"": true, "o": true, "ob": true, "oberband": true, "gu": true, "wo": true,
		"u": false, "ub": false, "unterband": false, "go": false, "wu": false,
	}
)

// ParseChannel returns the frequency of a channel as people write it: "468" (its Oberband), "468 U", "2m 50" or "86,435 MHz".
func ParseChannel(text string) (hz int64, err error) {
	typed := tidy(text)
	if match := typedChannel.FindStringSubmatch(typed); match != nil {
		if top, known := isOberband[strings.NewReplacer("/", "", " ", "").Replace(match[3])]; known {
			metres, _ := strconv.Atoi(match[1]) // 0 if left out
			number, _ := strconv.Atoi(match[2])
			return channelHz(metres, number, top)
		}
	}
	match := typedFrequency.FindStringSubmatch(typed)
	if match == nil {
		return 0, fmt.Errorf("%.40q is neither a channel nor a frequency: %s", text, channelAdvice)
	}
	if hasUnit := match[2]+match[3] != ""; !hasUnit && beginsWithChannel(match[1]) {
		return 0, fmt.Errorf(`%.40q may be channels or a frequency: give each channel by itself, such as 468, or a frequency with "MHz"`, text)
	}
	hz, err = ParseFrequency(text)
	if bySize, wrong := ParseFrequency(match[1]); err != nil && wrong == nil {
		return bySize, nil // "86.435 kHz" has a point for the thousands, and "86435 MHz" lacks one
	}
	return hz, err
}

// beginsWithChannel finds "468,471", "468.0" and "0468", which nobody means as megahertz.
func beginsWithChannel(number string) bool {
	whole, _, _ := strings.Cut(strings.Replace(number, ",", ".", 1), ".")
	channel, _ := strconv.Atoi(whole)
	_, err := channelHz(0, channel, false)
	return err == nil && !strings.Contains(number, "e")
}

func tidy(text string) string { return strings.Join(strings.Fields(strings.ToLower(text)), " ") }

func channelHz(metres, number int, top bool) (int64, error) {
	full := number
	if metres == 2 && number < 100 {
		full += shortNumberBase
	}
	for _, b := range bands {
		switch {
		case full < b.first || full > b.last || metres != 0 && metres != b.metres:
		case top && full > b.lastTop:
			return 0, fmt.Errorf(`channel %d has no Oberband: give "%d U"`, number, number)
		case top:
			return b.firstHz + int64(full-b.first)*spacingHz + b.duplexHz, nil
		default:
			return b.firstHz + int64(full-b.first)*spacingHz, nil
		}
	}
	if metres == 0 && number >= 1 && number <= 92 {
		return 0, fmt.Errorf(`%d may be a channel or a frequency: give "2m %d" for the channel, or a frequency with "MHz"`, number, number)
	}
	return 0, fmt.Errorf(`there is no channel %d: 4 m has 347 to 510, and 2 m has "2m 1" to "2m 92" and 101 to 125; give a frequency with "MHz"`, number)
}

// ParseFrequency reads "86.6M", "86,6 MHz" or "86600000". A tuner's range is so narrow that a number's size tells its unit.
func ParseFrequency(text string) (hz int64, err error) {
	match := typedFrequency.FindStringSubmatch(tidy(text))
	if match == nil {
		return 0, fmt.Errorf(`%.40q is no frequency: give one such as "86.435 MHz"`, text)
	}
	value, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64) // too large is infinite
	value *= map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[match[2]]
	for hasUnit := match[2]+match[3] != ""; !hasUnit && value >= 1 && value < minHz; {
		value *= 1000
	}
	if value < minHz || value > maxHz {
		return 0, fmt.Errorf(`%.40q is out of range: a stick receives from %d to %d MHz`, text, minHz/1_000_000, maxHz/1_000_000)
	}
	return int64(math.Round(value)), nil
}

// ChannelName returns what a frequency is called, in a form that ParseChannel reads: "468", "468 U", "2m 50" or "86.44 MHz".
func ChannelName(hz int64) string {
	for _, b := range bands {
		for _, side := range []struct {
			firstHz int64
			last    int
			suffix  string
		}{{b.firstHz + b.duplexHz, b.lastTop, ""}, {b.firstHz, b.last, " U"}} {
			number := b.first + int((hz-side.firstHz)/spacingHz)
			switch {
			case (hz-side.firstHz)%spacingHz != 0 || number < b.first || number > side.last:
			case b.metres == 2:
				return fmt.Sprint("2m ", number%shortNumberBase, side.suffix)
			default:
				return fmt.Sprint(number, side.suffix)
			}
		}
	}
	return MHz(hz)
}

// MHz returns a frequency as in "86.435 MHz".
func MHz(hz int64) string { return strconv.FormatFloat(float64(hz)/1e6, 'f', -1, 64) + " MHz" }

// DescribeChannel returns "channel 468 (86.435 MHz)", or the frequency alone if it is no BOS channel.
func DescribeChannel(hz int64) string {
	if name := ChannelName(hz); name != MHz(hz) {
		return fmt.Sprintf("channel %s (%s)", name, MHz(hz))
	}
	return MHz(hz)
}
