package rtlsdr

import "strings"

const (
	forbiddenCure = `this user may not open the stick: install the package rtl-sdr, add the user to the group "plugdev", and plug the stick in again`
	driverCure    = `the kernel's TV driver has the stick: put "blacklist dvb_usb_rtl28xxu" into /etc/modprobe.d/rtl-sdr.conf and reboot`
	untunedCure   = `the stick's tuner does not reach the frequency ("PLL not locked"), so only noise comes: an RTL-SDR Blog V4 needs ` +
		`rtl-sdr 2.0 or later, as in Raspberry Pi OS Trixie; for another stick, check its plug and the power supply`
)

// A Trouble is a failure that an rtl-sdr program names on its standard error. Its last line is the same for most.
type Trouble struct {
	says string
	Cure string
	// Hangs is set where the program may stay, and never write again.
	Hangs bool
}

var troubles = []Trouble{
	{says: "usb_open error -3", Cure: forbiddenCure},
	{says: "Kernel driver is active", Cure: driverCure},
	{says: "Detaching kernel driver failed", Cure: driverCure},
	{says: "usb_claim_interface error -6", Cure: `the stick is in use: stop the program that has it, which may be another fmsd; if there is none, ` + driverCure},
	{says: "No supported devices found", Cure: "plug the stick in"},
	{says: "No matching devices found", Cure: `no stick fits "-d": plug it in, or take its serial number from "fmsd devices"`},
	{says: "cb transfer status", Cure: "it has dropped off the USB: check its plug and the power supply", Hangs: true},
	{says: "Failed to submit transfer", Cure: "the USB has refused the stick's data: check its plug, and raise usbcore.usbfs_memory_mb", Hangs: true},
}

// A Diagnosis reads the standard error of one run of a program.
type Diagnosis struct {
	// Trouble is the first that was named, which explains those after it.
	Trouble Trouble
	// TunesToZero says that the program sets rate or ppm before the frequency. A healthy tuner then fails to lock once.
	TunesToZero bool

	unlocked       int
	tuned, isR828D bool
}

// Read takes the next line.
func (d *Diagnosis) Read(line string) {
	for _, t := range troubles {
		if d.Trouble.Cure == "" && strings.Contains(line, t.says) {
			d.Trouble = t
		}
	}
	d.isR828D = d.isR828D || strings.Contains(line, "R828D") // the Blog V4's
	d.tuned = d.tuned || strings.HasPrefix(line, "Tuned to")
	if strings.Contains(line, "PLL not locked") {
		if isHarmless := d.TunesToZero && !d.tuned && !d.isR828D; isHarmless {
			d.TunesToZero = false
		} else {
			d.unlocked++
		}
	}
}

// Untuned returns cause and cure if the program runs on with a tuner that is not on its frequency, or else "".
func (d *Diagnosis) Untuned() string {
	if d.unlocked == 0 {
		return ""
	}
	return untunedCure
}
