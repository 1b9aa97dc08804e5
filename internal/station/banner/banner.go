// Package banner works out what a screen shows of alarms and texts. It starts from the calls and texts as they were
// heard, and takes from the incidents only how to arrange them. So whatever was concluded about incidents:
//
//   - An alarm of the screen's station stands for alarmFor. Only an all-clear or a test signal changes that.
//   - Every text to its RICs and vehicles can be read for as long, unless a later one of the same call is shown.
//   - The screen gets only the announcements that followed its own loops.
package banner

import (
	"cmp"
	"encoding/json"
	"path"
	"slices"
	"time"

	"fmsd/internal/station/audience"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
)

// maxOthers is how many banners a screen gets beside its own. It is more than it has room for, so that it can count the rest.
const maxOthers = 20

// A State is one of these, from the most urgent.
type State string

// The values of State.
const (
	Alarm    State = "alarm"
	Running  State = "running" // past alarmFor, with a vehicle still out
	AllClear State = "all_clear"
	Test     State = "test"
)

// A Clock returns how long ago a moment was.
type Clock func(turnout.Moment) time.Duration

// Now goes by this machine's stopwatch, whatever was done to its date.
func Now(m turnout.Moment) time.Duration { return m.Age() }

// At goes by the dates, and takes t for the present.
func At(t time.Time) Clock { return func(m turnout.Moment) time.Duration { return t.Sub(m.Time) } }

// An Age goes to the pages in seconds.
type Age time.Duration

// MarshalJSON gives whole milliseconds.
func (a Age) MarshalJSON() ([]byte, error) {
	return json.Marshal(float64(time.Duration(a).Milliseconds()) / 1000)
}

// A Wall is all that one screen shows of alarms and texts.
type Wall struct {
	// Banners has the most urgent first.
	Banners []*Banner `json:"incidents"`
	// Apart are the texts that are in no banner, ours first.
	Apart []*Text `json:"apart"`
}

// A Banner is one alarm, or several that are known to be for one place.
type Banner struct {
	// UID is the incident's. Two banners have the same while a further alarm has brought no text.
	UID   string `json:"uid"`
	State State  `json:"state"`
	Ours  bool   `json:"ours,omitempty"`
	// Guest marks a neighbour's incident whose address was sent to a vehicle of ours.
	Guest bool `json:"guest,omitempty"`
	// Whole gets a banner and a chime. The others get a line.
	Whole bool `json:"whole,omitempty"`
	// Alarm is the uid of its latest alarm, and Age the age of that. FirstAge is set if the incident had an earlier one for the screen.
	Alarm    string         `json:"alarm"`
	Age      Age            `json:"age_s"`
	FirstAge Age            `json:"first_age_s,omitempty"`
	Loops    []turnout.Loop `json:"loops"`
	// Calls are the uids of the loops that it stands for.
	Calls []string `json:"-"`

	// Address was sent for its latest alarm. Without one, Earlier is that of the incident under way, which may be another call.
	Address *Text `json:"address,omitempty"`
	Earlier *Text `json:"earlier,omitempty"`
	// Texts are the others that its alarms brought.
	Texts         []*Text        `json:"texts,omitempty"`
	Crews         []Crew         `json:"crews,omitempty"`
	Announcements []Announcement `json:"announcements,omitempty"`

	claim audience.Claim
	calls []*incident.Call
}

// A Crew is how far a vehicle has come on an incident.
type Crew struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	NameSource string `json:"name_source"`
	Status     string `json:"status"`
	Guessed    bool   `json:"guessed,omitempty"`
}

// An Announcement is a recording that the screen may play.
type Announcement struct {
	Path string `json:"path"`
	Age  Age    `json:"age_s"`
	URL  string `json:"-"`
}

type screen struct {
	*audience.Audience
	incident.Situation
	alarmFor time.Duration
	age      Clock
}

// Show returns what an audience's screen shows.
func Show(situation incident.Situation, a *audience.Audience, alarmFor time.Duration, clock Clock) Wall {
	s := screen{a, situation, alarmFor, clock}
	banners := []*Banner{}
	for _, calls := range s.byIncident() {
		banners = append(banners, s.bannersOf(calls)...)
	}
	banners = rank(banners)
	return Wall{banners, s.apart(banners)}
}

// byIncident returns the calls that may be of interest. An all-clear, or a call that no incident has, stands alone.
func (s screen) byIncident() (all [][]*incident.Call) {
	index := map[*incident.Incident]int{}
	for _, c := range s.Calls {
		alone := c.Incident == nil || c.Test != c.Incident.Test || c.AllClear
		if alone || !c.Incident.IsOpen() && s.age(c.Incident.Last) > s.alarmFor {
			if s.isFresh(c) {
				all = append(all, []*incident.Call{c})
			}
			continue
		}
		i, known := index[c.Incident]
		if !known {
			i, index[c.Incident], all = len(all), len(all), append(all, nil)
		}
		all[i] = append(all[i], c)
	}
	return all
}

func (s screen) isFresh(c *incident.Call) bool { return s.age(c.Time) < s.alarmFor }

// stands reports whether a call is still an alarm.
func (s screen) stands(c *incident.Call) bool {
	if !c.IsAlarm() || !s.isFresh(c) {
		return false
	}
	for _, later := range slices.Backward(s.Calls) {
		if later == c {
			break
		}
		if later.AllClear && later.ID == c.ID {
			return false
		}
	}
	return true
}

// bannersOf takes the calls of one incident. An alarm that came without a text gets a banner of its own beside one
// that stands with an address, since it may be for somewhere else.
func (s screen) bannersOf(all []*incident.Call) (banners []*Banner) {
	claim, own := s.concerning(all)
	guest := claim != audience.Ours && s.isGuestAt(all[0].Incident)
	if guest && len(own) == 0 {
		own = all
	}
	if len(own) == 0 {
		return nil
	}
	parts := s.byAddress(own, claim)
	for i, calls := range parts {
		b := &Banner{claim: claim, calls: calls, Ours: claim == audience.Ours, Guest: guest}
		s.fill(b, own[0])
		b.Loops = s.loops(calls, all, i == 0)
		b.Crews = s.crews(calls[0], i == 0)
		if b.State = s.state(b); b.State != "" {
			s.addTexts(b, len(parts) == 1)
			banners = append(banners, b)
		}
	}
	return banners
}

// concerning returns the calls that the screen shows and has the strongest claim to.
func (s screen) concerning(all []*incident.Call) (claim audience.Claim, own []*incident.Call) {
	for _, c := range all {
		switch its := s.Claim(c.Loop); {
		case its < claim || its != audience.Ours && !s.Shows(c.ID, c.Sub):
		case its > claim:
			claim, own = its, []*incident.Call{c}
		default:
			own = append(own, c)
		}
	}
	return claim, own
}

func (s screen) isGuestAt(in *incident.Incident) bool {
	return in != nil && s.HasStation() && in.Address() != nil && slices.ContainsFunc(in.Address().To, s.Owns)
}

// byAddress parts the calls where a further alarm without a text follows one that still stands with its address.
func (s screen) byAddress(calls []*incident.Call, claim audience.Claim) [][]*incident.Call {
	for i, c := range slices.Backward(calls) {
		if c.Address == nil {
			continue
		}
		next := slices.IndexFunc(calls[i:], func(later *incident.Call) bool { return later.Alarm > c.Alarm })
		if next > 0 && claim != audience.Others && s.stands(c) {
			return [][]*incident.Call{calls[:i+next], calls[i+next:]}
		}
		break
	}
	return [][]*incident.Call{calls}
}

// fill sets what follows from the banner's calls. first is the incident's first for the screen.
func (s screen) fill(b *Banner, first *incident.Call) {
	latest := b.calls[0]
	for _, c := range b.calls {
		if c.Alarm > latest.Alarm {
			latest = c
		}
		b.Calls = append(b.Calls, c.UID)
		if b.claim != audience.Others {
			s.addAnnouncements(b, c)
		}
	}
	b.UID, b.Alarm, b.Age = latest.UID, latest.UID, Age(s.age(latest.Time))
	if latest.Incident != nil {
		b.UID = latest.Incident.UID
	}
	if latest.Alarm > first.Alarm {
		b.FirstAge = Age(s.age(first.Time))
	}
}

func (s screen) addAnnouncements(b *Banner, c *incident.Call) {
	for _, a := range c.Announcements {
		if !a.Remote && !slices.ContainsFunc(b.Announcements, func(known Announcement) bool { return known.URL == a.URL }) {
			b.Announcements = append(b.Announcements, Announcement{"api/announcements/" + path.Base(a.URL), Age(s.age(a.Time)), a.URL})
		}
	}
}

// loops returns the banner's own, and on an incident's first banner also those of the others that the screen shows.
func (s screen) loops(own, all []*incident.Call, isFirst bool) (loops []turnout.Loop) {
	for _, c := range own {
		loops = turnout.WithLoop(loops, c.Loop)
	}
	claim := s.Claim(own[0].Loop)
	for _, c := range all {
		if isFirst && s.Claim(c.Loop) < claim && s.Shows(c.ID, c.Sub) {
			loops = turnout.WithLoop(loops, c.Loop)
		}
	}
	return loops
}

// crews returns the latest step of each vehicle that has left since a part of an incident began, since it may be for
// that part or an earlier one. On our own, only our own vehicles count.
func (s screen) crews(first *incident.Call, isFirstPart bool) (all []Crew) {
	if first.Incident == nil {
		return nil
	}
	isOurs := func(t *turnout.Turnout) bool { return s.OwnsVehicle(t.ID, t.Group) }
	onlyOurs := s.Claim(first.Loop) == audience.Ours && s.HasVehicles() || slices.ContainsFunc(first.Incident.Turnouts, isOurs)
	for _, t := range first.Incident.Turnouts {
		leftBefore := !isFirstPart && t.Start().At < first.Time.At
		if leftBefore || onlyOurs && !isOurs(t) {
			continue
		}
		all = slices.DeleteFunc(all, func(c Crew) bool { return c.ID == t.ID })
		if status := t.Status(); status != "" {
			all = append(all, Crew{t.ID, t.Name, t.NameSource, status, t.Link == turnout.ByTime})
		}
	}
	return all
}

// state is empty for a banner that is no longer shown.
func (s screen) state(b *Banner) State {
	first := b.calls[0]
	isOut := func(c Crew) bool { return !c.Guessed && turnout.ReadinessOf(c.Status) == turnout.Out }
	switch {
	case slices.ContainsFunc(b.calls, s.stands):
		return Alarm
	case first.Test && slices.ContainsFunc(b.calls, s.isFresh):
		return Test
	case first.AllClear:
		return AllClear
	case first.Incident == nil:
		return ""
	case b.Guest && s.age(first.Incident.Address().Last) < s.alarmFor && !slices.ContainsFunc(b.calls, s.isFresh):
		return Alarm
	case slices.ContainsFunc(b.Crews, isOut) && s.age(first.Incident.Last) < turnout.DoubtAfter:
		return Running
	}
	return ""
}

// A weight orders the banners.
type weight int

const (
	line weight = iota
	perhapsAlarm
	guestRunning
	ownRunning
	guestAlarm
	ownAlarm
)

func (b *Banner) weight() weight {
	switch {
	case b.State == Alarm && b.Ours:
		return ownAlarm
	case b.State == Alarm && b.Guest:
		return guestAlarm
	case b.State == Alarm && b.claim == audience.Perhaps:
		return perhapsAlarm
	case b.State == Running && b.Ours:
		return ownRunning
	case b.State == Running && b.Guest:
		return guestRunning
	}
	return line
}

// rank puts the most urgent first, and decides which are shown whole. While an alarm of ours stands, only ours are.
func rank(banners []*Banner) []*Banner {
	urgency := func(b *Banner) int { return slices.Index([]State{Alarm, Running, AllClear, Test}, b.State) }
	slices.SortStableFunc(banners, func(a, b *Banner) int {
		return cmp.Or(cmp.Compare(b.weight(), a.weight()), cmp.Compare(urgency(a), urgency(b)), cmp.Compare(a.Age, b.Age))
	})
	weAreAlarmed := len(banners) > 0 && banners[0].weight() == ownAlarm
	others := 0
	return slices.DeleteFunc(banners, func(b *Banner) bool {
		b.Whole = b.weight() != line && (b.Ours || !weAreAlarmed)
		if !b.Ours {
			others++
		}
		return !b.Ours && others > maxOthers
	})
}
