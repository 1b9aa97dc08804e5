package radio_test

import (
	"testing"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
)

var (
	fineSteps   = []int{0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496}
	coarseSteps = []int{-99, -40, 71, 179, 292, 450}
)

// A station follows the advice, a little late, as a stick behind a network does.
type station struct {
	radio    *radio.Radio
	gain     *radio.Gain
	receiver *air.Receiver
	changes  int
}

var gainBand = band.Band{CenterHz: channelHz - 20_000, RateHz: 128_000}

func newStation(t *testing.T, s air.Scene, steps []int, start int) *station {
	gain, stick := radio.NewGain(steps, start), cheap(gainBand, 0)
	stick.GainDB = float64(gain.TenthsDB()) / 10
	return &station{radio: open(t, oneChannel(gainBand)), gain: gain, receiver: air.NewReceiver(s, stick)}
}

func (s *station) runUntil(seconds float64) {
	iq := make([]complex64, gainBand.RateHz/10)
	for s.receiver.Seconds() < seconds {
		s.receiver.Read(iq)
		stick := s.receiver.Stick()
		stick.GainDB = float64(s.gain.TenthsDB()) / 10
		s.receiver.Set(stick)
		s.radio.Process(air.CU8.Append(nil, iq))
		if _, change := s.gain.Advise(s.radio); change {
			s.changes++
		}
	}
}

func TestTheGainIsFoundAndThenLeftAlone(t *testing.T) {
	testkit.Slow(t)
	for _, steps := range [][]int{fineSteps, coarseSteps} {
		for _, start := range []int{0, 496} {
			s := newStation(t, air.Scene{Seed: 1, NoiseDB: 15}, steps, start)
			s.runUntil(4)
			changes := s.changes
			s.runUntil(16)
			// From 1.7 steps of the converter in I and in Q, to 12.
			if level := s.radio.Status().LevelDBFS; level < -34.5 || level > -17 || s.changes != changes {
				t.Errorf("from %d: the noise is at %.0f dBFS, after %d changes and %d more", start, level, changes, s.changes-changes)
			}
		}
	}
}

func TestTheGainBacksOffFromAStrongSignalAndStaysThere(t *testing.T) {
	testkit.Slow(t)
	s := newStation(t, scene(1, air.Carrier(2).On(channelHz+20_000, 70).At(3), air.Carrier(0.5).On(channelHz+20_000, 70).At(25)), fineSteps, -1)
	s.runUntil(3)
	quiet := s.gain.TenthsDB()
	s.runUntil(4.9)
	if level := s.radio.Status().LevelDBFS; level > -1.5 || level < -13 || s.gain.TenthsDB() >= quiet {
		t.Errorf("the signal is at %.1f dBFS, with a gain of %d after %d", level, s.gain.TenthsDB(), quiet)
	}
	s.runUntil(25.4)
	if s.radio.Status().Clipping {
		t.Errorf("it clips again, at a gain of %d", s.gain.TenthsDB())
	}
}
