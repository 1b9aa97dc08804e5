package zvei

import "fmt"

// A key is a tone of a set: the ten digits, and then these.
const (
	repeatKey = 10
	groupKey  = 11
	maxKeys   = 12
	noKey     = maxKeys
	keyNames  = "0123456789RA?"
)

// keys is a sequence as it is sent.
type keys [loopDigits]uint8

// spell returns the tones for a loop: 22222 is 2 R 2 R 2.
func spell(loop string) (keys, error) {
	var t keys
	if len(loop) != loopDigits {
		return t, errNoLoop(loop)
	}
	for i := range t {
		t[i] = loop[i] - '0'
		if loop[i] == keyNames[groupKey] {
			t[i] = groupKey
		} else if t[i] > 9 {
			return t, errNoLoop(loop)
		}
		if i > 0 && t[i] == t[i-1] {
			t[i] = repeatKey
		}
	}
	return t, nil
}

func errNoLoop(loop string) error {
	return fmt.Errorf("%q is no loop: a loop has exactly five digits, such as 16602", loop)
}

// digits resolves the repeat tones. The first tone must be a digit.
func (t keys) digits() keys {
	for i := 1; i < loopDigits; i++ {
		if t[i] == repeatKey {
			t[i] = t[i-1]
		}
	}
	return t
}

// loop is the reverse of spell.
func (t keys) loop() string {
	t = t.digits()
	for i := range t {
		t[i] = keyNames[t[i]]
	}
	return string(t[:])
}

// adjoins reports whether a key is sent right before or after a slot.
func (t keys) adjoins(key uint8, slot int) bool {
	return slot > 0 && t[slot-1] == key || slot < loopDigits-1 && t[slot+1] == key
}

// doubled reports a tone that follows itself, which no sender does.
func (t keys) doubled() bool {
	for i := 1; i < loopDigits; i++ {
		if t[i] == t[i-1] {
			return true
		}
	}
	return false
}
