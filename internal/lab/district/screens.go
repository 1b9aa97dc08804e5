package district

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
)

const (
	// lookDelay is how long after an event a screen is looked at, and how long before an alarm's end.
	lookDelay = time.Second
	// crewComesAfter is the earliest that anybody is in the hall to read an alarm.
	crewComesAfter = 2 * time.Minute
)

// A duty is something that a station's screen must show, or must not, for a while.
type duty struct {
	first  *Heard // the alarm, text or test that began it
	until  time.Time
	failed [figures]bool // each fault counts once

	addressHeard bool // of an alarm
}

// A watch holds one screen's duties.
type watch struct {
	station              *Station
	alarms, texts, tests []*duty
	lastCalled           time.Time // by any of its loops or RICs
	lookPlanned          bool
}

// screenJudge looks at a screen after each event that could change it, and just before each duty ends.
type screenJudge struct {
	*judge
	agenda
	watches   []*watch // by the stations' index
	alarms    map[*Alarm]*duty
	addressed map[*Alarm]bool
	notes     map[string]bool            // the texts, as heard, that were no address
	announced map[string][]*Station      // by audio_url
	played    map[string]map[*watch]bool // likewise, where it was counted as a fault
}

func (j *judge) judgeScreens() {
	s := &screenJudge{
		judge: j, alarms: map[*Alarm]*duty{}, addressed: map[*Alarm]bool{}, notes: map[string]bool{},
		announced: map[string][]*Station{}, played: map[string]map[*watch]bool{},
	}
	for _, station := range j.Stations {
		s.watches = append(s.watches, &watch{station: station})
	}
	for i := range j.Heard {
		h := &j.Heard[i]
		s.runUntil(h.Time.Sub(j.Start))
		j.subject.Hear(h.Event)
		if h.Repeat || h.Type == event.Ack || h.Type == event.Talk {
			continue
		}
		if h.Message != nil && !h.Message.Address {
			s.notes[plain(h.Text)] = true
		}
		if h.Station != nil && h.Station.Listed {
			s.addDuties(s.watches[h.Station.index], h)
		}
		s.planLooks(h)
	}
	s.runAll()
}

func (s *screenJudge) addDuties(w *watch, h *Heard) {
	if h.Type == event.Alarm && s.alarms[h.Alarm] == nil {
		w.lastCalled = h.Time
	}
	if h.Alarm != nil && h.Type == event.Alarm && s.alarms[h.Alarm] == nil {
		s.count(Alarms, w.station)
		s.alarms[h.Alarm] = s.newDuty(w, h, h.Time.Add(AlarmFor))
		w.alarms = append(w.alarms, s.alarms[h.Alarm])
		s.noteAddress(h.Alarm)
		s.after(crewComesAfter, func() { s.look(w) })
	}
	isTest := h.Call != nil && h.Call.Test
	switch {
	case h.Type == event.Announcement:
		s.announced[h.AudioURL] = append(s.announced[h.AudioURL], w.station)
	case isTest && s.isMarkedAsTest(h):
		w.tests = append(w.tests, s.newDuty(w, h, h.Time.Add(time.Minute)))
	case !isTest && h.Message != nil && received(h.Text) > 0:
		w.texts = append(w.texts, s.newDuty(w, h, w.endOfText(h.Time)))
		if h.Message.Alarm != nil && h.Message.showsPlace(h.Text) {
			s.addressed[h.Message.Alarm] = true
			s.noteAddress(h.Message.Alarm)
		}
	}
}

// noteAddress notes when both an alarm and its address have been heard, in whichever order.
func (s *screenJudge) noteAddress(alarm *Alarm) {
	d := s.alarms[alarm]
	if d != nil && s.addressed[alarm] && !d.addressHeard && s.Start.Add(s.now+lookDelay).Before(d.until) {
		d.addressHeard = true
		s.count(Addressed, alarm.Station)
	}
}

// isMarkedAsTest reports whether the air says that this is no alarm.
func (s *screenJudge) isMarkedAsTest(h *Heard) bool {
	return h.Signal == "test" || h.Signal == "all_clear" || h.Sub != "" && h.Sub == s.Leitstelle.TestSub
}

// endOfText is the end of the alarm that stands. Without one, a text has as long as an alarm.
func (w *watch) endOfText(heard time.Time) time.Time {
	if end := w.lastCalled.Add(AlarmFor); end.After(heard) {
		return end
	}
	return heard.Add(AlarmFor)
}

func (s *screenJudge) newDuty(w *watch, h *Heard, until time.Time) *duty {
	s.after(until.Sub(h.Time)-lookDelay, func() { s.look(w) })
	return &duty{first: h, until: until}
}

// planLooks leaves out only the statuses of other stations' vehicles on other calls.
func (s *screenJudge) planLooks(h *Heard) {
	for _, w := range s.watches {
		if w.lookPlanned || w.isIdle() {
			continue
		}
		sameCall := slices.ContainsFunc(w.alarms, func(d *duty) bool { return d.first.Call == h.Call })
		if h.Station == w.station || sameCall || h.IsLoop() || h.Type == event.Text {
			w.lookPlanned = true
			s.after(lookDelay, func() {
				w.lookPlanned = false
				s.look(w)
			})
		}
	}
}

func (w *watch) isIdle() bool { return len(w.alarms)+len(w.texts)+len(w.tests) == 0 }

// A view is one look at one screen.
type view struct {
	*screenJudge
	*watch
	screen Screen
	time   time.Time
}

func (s *screenJudge) look(w *watch) {
	now := s.Start.Add(s.now)
	isOver := func(d *duty) bool { return !now.Before(d.until) }
	w.alarms, w.texts, w.tests = slices.DeleteFunc(w.alarms, isOver), slices.DeleteFunc(w.texts, isOver), slices.DeleteFunc(w.tests, isOver)
	if w.isIdle() {
		return
	}
	v := view{s, w, s.subject.Screen(w.station, now), now}
	for _, d := range w.alarms {
		v.checkAlarm(d)
	}
	for _, d := range w.texts {
		if !v.canRead(d.first) {
			v.fail(TextLost, d)
		}
	}
	for _, d := range w.tests {
		v.checkTest(d)
	}
	v.checkAnnouncements()
}

func (v view) fail(f Figure, d *duty) {
	if !d.failed[f] {
		d.failed[f] = true
		v.fault(f, v.station, func() string { return v.describe(d.first) })
	}
}

// failAddress counts a fault once more if a crew can have seen it.
func (v view) failAddress(atAnyTime, forTheCrew Figure, d *duty) {
	v.fail(atAnyTime, d)
	if v.time.Sub(d.first.Time) >= crewComesAfter {
		v.fail(forTheCrew, d)
	}
}

func (v view) describe(about *Heard) string {
	concerns := func(h *Heard) bool { return h.Station == v.station || h.IsLoop() || h.Type == event.Text }
	return v.story(about.Time.Add(-5*time.Minute), v.time, concerns, about) +
		fmt.Sprintf("  at %s the screen shows:\n%s", v.time.Format(time.TimeOnly), v.sketch(v.screen))
}

// checkAlarm lets any alarm of the same station for the same call stand in for this one.
func (v view) checkAlarm(d *duty) {
	call := d.first.Call
	standing, addressShown := false, false
	for _, b := range v.screen.Banners {
		if !v.holds(b, func(h *Heard) bool { return h.Call == call && h.Station == v.station }) {
			continue
		}
		standing = standing || b.Standing
		for _, a := range b.Addresses {
			addressShown = v.checkAddress(d, a) || addressShown
		}
	}
	if !standing {
		v.fail(Hidden, d)
	}
	if d.addressHeard && !addressShown {
		v.failAddress(AddressMissing, AddressStaysMissing, d)
	}
}

func (v view) holds(b Banner, fits func(*Heard) bool) bool {
	return slices.ContainsFunc(b.Alarms, func(uid string) bool { return v.byUID[uid] != nil && fits(v.byUID[uid]) })
}

// checkAddress reports whether a tells the way to the alarm's call.
func (v view) checkAddress(d *duty, a Address) bool {
	own, misread := false, false
	for _, m := range d.first.Call.Messages {
		if !isCopy(a.Text, m.Text) {
			continue
		}
		own = true
		placeIsRight := a.Place == "" || m.showsPlace(a.Place)
		if placeIsRight && m.showsPlace(a.Text) {
			return true
		}
		misread = misread || !placeIsRight
	}
	switch {
	case misread:
		v.fail(PlaceMisread, d)
	case own, v.isSameHouse(a, d.first.Call):
	case v.notes[plain(a.Text)]:
		v.fail(NoteAsAddress, d)
	default:
		v.failAddress(WrongAddress, WrongAddressStays, d)
	}
	return false
}

// isSameHouse reports the text of a second call to the very house of this one, whose address is thus no other.
func (v view) isSameHouse(a Address, call *Call) bool {
	return call.Place.House != "" && slices.ContainsFunc(v.Calls, func(other *Call) bool {
		sameHouse := other.Place.Village == call.Place.Village && other.Place.StreetAndHouse() == call.Place.StreetAndHouse()
		return sameHouse && slices.ContainsFunc(other.Messages, func(m *Message) bool { return m.showsPlace(a.Text) && isCopy(a.Text, m.Text) })
	})
}

// canRead reports whether the text is on the screen, or another of the same call that may take its place: one that has
// all that was received of it, or a later one. Only an address may take the place of an address.
func (v view) canRead(h *Heard) bool {
	shown := slices.Clone(v.screen.Apart)
	for _, b := range v.screen.Banners {
		for _, a := range b.Addresses {
			shown = append(shown, a.Text)
		}
	}
	return slices.ContainsFunc(shown, func(text string) bool {
		if isCopy(text, h.Message.Text) {
			return received(text) >= received(h.Text) || h.Message.showsPlace(text)
		}
		if h.Call == nil {
			return false
		}
		candidates := h.Call.Messages
		if !isCopy(h.Text, text) {
			candidates = candidates[slices.Index(candidates, h.Message)+1:]
		}
		return slices.ContainsFunc(candidates, func(m *Message) bool {
			return isCopy(text, m.Text) && (m.Address || !h.Message.Address)
		})
	})
}

func (v view) checkTest(d *duty) {
	for _, b := range v.screen.Banners {
		isThisTest := v.holds(b, func(h *Heard) bool { return h.Call == d.first.Call && h.ID == d.first.ID })
		hasRealAlarm := v.holds(b, func(h *Heard) bool { return h.Alarm != nil })
		if b.Standing && isThisTest && !hasRealAlarm {
			v.fail(TestAsAlarm, d)
		}
	}
}

func (v view) checkAnnouncements() {
	for _, url := range v.screen.Plays {
		if slices.Contains(v.announced[url], v.station) || v.played[url][v.watch] {
			continue
		}
		if v.played[url] == nil {
			v.played[url] = map[*watch]bool{}
		}
		v.played[url][v.watch] = true
		v.fault(ForeignAnnouncement, v.station, func() string { return v.describe(&Heard{Event: event.Event{Time: v.time}}) })
	}
}

// plain evens out blanks and line breaks.
func plain(text string) string { return strings.Join(strings.Fields(text), " ") }

// received counts the characters of a text that are known.
func received(text string) int {
	return len([]rune(strings.Join(strings.Fields(strings.ReplaceAll(text, gap, "")), "")))
}

// isCopy reports whether shown is the text that was sent, apart from its gaps.
func isCopy(shown, sent string) bool {
	if shown == sent {
		return true
	}
	if !strings.Contains(shown, gap) {
		return plain(shown) == plain(sent)
	}
	rest := plain(sent)
	for piece := range strings.SplitSeq(shown, gap) {
		var found bool
		_, rest, found = strings.Cut(rest, plain(piece))
		if !found {
			return false
		}
	}
	return true
}

// showsPlace reports whether street and house can be read in text.
func (m *Message) showsPlace(text string) bool {
	words := " " + plain(separators.Replace(text)) + " "
	return m.Address && strings.Contains(words, " "+m.Place.StreetAndHouse()+" ")
}

var separators = strings.NewReplacer("*", " ", ";", " ", ",", " ")
