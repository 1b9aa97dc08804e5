// Package rtlsdr knows RTL-SDR sticks, and the program rtl_fm that makes audio from one.
package rtlsdr

import (
	"cmp"
	"errors"
	"fmt"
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

	// What the usual tuner reaches.
	minMHz, maxMHz = 24, 1766
)

// FM is what the options of rtl_fm say about its output.
type FM struct {
	RateHz    int
	Squelched bool   // it writes only during calls
	Stick     string // index or serial number
	Tuned     bool   // it has a frequency, without which it takes no stick
}

// ParseFM reads a command that runs rtl_fm, by itself or behind a program such as nice or sh.
func ParseFM(argv []string) (fm FM, ok bool) {
	if n := len(argv); n > 2 && argv[n-2] == "-c" {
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
	fm.Stick = "0"
	for args := argv[at+1:]; len(args) > 0; args = args[1:] {
		letters, isOption := strings.CutPrefix(args[0], "-")
		if letters = strings.TrimLeft(letters, "T"); !isOption || letters == "" {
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
			fm.Tuned = true
		case option == 'M' && value == "wbfm":
			resampled, fm.Squelched = wideRateHz, false
		}
	}
	fm.RateHz = cmp.Or(resampled, sampled)
	return fm, true
}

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

var typedFrequency = regexp.MustCompile(`^(\d+(?:[.,]\d+)?)\s*(?:[kmg]?(?:hz)?)$`)

// Command makes the command for a frequency as people type it: "85,075", "85.075 MHz" or "85075 kHz".
// The stick is a Stick's Choice, or "" for the only one.
func Command(frequency, stick string) ([]string, error) {
	match := typedFrequency.FindStringSubmatch(strings.ToLower(strings.TrimSpace(frequency)))
	if match == nil {
		return nil, errors.New("this is no frequency: give it in MHz, such as 85.075")
	}
	mhz, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64)
	for range 2 { // the tuner's range is so narrow that the size tells the unit
		if mhz > maxMHz {
			mhz /= 1000
		}
	}
	if mhz < minMHz || mhz > maxMHz {
		return nil, fmt.Errorf("a stick receives from %d to %d MHz: give a frequency such as 85.075", minMHz, maxMHz)
	}
	argv := []string{program, "-M", "fm", "-f", strconv.FormatFloat(math.Round(mhz*1e6)/1e6, 'f', -1, 64) + "M", "-s", "22050"}
	if stick != "" {
		argv = append(argv, "-d", stick)
	}
	return argv, nil
}

// A Trouble is a failure that rtl_fm names on its standard error. Its last line is the same for most.
type Trouble struct {
	says string
	Cure string
	// Hangs is set where rtl_fm may stay, and never write again.
	Hangs bool
}

// The first that was said explains those after it.
var troubles = []Trouble{
	{says: "usb_open error -3", Cure: `this user may not open the stick: install the package rtl-sdr, add the user to the group "plugdev", and plug the stick in again`},
	{says: "Kernel driver is active", Cure: driverCure},
	{says: "Detaching kernel driver failed", Cure: driverCure},
	{says: "usb_claim_interface error -6", Cure: `the stick is in use: stop the program that has it, or give each source its own with "-d"; if there is none, ` + driverCure},
	{says: "No supported devices found", Cure: "plug the stick in"},
	{says: "No matching devices found", Cure: `no stick fits "-d": plug it in, or take its serial number from "fmsd devices"`},
	{says: "cb transfer status", Cure: "the stick has dropped off the USB: check its plug and the power supply", Hangs: true},
	{says: "Failed to submit transfer", Cure: "the USB has refused the stick's data: check its plug, and raise usbcore.usbfs_memory_mb", Hangs: true},
}

const driverCure = `the kernel's TV driver has the stick: put "blacklist dvb_usb_rtl28xxu" into /etc/modprobe.d/rtl-sdr.conf and reboot`

// Diagnose returns the trouble that a line of standard error names.
func Diagnose(line string) (Trouble, bool) {
	for _, t := range troubles {
		if strings.Contains(line, t.says) {
			return t, true
		}
	}
	return Trouble{}, false
}
