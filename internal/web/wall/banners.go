package wall

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/roster"
)

// More than the wall has room for; it counts the rest.
const (
	maxBanners = 20
	maxApart   = 6
)

// A claim says how much an alarm concerns a screen.
type claim int

const (
	others claim = iota
	// anyones is every alarm on a screen without a station, and any that the lists cannot tell from ours.
	anyones
	ours
)

// The values of banner.State, from the most urgent.
const (
	alarmed = "alarm"
	running = "running" // past alarm_for, with a vehicle still out
	ended   = "ended"
	tested  = "test"
)

// banner is an incident as one screen shows it.
type banner struct {
	UID   string `json:"uid"`
	State string `json:"state"`
	Ours  bool   `json:"ours,omitempty"`
	// Whole gets a banner and a chime. The others get a line.
	Whole bool `json:"whole,omitempty"`
	// Alarm is the uid of the latest alarm that concerns the screen, and Age its age. FirstAge is set if that raised the incident.
	Alarm    string         `json:"alarm"`
	Age      float64        `json:"age_s"`
	FirstAge float64        `json:"first_age_s,omitempty"`
	Loops    []turnout.Loop `json:"loops"`

	Address       *wallText      `json:"address,omitempty"`
	Texts         []wallText     `json:"texts,omitempty"`
	Crews         []crew         `json:"crews,omitempty"`
	Announcements []announcement `json:"announcements,omitempty"`

	claim claim
	at    time.Duration // of the latest alarm
}

type wallText struct {
	Text       string               `json:"text"`
	Incomplete bool                 `json:"incomplete,omitempty"`
	To         []incident.Recipient `json:"to"`
	Age        float64              `json:"age_s"`
	// Earlier marks an address from before the latest alarm, which may yet bring another.
	Earlier bool `json:"earlier,omitempty"`
	// Partial marks an address that not all of the alarmed groups were sent.
	Partial bool `json:"partial,omitempty"`
	Ours    bool `json:"ours,omitempty"`
}

// crew is how far a vehicle has come on an incident.
type crew struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	NameSource string `json:"name_source"`
	Status     string `json:"status"`
	Guessed    bool   `json:"guessed,omitempty"`
}

type announcement struct {
	Path string  `json:"path"`
	Age  float64 `json:"age_s"`
}

// viewer is a screen's selection together with the station that it stands in.
type viewer struct {
	*roster.Roster
	own     []string // groups
	showFor time.Duration
}

func viewerOf(r *roster.Roster, station []string, showFor time.Duration) viewer {
	if len(r.Groups) > 0 {
		station = r.Groups
	}
	return viewer{r, station, showFor}
}

func (v viewer) hasStation() bool { return len(v.own)+len(v.Loops) > 0 }

func (v viewer) claimOf(l turnout.Loop) claim {
	switch {
	case !v.hasStation():
		return anyones
	case incident.Among(v.own, l.Group) || roster.FitsLoop(v.Loops, l.ID):
		return ours
	case len(v.Loops) > 0 || v.Stations[l.Group]:
		return others
	}
	// A loop of no station may be ours if it bears our name, or if the lists know none of ours.
	bearsName := func(group string) bool { return strings.Contains(strings.ToLower(l.Name), strings.ToLower(group)) }
	if slices.ContainsFunc(v.own, bearsName) || !slices.ContainsFunc(v.LoopGroups, func(group string) bool { return incident.Among(v.own, group) }) {
		return anyones
	}
	return others
}

func (v viewer) owns(r incident.Recipient) bool {
	return incident.Among(v.own, r.Group) || roster.FitsLoop(v.Loops, r.ID) || len(v.own) == 0 && roster.FitsAny(v.Vehicles, r.ID)
}

// banners returns the incidents to show, the most urgent first, and the texts that stand apart from them.
func (v viewer) banners(p incident.Picture) (shown []banner, apart []wallText) {
	loose := slices.Clone(p.Apart)
	shown = []banner{}
	for _, in := range p.Incidents {
		if b, ok := v.banner(in); ok {
			shown = append(shown, b)
			if address := in.Address(); address != nil && b.Address == nil {
				loose = append(loose, address)
			}
		}
	}
	urgency := func(b banner) int { return slices.Index([]string{alarmed, running, ended, tested}, b.State) }
	weight := func(b banner) claim {
		if urgency(b) > 1 || b.State == running && b.claim != ours {
			return -1
		}
		return b.claim
	}
	slices.SortStableFunc(shown, func(a, b banner) int {
		return cmp.Or(cmp.Compare(weight(b), weight(a)), cmp.Compare(urgency(a), urgency(b)), cmp.Compare(b.at, a.at))
	})
	for i, b := range shown {
		shown[i].Whole = weight(b) == ours || weight(b) == anyones && (!shown[0].Ours || shown[0].State != alarmed)
	}
	return shown[:min(len(shown), maxBanners)], v.apart(loose, shown)
}

// apart returns the recent texts to our own vehicles and, while an alarm lacks its address,
// all others, since the reader may know more than the lists. Those that came first after that alarm stay in sight.
func (v viewer) apart(texts []*incident.Text, shown []banner) []wallText {
	lacking := slices.IndexFunc(shown, func(b banner) bool {
		return b.Whole && b.State == alarmed && (b.Address == nil || b.Address.Incomplete)
	})
	isOurs := func(t *incident.Text) bool { return slices.ContainsFunc(t.To, v.owns) }
	texts = slices.DeleteFunc(texts, func(t *incident.Text) bool {
		return t.Last.Age() > v.showFor ||
			!isOurs(t) && (lacking < 0 || !slices.ContainsFunc(t.To, func(r incident.Recipient) bool { return v.HasID(r.ID) }))
	})
	slices.SortStableFunc(texts, func(a, b *incident.Text) int {
		if lacking < 0 {
			return cmp.Compare(b.Last.At, a.Last.At)
		}
		x, y := a.Last.At-shown[lacking].at, b.Last.At-shown[lacking].at
		return cmp.Or(before(isOurs(a), isOurs(b)), before(x >= 0, y >= 0), cmp.Compare(x.Abs(), y.Abs()))
	})
	all := []wallText{}
	for _, t := range texts[:min(len(texts), maxApart)] {
		all = append(all, v.text(t))
	}
	return all
}

// before orders what is true first.
func before(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (v viewer) text(t *incident.Text) wallText {
	to := slices.Clone(t.To)
	slices.SortStableFunc(to, func(a, b incident.Recipient) int { return before(v.owns(a), v.owns(b)) })
	return wallText{Text: t.Text.Text, Incomplete: t.Incomplete, To: to, Age: reply.Seconds(t.Last.Age()), Ours: v.owns(to[0])}
}

func (v viewer) banner(in *incident.Incident) (b banner, shown bool) {
	if len(in.Alarms) == 0 || in.Last.Age() > max(v.showFor, turnout.DoubtAfter) {
		return b, false
	}
	b = banner{UID: in.UID, Crews: v.crews(in)}
	for _, l := range in.Loops {
		b.claim = max(b.claim, v.claimOf(l))
	}
	// Our vehicle was sent to a neighbour's incident, with no alarm of ours.
	address := in.Address()
	guest := b.claim != ours && address != nil && len(v.own) > 0 && slices.ContainsFunc(address.To, v.owns)
	b.Loops = slices.DeleteFunc(slices.Clone(in.Loops), func(l turnout.Loop) bool { return !guest && !v.HasLoop(l.ID, l.Sub) })
	slices.SortStableFunc(b.Loops, func(x, y turnout.Loop) int { return cmp.Compare(v.claimOf(y), v.claimOf(x)) })

	var alarms []turnout.Loop // of each alarm, the first loop that concerns the screen
	for _, alarm := range in.Alarms {
		if i := slices.IndexFunc(alarm, func(l turnout.Loop) bool { return v.claimOf(l) == b.claim }); i >= 0 {
			alarms = append(alarms, alarm[i])
		}
	}
	latest := alarms[len(alarms)-1]
	if b.Alarm, b.Age, b.at = latest.UID, reply.Seconds(latest.Time.Age()), latest.Time.At; len(alarms) > 1 {
		b.FirstAge = reply.Seconds(alarms[0].Time.Age())
	}
	if guest {
		b.claim = ours
	}
	b.Ours = b.claim == ours
	if b.State = v.state(in, &b, latest.Time, guest); b.State == "" || len(b.Loops) == 0 {
		return b, false
	}
	v.addTexts(in, &b, latest.Time)
	for _, a := range in.Announcements {
		if !a.Remote {
			b.Announcements = append(b.Announcements, announcement{"api/announcements/" + path.Base(a.URL), reply.Seconds(a.Time.Age())})
		}
	}
	return b, true
}

// state is empty for an incident that is no longer shown.
func (v viewer) state(in *incident.Incident, b *banner, alarm turnout.Moment, guest bool) string {
	out := slices.ContainsFunc(b.Crews, func(c crew) bool { return !c.Guessed && strings.Contains("3478", c.Status) })
	switch fresh := alarm.Age() < v.showFor || guest && in.Address().Last.Age() < v.showFor; {
	case !fresh && out:
		return running
	case !fresh:
		return ""
	case in.Test:
		return tested
	case !out && !in.End.IsZero() && in.End.At > alarm.At && slices.ContainsFunc(b.Crews, func(c crew) bool { return !c.Guessed }):
		return ended
	}
	return alarmed
}

func (v viewer) addTexts(in *incident.Incident, b *banner, alarm turnout.Moment) {
	// Loops of two incidents can come in one row. A text counts for a group only once that group was sent it.
	reached := func(t *incident.Text, l turnout.Loop) bool {
		return slices.ContainsFunc(t.To, func(r incident.Recipient) bool { return r.ID == l.ID || l.Group != "" && r.Group == l.Group })
	}
	for _, t := range in.Texts {
		text := v.text(t)
		if b.Ours && !text.Ours && !slices.ContainsFunc(b.Loops, func(l turnout.Loop) bool { return v.claimOf(l) == ours && reached(t, l) }) {
			continue
		}
		if t.Address {
			text.Earlier = !t.Brought(alarm) && (b.FirstAge > 0 || in.Start.At < in.Alarms[0].Time().At)
			text.Partial = !b.Ours && slices.ContainsFunc(b.Loops, func(l turnout.Loop) bool {
				return !reached(t, l) && (v.Stations[l.Group] || b.claim != others && v.hasStation())
			})
			b.Address = &text
		} else if address := in.Address(); address == nil || t.Last.At > address.Time.At {
			b.Texts = append(b.Texts, text)
		}
	}
}

// crews returns each vehicle's latest step. On our own incident, only our own vehicles count.
func (v viewer) crews(in *incident.Incident) (all []crew) {
	onlyOurs := in.HasGroup(v.own...)
	for _, t := range in.Turnouts {
		if onlyOurs && !incident.Among(v.own, t.Group) {
			continue
		}
		all = slices.DeleteFunc(all, func(c crew) bool { return c.ID == t.ID })
		if status := t.Status(); status != "" {
			all = append(all, crew{t.ID, t.Name, t.NameSource, status, t.Link == turnout.ByTime})
		}
	}
	return all
}
