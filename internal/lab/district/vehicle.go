package district

import (
	"slices"
	"time"
)

// The vehicle types that have a part of their own.
const (
	ladder = "DLK 23"
	van    = "MTF"
	doctor = "NEF"
)

// A Vehicle has an FMS identifier.
type Vehicle struct {
	ID, Name, Type string
	Station        *Station

	loop        *Loop // an ambulance's own
	doing       activity
	call        *Call // that it is on, or on its way to
	lastAlarmed *Call
	turnout     *Turnout
	orders      []order // that wait until it is free
	plan        int     // counts up when its next steps are void
}

type activity int

const (
	parked activity = iota
	onErrand
	alarmed // the crew is on its way to the station
	driving
	working
	returning
)

func (v *Vehicle) isBusy() bool { return v.call != nil }

// next is the vehicle's next step, unless its plans change before.
func (s *simulation) next(v *Vehicle, wait time.Duration, do func()) {
	plan := v.plan
	s.after(wait, func() {
		if v.plan == plan {
			do()
		}
	})
}

// turnOut takes the vehicle from whatever it does to a call.
func (s *simulation) turnOut(v *Vehicle, o order) {
	was := v.doing
	v.plan++
	v.doing, v.call = alarmed, o.call
	if s.Leitstelle.kurztext == withAlarm {
		s.after(o.textWait, func() { s.sendAddress(v, o.call, o.alarm) })
	}
	if o.alarm == nil && s.chance(0.5) {
		s.instruct(v, "3")
	}
	leave := func() { s.leave(v, o) }
	switch {
	case was == onErrand && s.chance(0.5):
		s.fetchCrew(v, leave)
	case was != parked && was != alarmed:
		s.next(v, s.seconds(10, 70), func() {
			if was != returning && s.chance(0.6) {
				s.press(v, "1")
			}
			s.next(v, s.seconds(5, 90), leave)
		})
	case v.Station.Ambulance || o.alarm == nil:
		s.next(v, s.seconds(50, 150), leave)
	case v != v.Station.Vehicles[0] && s.chance(0.12): // too few have come
		s.next(v, s.minutes(8, 15), func() { s.becomeFree(v, parked) })
	case v.Type == van && s.chance(0.3): // it brings the latecomers
		s.next(v, s.minutes(8, 20), leave)
	default:
		s.next(v, s.minutes(2.5, 8), leave)
	}
}

// fetchCrew ends an errand at the station.
func (s *simulation) fetchCrew(v *Vehicle, then func()) {
	s.next(v, s.seconds(10, 60), func() {
		s.press(v, "1")
		s.next(v, s.minutes(0.5, 6), func() {
			s.press(v, "2")
			s.next(v, s.minutes(1, 4), then)
		})
	})
}

func (s *simulation) leave(v *Vehicle, o order) {
	v.doing, v.turnout = driving, &Turnout{Vehicle: v, Call: o.call}
	if o.furtherSite {
		v.turnout.Under = []*Call{v.Station.lastAlarmed, v.lastAlarmed}
	} else {
		v.lastAlarmed = o.call
	}
	s.press(v, "3")
	if s.Leitstelle.kurztext == onStatus3 {
		s.after(s.seconds(2, 12), func() { s.sendAddress(v, o.call, o.alarm) })
	}
	notNeeded := v != v.Station.Vehicles[0] && !v.Station.Ambulance && s.chance(0.06)
	if notNeeded {
		s.next(v, s.seconds(20, 180), func() { s.turnBack(v) })
		return
	}
	drive := s.minutes(1.5, 6)
	if o.call.Place.Village != v.Station.Name {
		drive = s.minutes(4, 13)
	}
	s.next(v, drive, func() { s.arrive(v) })
}

func (s *simulation) arrive(v *Vehicle) {
	call := v.call
	v.doing = working
	s.press(v, "4")
	if v.Station.Ambulance {
		s.next(v, s.minutes(10, 30), func() { s.carryPatient(v) })
		return
	}
	if call.over == 0 {
		call.over = s.now + call.work
		s.next(v, s.minutes(1, 4), func() { s.askToSpeak(v) })
	}
	if s.chance(notrufShare) {
		s.next(v, s.minutes(1, 4), func() { s.sendStatus(v, "0") })
		s.next(v, s.minutes(4, 5), func() { s.sendStatus(v, "0") })
	}
	s.next(v, max(call.over-s.now, 0)+s.minutes(1, 6), func() { s.finish(v) })
}

func (s *simulation) askToSpeak(v *Vehicle) {
	s.sendStatus(v, "5")
	s.after(s.seconds(3, 40), func() {
		s.instruct(v, "6")
		s.after(s.seconds(2, 5), func() { s.sendTalkKey(v) })
	})
}

func (s *simulation) carryPatient(v *Vehicle) {
	if v.Type == doctor || s.chance(0.25) {
		s.finish(v)
		return
	}
	s.press(v, "7")
	s.next(v, s.minutes(10, 25), func() {
		s.press(v, "8")
		s.next(v, s.minutes(10, 25), func() { s.finish(v) })
	})
}

func (s *simulation) finish(v *Vehicle) {
	if len(v.orders) == 0 && !s.chance(skippedOne) {
		s.press(v, "1")
	}
	s.driveHome(v, s.minutes(3, 15))
}

// turnBack calls a vehicle off.
func (s *simulation) turnBack(v *Vehicle) {
	v.plan++
	if v.doing == alarmed {
		s.becomeFree(v, parked)
		return
	}
	s.instruct(v, "2")
	s.next(v, s.seconds(5, 20), func() {
		if s.chance(0.5) {
			s.press(v, "1")
		}
		s.driveHome(v, s.seconds(10, 240))
	})
}

func (s *simulation) driveHome(v *Vehicle, drive time.Duration) {
	s.next(v, drive, func() {
		v.doing = parked
		if s.chance(forgottenShare) { // until somebody sees it
			s.next(v, s.minutes(30, 14*60), func() { s.sendStatus(v, "2") })
		} else {
			s.pressSurely(v, "2")
		}
	})
	s.becomeFree(v, returning)
}

// becomeFree takes the next order, if one waits. Its alarm is long past, so the crew hears of it by radio.
func (s *simulation) becomeFree(v *Vehicle, doing activity) {
	v.doing, v.call = doing, nil
	for len(v.orders) > 0 && !v.isBusy() {
		o := v.orders[0]
		v.orders = v.orders[1:]
		isOver := o.call.cancelled || o.call.over != 0 && o.call.over < s.now
		if !isOver {
			s.turnOut(v, o)
		}
	}
}

// errand is a trip to the workshop or the petrol station, mostly in the van.
func (s *simulation) errand(b *Station) {
	v := b.Vehicles[len(b.Vehicles)-1]
	if s.chance(0.3) {
		v = pick(s, b.Vehicles)
	}
	if !s.setOff(v) {
		return
	}
	s.press(v, pick(s, []string{"3", "3", "1", "1", "6"}))
	length := s.minutes(10, 180)
	if s.chance(0.1) {
		s.next(v, length/2, func() { s.sendKurztext(v, note(pick(s, strayNotes), nil)) })
	}
	s.next(v, length, func() { s.finish(v) })
}

// drill takes the vehicles out for an evening. Half of the time the keys are pressed as on a call.
func (s *simulation) drill(b *Station) {
	asOnCall := s.chance(0.5)
	for _, v := range b.Vehicles {
		if !s.chance(0.7) {
			continue
		}
		s.after(s.minutes(10, 15), func() {
			if !s.setOff(v) {
				return
			}
			if asOnCall {
				s.press(v, "3")
				s.next(v, s.minutes(3, 8), func() { s.press(v, "4") })
			} else {
				s.press(v, "1")
			}
			s.next(v, s.minutes(70, 90), func() { s.driveHome(v, s.minutes(3, 8)) })
		})
	}
}

// setOff starts a trip that serves no call, if the vehicle is there and its brigade has no call.
func (s *simulation) setOff(v *Vehicle) bool {
	if v.doing != parked || slices.ContainsFunc(v.Station.Vehicles, (*Vehicle).isBusy) {
		return false
	}
	v.plan++
	v.doing, v.turnout = onErrand, &Turnout{Vehicle: v}
	return true
}

func (s *simulation) press(v *Vehicle, key string) {
	if !s.chance(forgottenShare) {
		s.pressSurely(v, key)
	}
}

var keysBeside = map[string][]string{
	"1": {"2", "4"}, "2": {"1", "3"}, "3": {"2", "4", "6"}, "4": {"1", "3", "7"}, "6": {"3"}, "7": {"4", "8"}, "8": {"7"},
}

func (s *simulation) pressSurely(v *Vehicle, key string) {
	if !s.chance(slipShare) {
		s.sendStatus(v, key)
		return
	}
	s.sendStatus(v, pick(s, keysBeside[key]))
	s.next(v, s.seconds(2, 9), func() { s.sendStatus(v, key) })
}
