// Package rtlsdr knows the BOS channels, RTL-SDR sticks, and the programs of the package rtl-sdr.
package rtlsdr

import (
	"cmp"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	program       = "rtl_fm"
	defaultRateHz = 24000
	wideRateHz    = 32000 // of -M wbfm
)

// FM is what the options of rtl_fm say about its output.
type FM struct {
	RateHz    int
	Squelched bool   // it writes only during calls
	Stick     string // index or serial number; "" for the first
	Tuned     bool   // it has a frequency, without which it takes no stick
	Hz        int64  // that frequency
	Filtered  bool   // -F, without which a strong neighbour drowns the channel
	Corrected bool   // -p
}

// ParseFM reads a command that runs rtl_fm, by itself or behind a program such as nice or sh.
func ParseFM(argv []string) (fm FM, ok bool) {
	if n := len(argv); isShellLine(argv) {
		// A shell's line counts only where nothing in it can change the output, as sox behind a pipe may.
		if strings.ContainsAny(argv[n-1], "|<>;&$`'\"\n") {
			return FM{}, false
		}
		argv = strings.Fields(argv[n-1])
	}
	at := slices.IndexFunc(argv, func(word string) bool { return filepath.Base(word) == program })
	if at < 0 {
		return FM{}, false
	}
	sampled, resampled := defaultRateHz, 0
	for args := argv[at+1:]; len(args) > 0; args = args[1:] {
		letters, isOption := strings.CutPrefix(args[0], "-")
		letters = strings.TrimLeft(letters, "T")
		if !isOption || letters == "" {
			continue
		}
		option, value := letters[0], letters[1:]
		// The options that forks have added may take no value.
		if value == "" && len(args) > 1 && strings.IndexByte("dfgslotrpEFAM", option) >= 0 {
			args = args[1:]
			value = args[0]
		}
		switch {
		case option == 's':
			sampled = number(value)
		case option == 'r':
			resampled = number(value)
		case option == 'l':
			fm.Squelched = number(value) != 0
		case option == 'd':
			fm.Stick = value
		case option == 'f':
			fm.Tuned, fm.Hz = true, int64(number(value))
		case option == 'F':
			fm.Filtered = true
		case option == 'p':
			fm.Corrected = number(strings.TrimPrefix(value, "-")) != 0
		case option == 'M' && value == "wbfm":
			resampled, fm.Squelched = wideRateHz, false
		}
	}
	fm.RateHz = cmp.Or(resampled, sampled)
	return fm, true
}

func isShellLine(argv []string) bool { return len(argv) > 2 && argv[len(argv)-2] == "-c" }

var leadingNumber = regexp.MustCompile(`^\s*\+?(\d+\.?\d*(?:[eE]\d)?)`)

// number reads "22050", "22.05k" or "1.2M" as rtl_fm does: as far as it makes sense.
func number(text string) int {
	match := leadingNumber.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	value, _ := strconv.ParseFloat(match[1], 64) // the pattern has vouched for it
	thousands := strings.Index("kmg", strings.ToLower(text[len(text)-1:])) + 1
	return int(min(math.Round(value*math.Pow(1000, float64(thousands))), math.MaxInt32))
}
