package district

import (
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

// oracle is a subject that knows the truth. Its screens and incidents can be spoiled.
type oracle struct {
	*District
	heard          int
	spoilScreen    func(o *oracle, s *Screen, now time.Time)
	spoilIncidents func([]Incident) []Incident
}

func (o *oracle) Hear(event.Event) { o.heard++ }

func (o *oracle) recent(now time.Time) []Heard {
	from := o.heard
	for from > 0 && now.Sub(o.Heard[from-1].Time) < 2*AlarmFor {
		from--
	}
	return o.Heard[from:o.heard]
}

func (o *oracle) Screen(station *Station, now time.Time) Screen {
	var screen Screen
	banners := map[*Call]*Banner{}
	var calls []*Call
	recent := o.recent(now)
	for i := range recent {
		h := &recent[i]
		if h.Station != station {
			continue
		}
		if banners[h.Call] == nil {
			banners[h.Call], calls = &Banner{}, append(calls, h.Call)
		}
		b := banners[h.Call]
		if h.Type == event.Alarm {
			b.Alarms, b.Standing = append(b.Alarms, h.UID), b.Standing || h.Alarm != nil
		}
		switch {
		case h.Type == event.Announcement:
			screen.Plays = append(screen.Plays, h.AudioURL)
		case h.Message != nil && h.Message.Address:
			b.Addresses = append(b.Addresses, Address{Text: h.Text})
		case h.Message != nil:
			screen.Apart = append(screen.Apart, h.Text)
		}
	}
	for _, call := range calls {
		screen.Banners = append(screen.Banners, *banners[call])
	}
	if o.spoilScreen != nil {
		o.spoilScreen(o, &screen, now)
	}
	return screen
}

func (o *oracle) Incidents(time.Time) []Incident {
	incidents := make([]Incident, len(o.Calls))
	index := map[*Call]int{}
	for i, call := range o.Calls {
		index[call] = i
	}
	begun := map[*Turnout]bool{}
	for _, h := range o.Heard {
		incident := &incidents[index[h.Call]]
		switch {
		case h.Call == nil:
		case h.Turnout == nil:
			incident.Events = append(incident.Events, h.UID)
		case !begun[h.Turnout]:
			begun[h.Turnout] = true
			incident.Trips = append(incident.Trips, Trip{Vehicle: h.ID, Start: h.Time})
		}
	}
	if o.spoilIncidents != nil {
		return o.spoilIncidents(incidents)
	}
	return incidents
}

func simulate(t *testing.T, leitstelle string, list List, days int) *District {
	t.Helper()
	l, found := LeitstelleNamed(leitstelle)
	if !found {
		t.Fatalf("no Leitstelle is called %s", leitstelle)
	}
	return New(Options{Seed: 1, Leitstelle: l, List: list, Days: days})
}

func TestTheTruthScoresNoFault(t *testing.T) {
	for i, l := range Leitstellen {
		d := simulate(t, l.Name, Lists[i%len(Lists)], 10)
		score := d.Judge(&oracle{District: d})
		if score.Brigades[Alarms] == 0 || score.Brigades[Turnouts] == 0 || (score.Brigades[Addressed] == 0) != (l.Layout == "") {
			t.Errorf("%s: too little was scored:\n%s", d, score)
		}
		for _, f := range Faults() {
			if len(score.Examples[f]) > 0 {
				t.Error(score.Examples[f][0])
			}
		}
	}
}

func eachBanner(spoil func(o *oracle, s *Screen, b *Banner, now time.Time)) oracle {
	return oracle{spoilScreen: func(o *oracle, s *Screen, now time.Time) {
		for i := range s.Banners {
			spoil(o, s, &s.Banners[i], now)
		}
	}}
}

func eachIncident(spoil func(incident, next *Incident)) oracle {
	return oracle{spoilIncidents: func(incidents []Incident) []Incident {
		for i := 0; i+1 < len(incidents); i += 2 {
			spoil(&incidents[i], &incidents[i+1])
		}
		return incidents
	}}
}

func TestEachFaultIsFoundAndNoOther(t *testing.T) {
	testkit.Slow(t)
	d := simulate(t, "kurztext", Complete, 14)
	heardAt := map[string]time.Time{}
	for _, h := range d.Heard {
		heardAt[h.UID] = h.Time
	}
	moveApart := func(s *Screen, b *Banner) {
		for _, a := range b.Addresses {
			s.Apart = append(s.Apart, a.Text)
		}
		b.Addresses = nil
	}
	cases := map[string]struct {
		subject oracle
		want    []Figure
	}{
		"alarms end five seconds early": {eachBanner(func(_ *oracle, _ *Screen, b *Banner, now time.Time) {
			b.Standing = b.Standing && now.Sub(heardAt[b.Alarms[0]]) < AlarmFor-5*time.Second
		}), []Figure{Hidden}},
		"alarms vanish for a moment after a status 4": {eachBanner(func(o *oracle, _ *Screen, b *Banner, now time.Time) {
			b.Standing = b.Standing && !slices.ContainsFunc(o.recent(now), func(h Heard) bool {
				return h.Status == "4" && now.Sub(h.Time) < 2*time.Second
			})
		}), []Figure{Hidden}},
		"notes are dropped": {oracle{spoilScreen: func(_ *oracle, s *Screen, _ time.Time) { s.Apart = nil }}, []Figure{TextLost}},
		"addresses are dropped": {
			eachBanner(func(_ *oracle, _ *Screen, b *Banner, _ time.Time) { b.Addresses = nil }), []Figure{TextLost, AddressMissing, AddressStaysMissing},
		},
		"addresses stand apart": {
			eachBanner(func(_ *oracle, s *Screen, b *Banner, _ time.Time) { moveApart(s, b) }), []Figure{AddressMissing, AddressStaysMissing},
		},
		"they do so for a minute": {eachBanner(func(_ *oracle, s *Screen, b *Banner, now time.Time) {
			if len(b.Alarms) > 0 && now.Sub(heardAt[b.Alarms[0]]) < time.Minute {
				moveApart(s, b)
			}
		}), []Figure{AddressMissing}},
		"everybody's address is ours": {eachBanner(func(o *oracle, _ *Screen, b *Banner, now time.Time) {
			for _, h := range o.recent(now) {
				if h.Message != nil && h.Message.Address {
					b.Addresses = append(b.Addresses, Address{Text: h.Text})
				}
			}
		}), []Figure{WrongAddress, WrongAddressStays}},
		"everybody's notes are addresses": {eachBanner(func(o *oracle, _ *Screen, b *Banner, now time.Time) {
			for _, h := range o.recent(now) {
				if h.Message != nil && !h.Message.Address && !h.Repeat {
					b.Addresses = append(b.Addresses, Address{Text: h.Text})
				}
			}
		}), []Figure{NoteAsAddress}},
		"the Stichwort is taken for the place": {eachBanner(func(_ *oracle, _ *Screen, b *Banner, _ time.Time) {
			for i, a := range b.Addresses {
				b.Addresses[i].Place, _, _ = strings.Cut(a.Text, "\n")
			}
		}), []Figure{AddressMissing, AddressStaysMissing, PlaceMisread}},
		"every announcement is played": {oracle{spoilScreen: func(o *oracle, s *Screen, now time.Time) {
			for _, h := range o.recent(now) {
				if h.AudioURL != "" {
					s.Plays = append(s.Plays, h.AudioURL)
				}
			}
		}}, []Figure{ForeignAnnouncement}},
		"tests stand": {eachBanner(func(_ *oracle, _ *Screen, b *Banner, _ time.Time) { b.Standing = true }), []Figure{TestAsAlarm}},
		"calls are joined in pairs": {eachIncident(func(incident, next *Incident) {
			if len(incident.Events) > 0 && len(next.Events) > 0 && len(incident.Trips) == 0 {
				next.Events, incident.Events = append(next.Events, incident.Events...), nil
			}
		}), []Figure{Joined}},
		"each loop is an incident": {oracle{spoilIncidents: func(incidents []Incident) (split []Incident) {
			for _, incident := range incidents {
				split = append(split, Incident{Trips: incident.Trips})
				for _, uid := range incident.Events {
					split = append(split, Incident{Events: []string{uid}})
				}
			}
			return split
		}}, []Figure{Split, TurnoutAlone}},
		"turnouts go to the next call": {eachIncident(func(incident, next *Incident) {
			next.Trips, incident.Trips = append(next.Trips, incident.Trips...), nil
		}), []Figure{WrongTurnout}},
		"they do so with a mark": {eachIncident(func(incident, next *Incident) {
			for _, trip := range incident.Trips {
				next.Trips = append(next.Trips, Trip{trip.Vehicle, trip.Start, true})
			}
			incident.Trips = nil
		}), []Figure{TurnoutUnplaced}},
		"errands join a call": {oracle{spoilIncidents: func(incidents []Incident) []Incident {
			h := d.Heard[slices.IndexFunc(d.Heard, func(h Heard) bool { return h.Turnout != nil && h.Call == nil })]
			incidents[0].Trips = append(incidents[0].Trips, Trip{Vehicle: h.ID, Start: h.Time})
			return incidents
		}}, []Figure{WrongTurnout}},
		"there are no incidents": {oracle{spoilIncidents: func([]Incident) []Incident { return nil }}, []Figure{NoIncident, TurnoutUnplaced}},
	}
	untried := Faults()
	for name, c := range cases {
		c.subject.District = d
		score := d.Judge(&c.subject)
		found := slices.DeleteFunc(Faults(), func(f Figure) bool { return score.Brigades[f] == 0 })
		if !slices.Equal(found, c.want) {
			t.Errorf("%s: found %v, want %v", name, found, c.want)
		}
		for _, f := range found {
			if len(score.Examples[f]) == 0 {
				t.Errorf("%s: no example of %s", name, f)
			}
		}
		untried = slices.DeleteFunc(untried, func(f Figure) bool { return slices.Contains(c.want, f) })
	}
	if len(untried) > 0 {
		t.Errorf("no case fails %v", untried)
	}
}
