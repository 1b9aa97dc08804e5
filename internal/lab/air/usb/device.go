package usb

import (
	"cmp"
	"sync"
	"time"

	"fmsd/internal/lab/air"
)

const (
	maxGainDB                = 49.6
	minCentreHz, maxCentreHz = 24e6, 1766e6
)

// Stick is an air.Cheap stick with an R820T tuner, and what it hears.
// The scene's time passes only while a program reads, so a slow start misses nothing.
type Stick struct {
	Serial            string // left out, 00000001, as most have
	Scene             air.Scene
	PPM               float64
	DriftPPMPerMinute float64

	// File holds cu8 to play round and round in place of the scene, whatever the settings are.
	// It costs the program one copy of each buffer, and the bus next to nothing.
	File string

	FullSpeed bool // deliver as fast as the program reads; rtl_tcp drops what its client leaves beyond 500 buffers
	Once      bool // interrupt the program, as Ctrl-C does, after the buffer in which the scene or file ends
	BlogV4    bool // which this library cannot tune: "PLL not locked", and only noise
	Forbidden bool // the user has no permission to open it
}

// Settings is what a program has made of a stick.
type Settings struct {
	CentreHz, RateHz int
	GainDB           float64
	AutoGain         bool // the tuner's own control, which here finds the scene's FitGainDB
	PPM              int  // the correction
	BiasTee          bool

	Opened  int // how often it was opened so far
	Reading bool
	Seconds float64 // of the scene or file

	counting bool // the test mode of rtl_test
}

// Device is a stick on a bus.
type Device struct {
	stick Stick

	mu       sync.Mutex
	receiver *air.Receiver
	settings Settings
	claim    *claim
	fileAt   int64
	counter  byte

	unplugged, held, stalled bool
}

func newDevice(stick Stick) *Device {
	stick.Serial = cmp.Or(stick.Serial, "00000001")
	d := &Device{stick: stick, receiver: air.NewReceiver(stick.Scene, air.Stick{RateHz: 1})}
	d.reset()
	return d
}

func (d *Device) locked(change func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change()
}

// Send transmits, StartSeconds from now. The stick's own gain control does not allow for it.
func (d *Device) Send(all ...air.Transmission) {
	d.locked(func() {
		for _, t := range all {
			d.receiver.Add(t.At(d.receiver.Seconds() + t.StartSeconds))
		}
	})
}

// Unplug takes the stick off the bus. A program that has it open has lost it for good.
func (d *Device) Unplug() {
	d.locked(func() {
		d.unplugged = true
		d.release(d.claim)
	})
}

// Replug puts the stick back.
func (d *Device) Replug() { d.locked(func() { d.unplugged = false }) }

// Hold makes the stick busy for whoever opens it next, as another program would.
func (d *Device) Hold(held bool) { d.locked(func() { d.held = held }) }

// Stall makes the stick deliver nothing, without a word. In real time, the scene goes on meanwhile.
func (d *Device) Stall(stalled bool) { d.locked(func() { d.stalled = stalled }) }

// Drop loses so much of the signal after the next buffer, without a word. In real time, the rest comes as much later.
func (d *Device) Drop(lost time.Duration) {
	d.locked(func() {
		if d.claim != nil {
			d.claim.dropping += lost
		}
	})
}

// Settings returns the stick's state.
func (d *Device) Settings() (s Settings) {
	d.locked(func() { s = d.settings })
	return s
}

// The methods below need the lock.

func (d *Device) reset() {
	d.settings = Settings{RateHz: 2048000, AutoGain: true, Opened: d.settings.Opened, Seconds: d.settings.Seconds}
	d.tune()
}

func (d *Device) release(c *claim) {
	if c != nil && c == d.claim {
		close(c.released)
		d.claim, d.settings.Reading = nil, false
	}
}

func (d *Device) pllLocked() bool {
	return !d.stick.BlogV4 && d.settings.CentreHz >= minCentreHz && d.settings.CentreHz <= maxCentreHz
}

// tune hands the settings to the receiver.
func (d *Device) tune() {
	s := air.Cheap(0, d.settings.RateHz)
	if d.pllLocked() {
		s.CentreHz = float64(d.settings.CentreHz)
	}
	s.PPM, s.DriftPPMPerMinute = d.stick.PPM-float64(d.settings.PPM), d.stick.DriftPPMPerMinute
	if d.settings.AutoGain {
		d.settings.GainDB = min(max(d.stick.Scene.FitGainDB(s), 0), maxGainDB)
	}
	s.GainDB = d.settings.GainDB
	d.receiver.Set(s)
}

// set takes a setting by the name that the library gives it.
func (d *Device) set(name string, value int) {
	switch s := &d.settings; name {
	case "centre":
		s.CentreHz = value
	case "rate":
		s.RateHz = value
	case "ppm":
		s.PPM = value
	case "gain":
		s.GainDB, s.AutoGain = float64(value)/10, false
	case "autogain":
		s.AutoGain = true
	case "biastee":
		s.BiasTee = value != 0
	case "testmode":
		s.counting = value != 0
	}
	d.tune()
}
