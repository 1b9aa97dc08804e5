package zvei

import (
	"fmt"
	"slices"
)

// tones is a sequence as it is sent: digits and repeat tones.
type tones [loopDigits]uint8

// spell returns the tones for a loop: 22222 is 2 R 2 R 2.
func spell(loop string) (tones, error) {
	var t tones
	if len(loop) != loopDigits {
		return t, errNoLoop(loop)
	}
	for i := range t {
		t[i] = loop[i] - '0'
		if t[i] > 9 {
			return t, errNoLoop(loop)
		}
		if i > 0 && t[i] == t[i-1] {
			t[i] = repeatTone
		}
	}
	return t, nil
}

func errNoLoop(loop string) error {
	return fmt.Errorf("%q is no loop: a loop has exactly five digits, such as 16602", loop)
}

// digits resolves the repeat tones. The first tone must be a digit.
func (t tones) digits() tones {
	for i := 1; i < loopDigits; i++ {
		if t[i] == repeatTone {
			t[i] = t[i-1]
		}
	}
	return t
}

// loop is the reverse of spell.
func (t tones) loop() string {
	t = t.digits()
	for i := range t {
		t[i] += '0'
	}
	return string(t[:])
}

// sounds reports whether a tone is sent in a place or next to it.
func (t tones) sounds(tone uint8, place int) bool {
	return slices.Contains(t[max(place-1, 0):min(place+2, loopDigits)], tone)
}

// doubled reports a tone that follows itself, which no sender does.
func (t tones) doubled() bool {
	for i := 1; i < loopDigits; i++ {
		if t[i] == t[i-1] {
			return true
		}
	}
	return false
}
