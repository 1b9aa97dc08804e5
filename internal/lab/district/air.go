package district

import (
	"fmt"
	"time"

	"fmsd/internal/event"
)

// A band is one radio channel. Its senders wait for each other.
type band int

const (
	fourMetres band = iota // FMS, loops and speech
	twoMetres              // pagers
)

const (
	telegramLength = 300 * time.Millisecond
	loopLength     = 1900 * time.Millisecond // five tones and a pause, twice
	signalLength   = 5500 * time.Millisecond
	signalReach    = 8 * time.Second // a signal is reported for the loops of this time before it
	kurztextLimit  = 99
	gap            = "\uFFFD" // a character that was not received
)

// occupy returns when a transmission of this length begins.
func (s *simulation) occupy(b band, length time.Duration) time.Duration {
	if s.manyChannels {
		return s.now
	}
	start := max(s.now, s.busyUntil[b])
	s.busyUntil[b] = start + length
	return start
}

// hear notes an event with its truth.
func (s *simulation) hear(at time.Duration, truth Heard, e event.Event) {
	e.Time, e.Offset, e.SNRdB = s.Start.Add(at), at.Seconds(), 18
	truth.Event = e
	s.received = append(s.received, &truth)
}

func (v *Vehicle) telegram(typ, status, direction string) event.Event {
	e := event.Event{Kind: event.FMS, Type: typ, ID: v.ID, Status: status, Direction: direction, Baustufe: new(1), TKI: "I"}
	e.Name, e.NameSource = "Fahrzeug "+v.ID, "raw"
	if v.Station.Listed {
		e.Name, e.NameSource, e.VehicleType = v.Name, "list", v.Type
	}
	return e
}

func (l *Loop) event(typ string) event.Event {
	e := event.Event{Kind: event.ZVEI, Type: typ, ID: l.ID, ToneSet: "zvei1", Name: "Schleife " + l.ID, NameSource: "raw"}
	if l.IsRIC() {
		e.Kind, e.ToneSet, e.Baud, e.Name = event.POCSAG, "", 1200, "RIC "+l.ID
	}
	if l.isListed() {
		e.Name, e.NameSource = l.Name, "list"
	}
	return e
}

func (l *Loop) isListed() bool { return l.station != nil && l.station.Listed }

// sendStatus is a status, its acknowledgement, and often the status again.
func (s *simulation) sendStatus(v *Vehicle, key string) {
	at := s.occupy(fourMetres, 3*telegramLength)
	truth := Heard{Station: v.Station, Turnout: v.turnout}
	if v.turnout != nil {
		truth.Call = v.turnout.Call
	}
	heard := !s.chance(lostFromVehicle)
	if heard {
		s.hear(at, truth, v.telegram(event.Status, key, event.FromVehicle))
	}
	if !s.chance(lostFromRelay) {
		s.hear(at+350*time.Millisecond, Heard{Station: v.Station}, v.telegram(event.Ack, "F", event.ToVehicle))
	}
	if heard && s.chance(0.2) {
		s.hear(at+635*time.Millisecond, truth, v.telegram(event.Status, key, event.FromVehicle))
	}
}

func (s *simulation) sendTalkKey(v *Vehicle) {
	s.hear(s.occupy(fourMetres, s.seconds(3, 12)), Heard{Station: v.Station}, v.telegram(event.Talk, "F", event.FromVehicle))
}

func (s *simulation) instruct(v *Vehicle, status string) {
	at := s.occupy(fourMetres, 4*telegramLength)
	for _, start := range []time.Duration{at, at + 3*telegramLength} {
		if !s.chance(lostFromRelay) {
			s.hear(start, Heard{Station: v.Station}, v.telegram(event.Instruction, status, event.ToVehicle))
		}
	}
}

// sendKurztext sends a text twice, if this Leitstelle has Kurztexte.
func (s *simulation) sendKurztext(v *Vehicle, m *Message) {
	if s.Leitstelle.kurztext == never {
		return
	}
	if letters := []rune(m.Text); len(letters) > kurztextLimit {
		m.Text = string(letters[:kurztextLimit])
	}
	length := telegramLength + time.Duration(len(m.Text))*10*time.Millisecond
	at, badly := s.occupy(fourMetres, 2*length), s.chance(badlyHeardText)
	for _, start := range []time.Duration{at, at + length} {
		e := v.telegram(event.Text, "A", event.ToVehicle)
		if s.receiveText(&e, m.Text, 4, badly) {
			s.hear(start, Heard{Station: v.Station, Call: m.Call, Message: m}, e)
		}
	}
}

// receiveText reports whether a copy is heard, and gives it its text. Damage takes whole blocks of so many letters.
func (s *simulation) receiveText(e *event.Event, text string, block int, badly bool) bool {
	if s.chance(lostTextCopy) || badly && s.chance(0.4) {
		return false
	}
	e.Text = text
	if text == "" || !badly && !s.chance(damagedTextCopy) {
		return true
	}
	letters := []rune(text)
	from := s.random.IntN(len(letters)) / block * block
	for i := from; i < min(len(letters), from+block*s.between(1, 3)); i++ {
		letters[i] = []rune(gap)[0]
	}
	if cutOff := s.chance(0.3); cutOff {
		letters = letters[:from+1]
	}
	e.Text, e.Incomplete = string(letters), true
	return true
}

// sendRow sends the pagers' loops with one signal, each siren with its own, and then the dispatcher speaks.
func (s *simulation) sendRow(pagers, sirens []page, sirenSignal string) {
	heard := s.sendLoops(pagers, "pager")
	for _, siren := range sirens {
		heard = append(heard, s.sendLoops([]page{siren}, sirenSignal)...)
	}
	if len(heard) == 0 || !s.Leitstelle.speech || s.chance(0.1) {
		return
	}
	length := s.seconds(6, 22)
	ready := s.occupy(fourMetres, length) + length + 5*time.Second
	for _, p := range heard {
		if p.loop.isListed() {
			e := p.loop.event(event.Announcement)
			e.AudioURL, e.AudioSeconds = fmt.Sprintf("/announcements/%d.wav", p.truth.Row), length.Seconds()
			s.hear(ready, p.truth, e)
		}
	}
}

// sendLoops sends loops and then one signal. It returns those that were heard.
func (s *simulation) sendLoops(loops []page, signal string) (heard []page) {
	if len(loops) == 0 {
		return nil
	}
	length := time.Duration(len(loops)) * loopLength
	start := s.occupy(fourMetres, length+signalLength)
	signalHeard := !s.chance(lostFromRelay)
	for i, p := range loops {
		if s.chance(lostFromRelay) {
			continue
		}
		p.truth.Station = p.loop.station
		heard = append(heard, p)
		at := start + time.Duration(i)*loopLength
		s.hear(at, p.truth, p.loop.event(event.Alarm))
		if !s.chance(lostFromRelay) {
			s.hear(at+loopLength/2, p.truth, p.loop.event(event.Alarm))
		}
		if signalHeard && start+length-at <= signalReach {
			e := p.loop.event(event.Signal)
			e.Signal = signal
			s.hear(start+length, p.truth, e)
		}
	}
	return heard
}

// sendPages calls RICs. The next base station sends it all again.
func (s *simulation) sendPages(pages []page) {
	if len(pages) == 0 {
		return
	}
	badly := s.chance(badlyHeardText)
	switch s.Leitstelle.paging {
	case textAtOnce:
		s.sendOneByOne(pages, true, badly)
		s.sendOneByOne(pages, true, badly)
	case textLater:
		s.sendOneByOne(pages, false, badly)
		s.after(s.seconds(6, 10), func() {
			s.sendOneByOne(pages, true, badly)
			s.sendOneByOne(pages, true, badly)
		})
	case express:
		s.sendExpress(pages, badly)
		s.sendExpress(pages, badly)
	}
}

const (
	preambleLength = 480 * time.Millisecond
	batchLength    = 453 * time.Millisecond
	lettersInBatch = 45
)

func pageLength(text string) time.Duration {
	return time.Duration(1+len(text)/lettersInBatch) * batchLength
}

func (p page) event() (event.Event, Heard) {
	e := p.loop.event(event.Alarm)
	e.Sub, p.truth.Station = p.sub, p.loop.station
	return e, p.truth
}

// sendOneByOne returns the pages that were heard.
func (s *simulation) sendOneByOne(pages []page, withText, badly bool) (heard []page) {
	s.occupy(twoMetres, preambleLength)
	for _, p := range pages {
		e, truth := p.event()
		text := truth.Message.Text
		if !withText {
			text, truth.Message = "", nil
		}
		at := s.occupy(twoMetres, pageLength(text))
		if s.receiveText(&e, text, 3, badly) {
			s.hear(at, truth, e)
			heard = append(heard, p)
		}
	}
	return heard
}

// sendExpress gives the one text to each RIC that was heard, as a receiver does that knows the text RIC.
func (s *simulation) sendExpress(pages []page, badly bool) {
	heard := s.sendOneByOne(pages, false, badly)
	sent := pages[0].truth.Message.Text
	at := s.occupy(twoMetres, pageLength(sent))
	var text event.Event
	if !s.receiveText(&text, sent, 3, badly) {
		return
	}
	for _, p := range heard {
		e, truth := p.event()
		e.Type, e.Text, e.Incomplete = event.Text, text.Text, text.Incomplete
		s.hear(at, truth, e)
	}
}
