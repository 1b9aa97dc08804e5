package district

import (
	"slices"
	"time"
)

// A party is what the dispatcher wants of one station.
type party struct {
	station     *Station
	loops       []*Loop // none if the crew is reached without an alarm
	vehicles    []*Vehicle
	again       bool
	furtherSite bool
}

// party chooses loops and vehicles for a call of this level.
func (s *simulation) party(b *Station, call *Call, level int) party {
	p := party{station: b, loops: []*Loop{b.full}}
	switch {
	case level == 1 && b.small != nil:
		p.loops = []*Loop{b.small}
	case b.small != nil && b.index%2 == 0:
		p.loops = append(p.loops, b.small)
	}
	if b.siren != nil && level > 1 && (call.kind.letter == "B" || level > 2) {
		p.loops = append(p.loops, b.siren)
	}
	wanted := s.between(1, 2)
	if level > 1 {
		wanted = s.between(2, 5)
	}
	others := slices.DeleteFunc(slices.Clone(b.Vehicles), func(v *Vehicle) bool { return v.call == call })
	p.vehicles = slices.DeleteFunc(slices.Clone(others), (*Vehicle).isBusy)
	if len(p.vehicles) == 0 {
		p.vehicles = others
	}
	p.vehicles = p.vehicles[:min(wanted, len(p.vehicles))]
	return p
}

// ladderParty lends a neighbour the ladder. Where vehicles get texts, a crew that is in needs no alarm.
func (s *simulation) ladderParty(b *Station) party {
	p := party{station: b, loops: []*Loop{b.small}}
	for _, v := range b.Vehicles {
		if v.Type == ladder {
			p.vehicles = append(p.vehicles, v)
		}
	}
	if s.Leitstelle.kurztext != never && s.chance(0.3) {
		p.loops = nil
	}
	return p
}

// ambulanceParty takes a free ambulance, and for grave calls the doctor. A crew on the road is reached by radio.
func (s *simulation) ambulanceParty(call *Call) party {
	service := s.ambulanceService()
	ambulances, doctorsCar := service.Vehicles[:len(service.Vehicles)-1], service.Vehicles[len(service.Vehicles)-1]
	if free := slices.DeleteFunc(slices.Clone(ambulances), (*Vehicle).isBusy); len(free) > 0 {
		ambulances = free
	}
	p := party{station: service, vehicles: []*Vehicle{pick(s, ambulances)}}
	if call.kind.level >= 2 && !doctorsCar.isBusy() && s.chance(0.7) {
		p.vehicles = append(p.vehicles, doctorsCar)
	}
	for _, v := range p.vehicles {
		if v.doing == parked || s.chance(0.5) {
			p.loops = append(p.loops, v.loop)
		}
	}
	return p
}

// alert is one action of the dispatcher: a row of loops or RICs, and the address to the vehicles.
func (s *simulation) alert(call *Call, parties ...party) {
	if call.cancelled {
		return
	}
	s.rows++
	// Texts and loops leave by different ways, so either may be first.
	rowWait, textWait := s.seconds(0, 1), s.seconds(3, 60)
	if s.chance(0.2) {
		rowWait, textWait = s.seconds(2, 30), 0
	}
	var pagers, sirens []page
	for _, p := range parties {
		alarm := s.newAlarm(call, p)
		truth := Heard{Call: call, Alarm: alarm, Row: s.rows}
		for _, loop := range p.loops {
			if loop == p.station.siren {
				sirens = append(sirens, page{loop: loop, truth: truth})
			} else {
				pagers = append(pagers, s.page(loop, truth))
			}
		}
		for _, v := range p.vehicles {
			order := order{call: call, alarm: alarm, furtherSite: p.furtherSite, textWait: textWait}
			s.give(v, order)
		}
		if alarm != nil && s.chance(strayNoteShare) {
			s.after(s.seconds(0, 120), func() { s.strayNote(p.station) })
		}
	}
	if call.kind.level >= 3 && len(pagers) > 0 {
		pagers = append(pagers, s.page(s.chiefsLoop(), Heard{Call: call, Row: s.rows}))
	}
	s.after(rowWait, func() { s.sendAlarm(pagers, sirens) })
}

func (s *simulation) newAlarm(call *Call, p party) *Alarm {
	if len(p.loops) == 0 {
		return nil
	}
	alarm := &Alarm{Call: call, Station: p.station, Reason: First, Row: s.rows}
	if p.again {
		alarm.Reason = Repeated
	} else if call.hasAlarmed(p.station) {
		alarm.Reason = Raised
	}
	call.Alarms = append(call.Alarms, alarm)
	p.station.lastAlarmed = call
	return alarm
}

// chiefsLoop calls the Kreisbrandmeister to every large call. No list has it.
func (s *simulation) chiefsLoop() *Loop {
	if s.Leitstelle.Pagers {
		return &Loop{ID: "1199001"}
	}
	return &Loop{ID: "59901"}
}

// A page is one loop or RIC that is to be sent.
type page struct {
	loop  *Loop
	sub   string
	truth Heard
}

func (s *simulation) page(loop *Loop, truth Heard) page {
	if !loop.IsRIC() {
		return page{loop: loop, truth: truth}
	}
	to := loop.station
	if to == nil {
		to = s.Stations[0]
	}
	truth.Message = s.address(truth.Call, to, truth.Alarm)
	if truth.Call.kind.letter == "H" {
		return page{loop, "b", truth}
	}
	return page{loop, "a", truth}
}

func (s *simulation) sendAlarm(pagers, sirens []page) {
	if !s.Leitstelle.Pagers {
		s.sendRow(pagers, sirens, "fire")
		return
	}
	s.sendPages(pagers)
	s.after(s.seconds(3, 50), func() { s.sendRow(nil, sirens, "fire") })
}

// An order sends one vehicle to a call.
type order struct {
	call        *Call
	alarm       *Alarm // nil if the crew is reached by radio
	furtherSite bool
	textWait    time.Duration
}

// give lets a busy vehicle finish first, unless the new call is graver.
func (s *simulation) give(v *Vehicle, o order) {
	if v.call == o.call {
		return
	}
	mustWait := v.isBusy() && (v.Station.Ambulance || o.call.kind.level <= v.call.kind.level)
	if mustWait {
		v.orders = append(v.orders, o)
		return
	}
	s.turnOut(v, o)
}

func (s *simulation) sendAddress(v *Vehicle, call *Call, alarm *Alarm) {
	if s.Leitstelle.kurztext != never {
		s.sendKurztext(v, s.address(call, v.Station, alarm))
	}
}
