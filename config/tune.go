package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"fmsd/internal/radio/band"
	"fmsd/internal/rtlsdr"
)

const (
	// No tuner has more or less gain.
	minGainDB, maxGainDB = -10, 60
	maxPPM               = 1000
	// The narrowest spacing in use. Closer channels would both take the same sender for theirs.
	minApartHz = 12_500
)

// Frequency is a channel or a frequency as it was written, with or without quotes.
type Frequency string

// UnmarshalText lets a file say tune = 468.
func (f *Frequency) UnmarshalText(text []byte) error {
	*f = Frequency(text)
	return nil
}

// Auto is a number that fmsd finds unless it is set.
type Auto struct {
	Value float64
	IsSet bool
}

// UnmarshalText reads a number, or "auto".
func (a *Auto) UnmarshalText(text []byte) error {
	*a = (Auto{})
	if strings.EqualFold(string(text), "auto") {
		return nil
	}
	value, err := strconv.ParseFloat(strings.Replace(string(text), ",", ".", 1), 64)
	if err != nil || math.IsNaN(value) {
		return fmt.Errorf(`%.20q is no number: give one such as 40, or "auto"`, text)
	}
	*a = Auto{value, true}
	return nil
}

// checkTuning checks the keys of a source that listens to a stick, or to a recording of IQ.
func (a Audio) checkTuning(table string) error {
	if a.Tune == "" {
		if a.Stick != "" || a.Center != "" || a.Gain.IsSet || a.PPM.IsSet {
			return fmt.Errorf(`%stune (--tune) is missing, which stick, gain, ppm and center need: give a channel such as "468"`, table)
		}
		return nil
	}
	if _, err := rtlsdr.ParseChannel(string(a.Tune)); err != nil {
		return fmt.Errorf("%stune (--tune): %w", table, err)
	}
	if _, err := rtlsdr.ParseAddress(a.Stick); err != nil {
		return fmt.Errorf("%sstick (--stick): %w", table, err)
	}
	if _, err := rtlsdr.ParseFrequency(string(a.Center)); err != nil && a.Center != "" {
		return fmt.Errorf("%scenter (--center): %w", table, err)
	}
	switch {
	case a.Gain.Value < minGainDB || a.Gain.Value > maxGainDB:
		return fmt.Errorf("%sgain (--gain): %g is out of range: give 0 to 49.6 dB, or leave it out to have it found", table, a.Gain.Value)
	case math.Abs(a.PPM.Value) > maxPPM:
		return fmt.Errorf("%sppm (--ppm): %g is out of range: give -%d to %d, or leave it out to have it found", table, a.PPM.Value, maxPPM, maxPPM)
	case a.Input != "" && a.Stick != "":
		return fmt.Errorf("%sstick (--stick) and input exclude each other: keep one", table)
	case a.Input == "" && a.Center != "":
		return fmt.Errorf("%scenter (--center) describes a recording; for a stick fmsd chooses it: leave it out", table)
	}
	return nil
}

// A tuner is a stick or a recording of IQ, with what the sources that share it ask of it.
type tuner struct {
	channels  []int64
	names     map[int64]string
	gain, ppm Auto
}

// tuners holds each under what it is called.
type tuners map[string]*tuner

// add takes a source whose own keys are sound.
func (all tuners) add(name string, a Audio) error {
	address, _ := rtlsdr.ParseAddress(a.Stick)
	hz, _ := rtlsdr.ParseChannel(string(a.Tune))
	device := cmp.Or(a.Input, address.String())
	if all[device] == nil {
		all[device] = &tuner{names: map[int64]string{}}
	}
	t := all[device]
	differ := func(a, b Auto) bool { return a.IsSet && b.IsSet && a != b }
	overlapped := slices.IndexFunc(t.channels, func(other int64) bool { return max(other-hz, hz-other) < minApartHz })
	switch other, taken := t.names[hz]; {
	case taken:
		return fmt.Errorf("%s already listens to %s: give one source all the modes", other, rtlsdr.DescribeChannel(hz))
	case overlapped >= 0:
		return fmt.Errorf("%s overlaps %s, so each event would come twice: keep one, since fmsd follows a sender that is off its channel",
			rtlsdr.DescribeChannel(hz), rtlsdr.DescribeChannel(t.channels[overlapped]))
	case differ(t.gain, a.Gain), differ(t.ppm, a.PPM):
		return fmt.Errorf("gain and ppm belong to the stick, and %s gives others: set them in one source only", t.names[t.channels[0]])
	}
	t.channels, t.names[hz], t.gain, t.ppm = append(t.channels, hz), name, cmp.Or(t.gain, a.Gain), cmp.Or(t.ppm, a.PPM)
	if a.Input != "" {
		return band.CheckCount(len(t.channels))
	}
	if _, err := band.Plan(t.channels); err != nil {
		return fmt.Errorf("%s does not fit on %s: %w", rtlsdr.DescribeChannel(hz), address, err)
	}
	return nil
}

// SetChannels replaces all sources by one for each channel, with the other keys of c.Audio. Several are named after their channels.
func (c *Config) SetChannels(channels []string) error {
	a := &c.Audio
	a.Device, a.Command, c.Sources = "", nil, nil
	for _, channel := range channels {
		hz, err := rtlsdr.ParseChannel(channel)
		if err != nil {
			return fmt.Errorf("--tune: %w", err)
		}
		if slices.ContainsFunc(c.Sources, func(s Source) bool { return s.Name == rtlsdr.ChannelName(hz) }) {
			return fmt.Errorf("--tune: %s is given twice: leave one out", rtlsdr.DescribeChannel(hz))
		}
		c.Sources = append(c.Sources, Source{
			Name: rtlsdr.ChannelName(hz), Tune: Frequency(channel),
			Stick: a.Stick, Gain: a.Gain, PPM: a.PPM, Input: a.Input, Center: a.Center, Rate: a.Rate,
		})
	}
	if len(channels) == 1 {
		a.Tune, c.Sources = Frequency(channels[0]), nil
	} else {
		*a = Source{}.Audio(*a)
	}
	return nil
}

// share reports whether a source and an earlier one, which want the same device, both take IQ from it.
func (all tuners) share(s Source, earlier string) bool {
	for _, t := range all {
		if slices.Contains(slices.Collect(maps.Values(t.names)), earlier) {
			return s.Tune != ""
		}
	}
	return false
}
