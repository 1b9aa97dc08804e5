package district

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

func (s *simulation) planEverydayLife() {
	const week = 7 * day
	s.recur(brigadeCallsPerDay, func() { s.brigadeCall(s.pickBrigade(s.brigades())) })
	s.recur(ambulanceCallsPerDay, s.ambulanceCall)
	s.recur(errandsPerDay, func() { s.errand(s.pickBrigade(s.brigades())) })
	s.recur(notesPerDay, func() { s.strayNote(pick(s, s.Stations)) })
	s.recur(showersPerYear/365.0, s.shower)
	s.recur(stormsPerYear/365.0, s.storm)
	for _, b := range s.brigades() {
		s.every(2*week, time.Duration(s.between(0, 13))*day+19*time.Hour, func() { s.drill(b) })
	}
	s.every(week, 2*day+18*time.Hour, s.testPagers)
	s.every(4*week, 5*day+12*time.Hour, func() { s.testSirens("test") })
	s.every(26*week, 3*day+11*time.Hour, func() { s.testSirens("warning") })
	s.every(26*week, 3*day+11*time.Hour+45*time.Minute, func() { s.testSirens("all_clear") })
}

func (s *simulation) newCall(home *Station, k kind) *Call {
	call := &Call{
		Number: fmt.Sprint(40001 + len(s.Calls)), Time: s.time(), kind: k,
		remark: pick(s, remarks), caller: pick(s, callers), work: s.minutes(5, 40) * time.Duration(max(k.level, 1)),
	}
	if home != nil {
		call.Place = s.pickPlace(home, k.where)
	}
	s.Calls = append(s.Calls, call)
	return call
}

// brigadeCall is an everyday call, with all that may follow from it.
func (s *simulation) brigadeCall(home *Station) {
	call := s.newCall(home, s.pickKind(everydayKinds))
	if s.chance(longShare) {
		call.work = s.minutes(6*60, 14*60)
	}
	own := s.party(home, call, call.kind.level)
	s.alert(call, append([]party{own}, s.helpers(home, call)...)...)

	repeat := func() { s.alert(call, party{station: home, loops: own.loops, again: true}) }
	if !s.Leitstelle.Pagers && s.chance(sentTwiceShare) {
		s.after(s.seconds(20, 60), repeat)
	}
	switch {
	case s.chance(cancelledShare):
		s.after(s.minutes(1, 6), func() { s.cancel(call, own) })
	case s.chance(raisedShare):
		call.work += s.minutes(20, 60)
		s.after(s.minutes(1, pick(s, []float64{5, 12, 25})), func() { s.raise(call, home) })
	case s.chance(repeatedShare):
		s.after(s.minutes(2, 6), repeat)
	}
	if s.chance(correctedShare) {
		s.after(s.minutes(1, 6), func() { s.correct(call, home) })
	}
	if s.chance(noteShare) && len(own.vehicles) > 0 {
		s.after(s.minutes(0.5, 12), func() { s.sendKurztext(own.vehicles[0], note(pick(s, notesOnCall), call)) })
	}
	if s.chance(secondCallShare) {
		s.after(s.minutes(0.1, pick(s, []float64{2, 10})), func() { s.brigadeCall(s.pickBrigade(s.townOf(home))) })
	}
	if s.chance(wayHomeShare) {
		s.after(call.work+s.minutes(5, 20), func() { s.brigadeCall(home) })
	}
}

// helpers returns who is alarmed in the same row as the brigade at home. Others are alarmed by themselves.
func (s *simulation) helpers(home *Station, call *Call) (sameRow []party) {
	var parties []party
	neighbours := s.neighbours(home)
	switch {
	case call.kind.level >= 3:
		neighbours = neighbours[:s.between(1, 3)]
	case call.kind.level == 2 && s.chance(neighbourShare):
		neighbours = neighbours[:1]
	default:
		neighbours = nil
	}
	for _, b := range neighbours {
		parties = append(parties, s.party(b, call, 2))
	}
	largest := s.townOf(home)[0]
	needsLadder := call.kind.letter == "B" && call.kind.level >= 2 && s.chance(ladderShare)
	if needsLadder && largest != home && !slices.Contains(neighbours, largest) {
		parties = append(parties, s.ladderParty(largest))
	}
	if call.kind.injured {
		parties = append(parties, s.ambulanceParty(call))
	}
	for _, p := range parties {
		if s.chance(0.75) {
			sameRow = append(sameRow, p)
		} else {
			s.after(s.seconds(10, 120), func() { s.alert(call, p) })
		}
	}
	return sameRow
}

// raise gives the call a higher Stichwort, and alarms who is still missing.
func (s *simulation) raise(call *Call, home *Station) {
	call.kind.level++
	call.kind.injured = false // the ambulance is there already
	var parties []party
	if call.kind.level == 2 || s.chance(0.5) {
		parties = append(parties, s.party(home, call, call.kind.level))
	}
	if call.kind.level > 2 || home.small == nil {
		fresh := slices.DeleteFunc(s.neighbours(home), call.hasAlarmed)
		for _, b := range fresh[:min(len(fresh), s.between(1, 2))] {
			parties = append(parties, s.party(b, call, 2))
		}
	}
	s.alert(call, parties...)
}

func (c *Call) hasAlarmed(station *Station) bool {
	return slices.ContainsFunc(c.Alarms, func(a *Alarm) bool { return a.Station == station })
}

// correct tells the vehicles that the house is another.
func (s *simulation) correct(call *Call, home *Station) {
	if call.Place.House == "" || call.Place.Object != "" {
		return
	}
	number := s.between(1, 60)
	call.Place = s.locate(home, call.Place.Street, fmt.Sprint(number), number)
	for _, v := range s.vehiclesOn(call) {
		s.sendAddress(v, call, nil)
	}
}

func (s *simulation) cancel(call *Call, own party) {
	call.cancelled = true
	m := note(pick(s, cancellations), call)
	if s.Leitstelle.Pagers && s.chance(0.5) {
		s.sendPages([]page{{own.loops[0], "c", Heard{Call: call, Message: m}}})
	}
	for _, v := range s.vehiclesOn(call) {
		if s.chance(0.5) {
			s.sendKurztext(v, m)
		}
		s.turnBack(v)
	}
}

func (s *simulation) vehiclesOn(call *Call) (vehicles []*Vehicle) {
	for _, station := range s.Stations {
		for _, v := range station.Vehicles {
			if v.call == call {
				vehicles = append(vehicles, v)
			}
		}
	}
	return vehicles
}

func (s *simulation) ambulanceCall() {
	call := s.newCall(s.pickBrigade(s.brigades()), s.pickKind(ambulanceKinds))
	call.work = s.minutes(10, 30)
	s.alert(call, s.ambulanceParty(call))
}

func (s *simulation) strayNote(to *Station) {
	m := note(pick(s, strayNotes), nil)
	if s.Leitstelle.Pagers && s.Leitstelle.kurztext == never && s.chance(0.2) {
		s.sendPages([]page{{pick(s, to.pagerLoops()), "c", Heard{Message: m}}})
		return
	}
	s.sendKurztext(pick(s, to.Vehicles), m)
}

func (st *Station) pagerLoops() []*Loop {
	return slices.DeleteFunc(slices.Clone(st.Loops), func(l *Loop) bool { return l == st.siren })
}

func (s *simulation) shower() {
	town := s.townOf(pick(s, s.brigades()))
	for range s.between(3, 8) {
		s.after(s.minutes(0, 40), func() { s.weatherCall(s.pickBrigade(town)) })
	}
}

// storm brings most of its calls in the first hour. Some towns have all their stations manned with one row.
func (s *simulation) storm() {
	for range s.between(30, 90) {
		s.after(s.minutes(0, pick(s, []float64{30, 90, 240})), func() { s.weatherCall(s.pickBrigade(s.brigades())) })
	}
	for town := range slices.Chunk(s.brigades(), villagesPerTown) {
		if s.chance(0.25) {
			s.after(s.minutes(5, 30), func() { s.man(town) })
		}
	}
}

func (s *simulation) man(town []*Station) {
	var parties []party
	for _, b := range town {
		s.keepCrewIn(b, 3*time.Hour)
		parties = append(parties, party{station: b, loops: []*Loop{b.full}})
	}
	s.alert(s.newCall(nil, manStations), parties...)
}

// weatherCall often needs no alarm, since the crew is in already.
func (s *simulation) weatherCall(home *Station) {
	call := s.newCall(home, s.pickKind(weatherKinds))
	p := s.party(home, call, 1)
	if s.now < home.mannedUntil && s.chance(0.6) {
		p.loops, p.furtherSite = nil, true
	}
	s.keepCrewIn(home, 45*time.Minute)
	s.alert(call, p)
}

// keepCrewIn begins once the crew has had time to come.
func (s *simulation) keepCrewIn(b *Station, length time.Duration) {
	s.after(8*time.Minute, func() { b.mannedUntil = max(b.mannedUntil, s.now+length) })
}

// testPagers tests one town's pagers each week. With loops, only the spoken words tell it from an alarm.
func (s *simulation) testPagers() {
	call, row := s.newTest()
	truth := Heard{Call: call, Row: row}
	if s.Leitstelle.Pagers {
		truth.Message = note(pick(s, testTexts), call)
	}
	var pages []page
	for _, b := range s.townOf(pick(s, s.brigades())) {
		pages = append(pages, page{b.full, cmp.Or(s.Leitstelle.TestSub, "a"), truth})
	}
	if s.Leitstelle.Pagers {
		s.sendPages(pages)
	} else {
		s.sendRow(pages, nil, "")
	}
}

func (s *simulation) testSirens(signal string) {
	call, row := s.newTest()
	for _, b := range s.brigades() {
		if b.siren != nil {
			s.sendLoops([]page{{loop: b.siren, truth: Heard{Call: call, Row: row}}}, signal)
		}
	}
}

func (s *simulation) newTest() (call *Call, row int) {
	call = s.newCall(nil, kind{title: "Probealarm"})
	call.Test = true
	s.rows++
	return call, s.rows
}
