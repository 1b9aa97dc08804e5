package zvei

import (
	"fmt"
	"strings"
	"time"
)

// Signal is what follows the loops of an alarm: the pager signal (Weckton) or
// one of the five siren signals.
type Signal string

// The signals, named as in an event.
const (
	SignalPager      Signal = "pager"
	SignalFire       Signal = "fire"
	SignalTest       Signal = "test"
	SignalCivilAlarm Signal = "civil_alarm"
	SignalWarning    Signal = "warning"
	SignalAllClear   Signal = "all_clear"
)

const (
	pagerHz     = 2600
	pagerPulse  = 237 * time.Millisecond // and gaps of the same length
	pagerPulses = 11

	sirenBaseHz = 675 // sounds in every siren signal
	sirenLength = 5 * time.Second

	alarmPause = 600 * time.Millisecond
)

// sirens gives the tone that each siren signal adds to the base tone.
var sirens = [...]struct {
	signal Signal
	hz     float64
}{
	{SignalFire, 1240},
	{SignalTest, 1860},
	{SignalCivilAlarm, 825},
	{SignalWarning, 2280},
	{SignalAllClear, 1010},
}

// ParseSignal returns the signal of that name, in any case.
func ParseSignal(name string) (Signal, error) {
	names := []string{string(SignalPager)}
	for _, s := range sirens {
		names = append(names, string(s.signal))
	}
	for _, n := range names {
		if strings.EqualFold(n, name) {
			return Signal(n), nil
		}
	}
	return "", fmt.Errorf("%q is no signal: use one of %s", name, strings.Join(names, ", "))
}
