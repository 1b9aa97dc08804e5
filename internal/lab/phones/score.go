// Package phones gives each station of a simulated district a phone, and scores what it gets against what happened.
package phones

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/district"
	"fmsd/internal/output/phone"
	"fmsd/internal/station/incident"
)

// A Figure is one thing that is counted.
type Figure int

// The figures. All but the first two are faults.
const (
	Alarms    Figure = iota // of which a loop or RIC was heard
	Addressed               // alarms whose address was heard whole within AddressWithin
	Silent
	SecondRing
	ForeignRing
	WrongAddress
	AddressMissing
	Figures
)

// AddressWithin is as long as the wall's score waits for an address.
const AddressWithin = district.AlarmFor

var labels = [Figures]string{
	"Alarms", "Alarms whose address was heard whole", "Did not ring", "Rang a second time", "Rang for another's alarm",
	"Another call's address on the phone", "Address heard, but not sent",
}

func (f Figure) String() string { return labels[f] }

// A Score counts each figure, and has examples of the faults.
type Score struct {
	Counts   [Figures]int
	Examples []string
}

// Add adds another district's score.
func (s *Score) Add(other Score) {
	for f, n := range other.Counts {
		s.Counts[f] += n
	}
	s.Examples = append(s.Examples, other.Examples...)
}

// outcome is what became of one alarm.
type outcome struct {
	first                      *district.Heard
	rings                      int
	addressHeard, wrongAddress bool
}

// A visit is a station's part in a call. Its address may reach the phone with any of its alarms, as on the wall.
type visit struct {
	call    *district.Call
	station *district.Station
}

type judge struct {
	*district.District
	Score
	byUID    map[string]*district.Heard
	outcomes map[*district.Alarm]*outcome
	order    []*outcome
	shown    map[visit]bool
}

// A screen is one station's phone, as a service.
type screen struct {
	*judge
	station *district.Station
}

// Judge plays a district to the phones of the listed brigades, or to that of the ambulance service.
func Judge(d *district.District, withLayout, ambulance bool) (Score, error) {
	j := &judge{District: d, byUID: map[string]*district.Heard{}, outcomes: map[*district.Alarm]*outcome{}, shown: map[visit]bool{}}
	receiver, err := newReceiver(d, withLayout)
	if err != nil {
		return Score{}, err
	}
	hasPhone := func(s *district.Station) bool { return s != nil && s.Listed && s.Ambulance == ambulance }
	for _, station := range d.Stations {
		if hasPhone(station) {
			receiver.addPhone(station, screen{j, station})
		}
	}
	for i := range d.Heard {
		if h := &d.Heard[i]; !h.Repeat {
			j.byUID[h.UID] = h
			if hasPhone(h.Station) {
				j.expect(h)
			}
			receiver.hear(h.Event)
		}
	}
	for _, o := range j.order {
		j.count(o)
	}
	return j.Score, nil
}

func (j *judge) expect(h *district.Heard) {
	if h.Alarm != nil && h.Type == event.Alarm && j.outcomes[h.Alarm] == nil {
		j.outcomes[h.Alarm] = &outcome{first: h}
		j.order = append(j.order, j.outcomes[h.Alarm])
	}
	if h.Message == nil || !h.Message.Address || h.Text == "" || h.Incomplete {
		return
	}
	if o := j.outcomes[h.Message.Alarm]; o != nil && h.Time.Sub(o.first.Time) < AddressWithin {
		o.addressHeard = true
	}
}

func (s screen) Send(_ context.Context, m *phone.Message) error {
	h := s.byUID[m.ID]
	o := s.outcomes[h.Alarm]
	switch {
	case h.Station != s.station:
		s.fault(ForeignRing, h)
	case o == nil: // a test that nothing marks rings like an alarm
	case m.IsUrgent():
		o.rings++
	}
	for _, text := range append([]*incident.Text{m.Address}, m.Notes...) {
		if o == nil || text == nil || !s.byUID[text.UID].Message.Address {
			continue
		}
		sent := s.byUID[text.UID].Message
		if sent.Call == h.Call || slices.ContainsFunc(h.Call.Messages, func(own *district.Message) bool { return own.Text == sent.Text }) {
			s.shown[visit{h.Call, s.station}] = true
		} else {
			o.wrongAddress = true // also with its recipient, since a phone shows little
		}
	}
	return nil
}

func (j *judge) count(o *outcome) {
	j.Counts[Alarms]++
	if o.addressHeard {
		j.Counts[Addressed]++
	}
	for f, failed := range [Figures]bool{
		Silent: o.rings == 0, SecondRing: o.rings > 1, WrongAddress: o.wrongAddress,
		AddressMissing: o.addressHeard && !j.shown[visit{o.first.Call, o.first.Station}],
	} {
		if failed {
			j.fault(Figure(f), o.first)
		}
	}
}

// fault describes the first few by the station's loops and texts around them.
func (j *judge) fault(f Figure, about *district.Heard) {
	const examples, before, after = 3, 3 * time.Minute, 6 * time.Minute
	j.Counts[f]++
	if j.Counts[f] > examples {
		return
	}
	var story strings.Builder
	fmt.Fprintf(&story, "%s: %s\n", f, j.District)
	for _, h := range j.Heard {
		since := h.Time.Sub(about.Time)
		isLoopOrText := !h.Repeat && (h.IsLoop() || h.Type == event.Text)
		if since < -before || since > after || h.Station != about.Station || !isLoopOrText {
			continue
		}
		mark := map[bool]string{true: "*", false: " "}[h.Call == about.Call]
		fmt.Fprintf(&story, " %s %+6.1f s  row %d  %s%s %s %s %q\n", mark, since.Seconds(), h.Row, h.ID, h.Sub, h.Type, h.Signal, h.Text)
	}
	j.Examples = append(j.Examples, story.String())
}
