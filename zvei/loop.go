package zvei

import "fmt"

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
