package rtlsdr

import (
	"context"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// The USB identifiers of the RTL2832U, and of TV sticks with it that are still sold as receivers.
var models = []string{"0bda:2832", "0bda:2838", "0ccd:00a9", "0ccd:00b3", "0ccd:00d3", "0ccd:00d7", "0ccd:00e0", "1f4d:b803", "1f4d:c803", "1d19:1101", "1d19:1102"}

// Stick is an RTL-SDR that is plugged in.
type Stick struct {
	Name   string
	Serial string
	Socket string // such as "usb-1-1.2"
	// Choice is the serial number, or "" if another stick has the same: see SerialAdvice.
	Choice   string
	TVDriver bool // the kernel's has it
}

// SerialAdvice is the cure for sticks without a Choice.
const SerialAdvice = `plug in one at a time, give it a serial number of its own with "rtl_eeprom -s funk4m", and plug it in again`

// Sticks lists what is plugged in, without opening it. sys is os.DirFS("/sys").
func Sticks(sys fs.FS) []Stick {
	var sticks []Stick
	dirs, _ := fs.Glob(sys, "bus/usb/devices/*") // the pattern is sound
	for _, dir := range dirs {
		read := func(name string) string {
			text, _ := fs.ReadFile(sys, path.Join(dir, name)) // not every device has each
			return strings.TrimSpace(string(text))
		}
		if slices.Contains(models, read("idVendor")+":"+read("idProduct")) {
			sticks = append(sticks, Stick{
				Name: strings.TrimSpace(read("manufacturer") + " " + read("product")), Serial: read("serial"), Socket: "usb-" + path.Base(dir),
				TVDriver: strings.Contains(read(path.Base(dir)+":1.0/uevent"), "DRIVER=dvb_usb"),
			})
		}
	}
	return withChoices(sticks)
}

// Find lists the sticks from the kernel, or where it shows none, as in a container, from the rtl-sdr programs.
func Find(ctx context.Context) []Stick {
	sticks := Sticks(os.DirFS("/sys"))
	if len(sticks) > 0 {
		return sticks
	}
	listed, _ := List(ctx) // then there is none that could be used
	for _, stick := range listed {
		sticks = append(sticks, Stick{Name: stick.Name, Serial: stick.Serial})
	}
	return withChoices(sticks)
}

func withChoices(sticks []Stick) []Stick {
	for i, s := range sticks {
		twin := slices.ContainsFunc(slices.Concat(sticks[:i], sticks[i+1:]), func(other Stick) bool { return other.Serial == s.Serial })
		if !twin {
			sticks[i].Choice = s.Serial
		}
	}
	return sticks
}
