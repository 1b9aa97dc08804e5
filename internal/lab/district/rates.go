package district

import "time"

// How often things happen in the whole district. These are estimates for a rural Landkreis, not measurements.
const (
	brigades             = 30
	brigadeCallsPerDay   = 4.5
	ambulanceCallsPerDay = 9
	errandsPerDay        = 12
	notesPerDay          = 2
	showersPerYear       = 18 // 3 to 8 calls within 40 minutes, in one town
	stormsPerYear        = 5  // 30 to 90 calls within 4 hours, everywhere
)

// Shares of the brigades' calls.
const (
	raisedShare     = 0.10
	repeatedShare   = 0.06
	sentTwiceShare  = 0.03 // of those with loops: the row is sent once more within a minute
	cancelledShare  = 0.05
	neighbourShare  = 0.12 // of full alarms; the largest calls always have neighbours
	ladderShare     = 0.25 // of fires with a full alarm
	correctedShare  = 0.02 // the house number
	noteShare       = 0.12 // a note about the call follows
	strayNoteShare  = 0.01 // a note about something else comes within two minutes
	secondCallShare = 0.05 // another call nearby within ten minutes
	wayHomeShare    = 0.03 // another call for the same brigade as it packs up
	longShare       = 0.01 // 6 to 14 hours
)

// Shares of the keys that a crew should press.
const (
	slipShare      = 0.02 // a wrong key first
	forgottenShare = 0.05
	skippedOne     = 0.25 // straight from 4 to 2
	notrufShare    = 0.002
)

// Shares of the transmissions that the receiver misses or damages.
const (
	lostFromVehicle = 0.04
	lostFromRelay   = 0.005
	lostTextCopy    = 0.04
	damagedTextCopy = 0.06
	badlyHeardText  = 0.03 // each of its copies is lost or damaged
)

func (s *simulation) chance(share float64) bool { return s.random.Float64() < share }

func (s *simulation) between(least, most int) int { return least + s.random.IntN(most-least+1) }

func (s *simulation) seconds(least, most float64) time.Duration {
	return time.Duration((least+s.random.Float64()*(most-least))*1000) * time.Millisecond
}

func (s *simulation) minutes(least, most float64) time.Duration { return s.seconds(60*least, 60*most) }

func pick[T any](s *simulation, from []T) T { return from[s.random.IntN(len(from))] }

func pickByWeight[T any](s *simulation, from []T, weight func(T) int) T {
	total := 0
	for _, one := range from {
		total += weight(one)
	}
	left := s.random.IntN(total)
	for _, one := range from[:len(from)-1] {
		left -= weight(one)
		if left < 0 {
			return one
		}
	}
	return from[len(from)-1]
}

// recur does something at random times. A night hour has a third of a day hour's share.
func (s *simulation) recur(perDay float64, do func()) {
	const nightHours, nightShare = 7, 1.0 / 3
	byDay := perDay * 24 / (24 - nightHours + nightHours*nightShare)
	wait := time.Duration(s.random.ExpFloat64() / byDay * float64(day))
	if s.now+wait >= s.length {
		return
	}
	s.after(wait, func() {
		if s.time().Hour() >= nightHours || s.chance(nightShare) {
			do()
		}
		s.recur(perDay, do)
	})
}

// every does something at fixed times.
func (s *simulation) every(period, first time.Duration, do func()) {
	for at := first; at < s.length; at += period {
		s.after(at, do)
	}
}
