package zvei

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// ToneSet says which tone stands for which digit, and how long it lasts.
type ToneSet struct {
	Name       string
	DigitHz    [10]float64 // indexed by the digit
	RepeatHz   float64     // "the same digit again"
	ToneLength time.Duration
}

const loopDigits = 5

// groupHz is the group tone of ZVEI1, which stands for "any digit".
const groupHz = 2800

// What a tone set may ask of the receiver.
const (
	minToneHz     = 500
	maxToneHz     = 3000
	minToneLength = 30 * time.Millisecond
	maxToneLength = 200 * time.Millisecond
	// Any closer, and two tones that are each 2 % off could meet.
	minToneRatio = 1.045
)

var (
	zveiDigitHz = [10]float64{2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200}
	ccirDigitHz = [10]float64{1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860}

	zvei1 = ToneSet{Name: "ZVEI1", DigitHz: zveiDigitHz, RepeatHz: 2600, ToneLength: 70 * time.Millisecond}

	builtinSets = []ToneSet{
		zvei1,
		{Name: "ZVEI2", DigitHz: zveiDigitHz, RepeatHz: 970, ToneLength: 70 * time.Millisecond},
		{Name: "CCIR", DigitHz: ccirDigitHz, RepeatHz: 2110, ToneLength: 100 * time.Millisecond},
		{Name: "EEA", DigitHz: ccirDigitHz, RepeatHz: 2110, ToneLength: 40 * time.Millisecond},
	}
)

// LookupToneSet returns the built-in tone set of that name, in any case.
func LookupToneSet(name string) (ToneSet, bool) {
	for _, s := range builtinSets {
		if strings.EqualFold(s.Name, name) {
			return s, true
		}
	}
	return ToneSet{}, false
}

// ToneSetNames lists the built-in tone sets. The first, ZVEI1, is the one that
// the BOS use.
func ToneSetNames() []string {
	names := make([]string, len(builtinSets))
	for i, s := range builtinSets {
		names[i] = s.Name
	}
	return names
}

// Validate says why the set cannot be received, if so. A set needs a name,
// tones of 500 to 3000 Hz that lie at least 4.5 % apart, and a tone length of
// 30 to 200 ms.
func (s ToneSet) Validate() error {
	if strings.TrimSpace(s.Name) == "" {
		return errors.New("a tone set has no name: give it one")
	}
	if s.ToneLength < minToneLength || s.ToneLength > maxToneLength {
		return fmt.Errorf("tone set %q: tones of %v cannot be received: give a length from %v to %v",
			s.Name, s.ToneLength, minToneLength, maxToneLength)
	}
	tones := s.tonesHz()[:groupKey]
	for i, hz := range tones {
		if !(hz >= minToneHz && hz <= maxToneHz) {
			return fmt.Errorf("tone set %q: %s is at %g Hz: give a frequency from %d to %d Hz",
				s.Name, toneName(i), hz, minToneHz, maxToneHz)
		}
		for j, other := range tones[:i] {
			if max(hz, other) < minToneRatio*min(hz, other) {
				return fmt.Errorf("tone set %q: %s (%g Hz) and %s (%g Hz) cannot be told apart: keep tones %.1f %% apart",
					s.Name, toneName(j), other, toneName(i), hz, 100*(minToneRatio-1))
			}
		}
	}
	return nil
}

// tonesHz returns the digits' frequencies, then the repeat tone's, and the
// group tone's if the set has one.
func (s ToneSet) tonesHz() []float64 {
	if s.DigitHz == zvei1.DigitHz && s.RepeatHz == zvei1.RepeatHz {
		return slices.Concat(s.DigitHz[:], []float64{s.RepeatHz, groupHz})
	}
	return slices.Concat(s.DigitHz[:], []float64{s.RepeatHz})
}

func toneName(tone int) string {
	if tone == repeatKey {
		return "the repeat tone"
	}
	return fmt.Sprintf("digit %d", tone)
}
