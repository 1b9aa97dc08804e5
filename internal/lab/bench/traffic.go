package bench

import (
	"fmt"
	"slices"
	"strings"

	"fmsd/fms"
	"fmsd/internal/lab/sim"
)

// traffic fills a scene with n transmissions that count, free of noise.
type traffic func(r *sim.Rand, s *scene, n int) error

// repeated is traffic whose transmissions don't depend on each other.
func repeated(one func(r *sim.Rand, s *scene)) traffic {
	return func(r *sim.Rand, s *scene, n int) error {
		for range n {
			one(r, s)
		}
		return nil
	}
}

// sender is the way a radio sends telegrams.
type sender struct {
	leadIn     string // bits before the preamble
	ones       int
	clockError float64 // of bits and tones together
	toneError  float64 // of the tones alone
}

var vehicleRadio = sender{ones: 12}

func (m sender) audio(r *sim.Rand, t fms.Telegram) []float32 { return m.word(r, t.Bits()) }

func (m sender) word(r *sim.Rand, word uint64) []float32 {
	bits := sim.ParseBits(m.leadIn + strings.Repeat("1", m.ones) + "00011010")
	for i := range 48 {
		bits = append(bits, byte(word>>i&1))
	}
	modem := sim.FFSK(m.clockError)
	modem.OneHz *= 1 + m.toneError
	modem.ZeroHz *= 1 + m.toneError
	return modem.Send(r, bits, rateHz)
}

// send appends a pause and a random telegram of that vehicle.
func (m sender) send(r *sim.Rand, s *scene, id fms.ID) *transmission {
	t := randomTelegram(r, id)
	s.pause(r, 0.13, 0.25)
	return s.send(telegramContent(t), m.audio(r, t))
}

// randomTelegram has any status but A and B, which frame blocks.
func randomTelegram(r *sim.Rand, id fms.ID) fms.Telegram {
	return fms.Telegram{
		ID:        id,
		Status:    uint8((0xC + r.IntN(14)) % 16),
		Baustufe:  uint8(r.IntN(2)),
		Direction: fms.Direction(r.IntN(2)),
		TKI:       fms.TKI(r.IntN(4)),
	}
}

// telegrams come from vehicles never heard before, with any of the 2³²
// identifiers, so that no knowledge can help.
var telegrams = repeated(func(r *sim.Rand, s *scene) { vehicleRadio.send(r, s, fms.ID(r.Uint32())) })

// offClock is telegrams with a clock that is fast or slow by that fraction.
func offClock(ones int, clockError float64, leadIns ...string) traffic {
	return repeated(func(r *sim.Rand, s *scene) {
		m := sender{ones: ones, clockError: sim.Pick(r, clockError, -clockError), leadIn: sim.Pick(r, leadIns...)}
		m.send(r, s, fms.ID(r.Uint32()))
	})
}

// dispatchers send a short preamble, every other one after a lead-in.
var dispatchers = offClock(8, 0.003, "", "10101010")

// district returns a fleet as real ones are: two organisations, a few stations
// and types, so that many vehicles differ in one digit.
func district(r *sim.Rand, vehicles int) []fms.ID {
	var fleet []fms.ID
	for len(fleet) < vehicles {
		id := sim.Pick[fms.ID](r, 0x67560000, 0x67560000, 0x97560000)
		id |= fms.ID(r.IntN(3)<<12|r.IntN(10)<<8) | sim.Pick[fms.ID](r, 0x11, 0x19, 0x22, 0x23, 0x30, 0x41, 0x43, 0x46, 0x48, 0x82, 0x83)
		if !slices.Contains(fleet, id) {
			fleet = append(fleet, id)
		}
	}
	return fleet
}

const fleetSize = 200

func listedFleet(r *sim.Rand, s *scene, n int) error {
	s.fleet = district(r, fleetSize)
	for range n {
		vehicleRadio.send(r, s, sim.Pick(r, s.fleet...))
	}
	return nil
}

// amongOthers has a listed vehicle at any level, from unreadable to clear, before each that counts.
func amongOthers(r *sim.Rand, s *scene, n int) error {
	s.fleet = district(r, fleetSize)
	for range n {
		other := vehicleRadio.send(r, s, sim.Pick(r, s.fleet...))
		other.uncounted = true
		sim.Scale(s.audio[other.Start:], sim.Gain(r.Between(-6, 10)))
		vehicleRadio.send(r, s, sim.Pick(r, s.fleet...))
	}
	return nil
}

// latelyHeard has no list, but each vehicle is first heard 15 dB louder.
func latelyHeard(r *sim.Rand, s *scene, n int) error {
	fleet := district(r, 20)
	for _, id := range fleet {
		loud := vehicleRadio.send(r, s, id)
		loud.uncounted = true
		sim.Scale(s.audio[loud.Start:], sim.Gain(15))
	}
	for range n {
		vehicleRadio.send(r, s, sim.Pick(r, fleet...))
	}
	return nil
}

// strangers differ from a listed vehicle in one digit, and take turns with
// listed vehicles.
func strangers(r *sim.Rand, s *scene, n int) error {
	s.fleet = district(r, fleetSize)
	for range n {
		vehicleRadio.send(r, s, sim.Pick(r, s.fleet...)).uncounted = true
		id := s.fleet[0]
		for slices.Contains(s.fleet, id) {
			id = sim.Pick(r, s.fleet...) ^ fms.ID(1+r.IntN(15))<<(4*r.IntN(8))
		}
		vehicleRadio.send(r, s, id)
	}
	return nil
}

// texts are Kurztexte of about 60 characters from a clock 0.1 % fast.
func texts(copies int) traffic {
	encoder := fms.Encoder{RateHz: rateHz, Amplitude: 1, ClockError: 0.001}
	return func(r *sim.Rand, s *scene, n int) error {
		for range n {
			t := fms.Telegram{ID: fms.ID(r.Uint32()), Status: 0xA, Direction: fms.ToVehicle, TKI: 3}
			c := telegramContent(t)
			c.text = fmt.Sprintf("%02d:%02d\n%s\n%s %d\nMusterhausen, %d. OG", r.IntN(24), r.IntN(60),
				sim.Pick(r, "Übung: Ölspur", "Türöffnung", "Brandmeldeanlage", "Baum auf Straße"),
				sim.Pick(r, "Musterstraße", "Am Mühlbach", "Beispielweg"), 1+r.IntN(199), 1+r.IntN(9))
			audio, err := encoder.Text(t, c.text)
			if err != nil {
				return err
			}
			s.pause(r, 0.3, 0.5)
			s.send(c, sim.Delay(audio, r.Float64()))
			for range copies - 1 {
				s.pause(r, 0.3, 0.5)
				s.again(sim.Delay(audio, r.Float64()))
			}
		}
		return nil
	}
}

// busy is a channel on the night of a storm. In each of n rounds of about 25 s,
// twelve vehicles report twice and are acknowledged twice, then come a text in
// two copies and an alarm with its signal.
func busy(r *sim.Rand, s *scene, n int) error {
	fleet := district(r, fleetSize)
	for range n {
		for range 12 {
			status := fms.Telegram{ID: sim.Pick(r, fleet...), Status: uint8(1 + r.IntN(8)), Baustufe: 1}
			ack := fms.Telegram{ID: status.ID, Status: 0xF, Baustufe: 1, Direction: fms.ToVehicle, TKI: 3}
			for range 2 {
				s.pause(r, 0.13, 0.2)
				s.send(telegramContent(status), vehicleRadio.audio(r, status))
				s.pause(r, 0.25, 0.4)
				s.send(telegramContent(ack), dispatcherRadio.audio(r, ack))
			}
		}
		if err := texts(2)(r, s, 1); err != nil {
			return err
		}
		if err := signals(r, s, 1); err != nil {
			return err
		}
	}
	return nil
}
