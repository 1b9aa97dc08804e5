package phone

import (
	"slices"
	"strings"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// rowPause is the silence after which no further loop or RIC of a row comes. They follow each other within 2 s.
const rowPause = 3 * time.Second

// Rules say what a service gets.
type Rules struct {
	// Groups are ours. Without them and without Loops, those of the station are, and without those every loop is.
	Groups []string
	// Loops, which may be nil, narrows the loops and RICs down. Starts has the first digits of those that it names.
	Loops  func(event.Event) bool
	Starts []string
	// Vehicles are ours, whatever their group.
	Vehicles []string

	// OnlyIf and Unless are looked for in the alarm's texts, in any case of letters. One hit is enough.
	OnlyIf, Unless []string
	// Wait is how long a ring may wait for its address. WholeRow has it wait for the end of its row of loops.
	Wait     time.Duration
	WholeRow bool
	// MaxAge is the age at which a ring is given up.
	MaxAge time.Duration

	SkipTests, Speech, Departures, Emergencies, Statuses bool
}

// Choice is whom the rules are about.
func (r Rules) Choice() audience.Choice {
	if len(r.Groups) > 0 {
		return audience.Choice{Groups: r.Groups}
	}
	return audience.Choice{Loops: r.Starts}
}

func (p *Phone) ownsLoop(l turnout.Loop) bool {
	kind, _ := event.KindOfID(l.ID)
	if p.rules.Loops != nil && !p.rules.Loops(event.Event{Kind: kind.Name, ID: l.ID, Sub: l.Sub}) {
		return false
	}
	own := p.station.Audience()
	return !own.HasStation() || own.Claim(l) == audience.Ours
}

func (p *Phone) ownsVehicle(id, group string) bool {
	own := p.station.Audience()
	if kind, _ := event.KindOfID(id); kind.Loop {
		return false
	}
	if !own.HasStation() {
		return slices.Contains(p.rules.Vehicles, id) || p.station.Lookup(event.Event{Kind: event.FMS, ID: id}).Source == resolve.SourceList
	}
	return slices.Contains(p.rules.Vehicles, id) || own.OwnsVehicle(id, group)
}

func (p *Phone) owns(e event.Event) bool {
	group := p.station.Lookup(e).Group
	if e.IsLoop() {
		return p.ownsLoop(turnout.Loop{ID: e.ID, Sub: e.Sub, Group: group})
	}
	return p.ownsVehicle(e.ID, group)
}

// allows reports whether an alarm may ring, going by what is known now. A text that cannot be read in full may hold
// what OnlyIf asks for, so it rings.
func (r Rules) allows(a alarm) bool {
	if r.SkipTests && (a.Test || a.calls[0].Test) {
		return false
	}
	text := a.sentText()
	holds := func(words string) bool { return strings.Contains(text, fold(words)) }
	if slices.ContainsFunc(r.Unless, holds) {
		return false
	}
	return len(r.OnlyIf) == 0 || slices.ContainsFunc(r.OnlyIf, holds) || a.hasUnreadableText()
}

func fold(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// sentText returns the alarm's address and what its pagers got, folded.
func (a alarm) sentText() (text string) {
	if address := a.address(); address != nil {
		text = fold(address.Text.Text)
	}
	for _, c := range a.calls {
		if c.Text != nil {
			text += "\n" + fold(c.Text.Text.Text)
		}
	}
	return text
}

func (a alarm) hasUnreadableText() bool {
	if address := a.address(); address != nil {
		return address.Incomplete
	}
	return slices.ContainsFunc(a.calls, func(c *incident.Call) bool { return c.Encrypted || c.TextLost || c.Text != nil && c.Text.Incomplete })
}

// wait returns how much longer a ring waits for its address, or for the rest of its row.
func (p *Phone) wait(a alarm) (wait time.Duration) {
	first, age := a.calls[0], p.station.Age(a.began())
	if address := a.address(); address == nil || address.Incomplete {
		wait = p.rules.Wait - age
		if first.Paged && len(p.rules.OnlyIf)+len(p.rules.Unless) > 0 {
			wait = max(wait, output.TextWait-age)
		}
	}
	if p.rules.WholeRow && first.Incident != nil && age < event.LateAfter/2 {
		row := first.Incident.Alarms[first.Alarm]
		wait = max(wait, rowPause-p.station.Age(row[len(row)-1].Time))
	}
	return wait
}

// doubtLeft returns how long it is until an alarm's text may become its address.
func (p *Phone) doubtLeft(a alarm) (left time.Duration, inDoubt bool) {
	for _, c := range a.calls {
		if c.AddressAfter != 0 {
			return c.AddressAfter - p.station.Age(c.Time), true
		}
	}
	return 0, false
}

// waitForAddress returns how much longer an update waits for the end of a doubt.
func (p *Phone) waitForAddress(r *ring) time.Duration {
	const askAgain = 200 * time.Millisecond
	a, _ := p.known.alarmOf(r)
	if left, inDoubt := p.doubtLeft(a); !inDoubt || left > 0 {
		return left
	}
	p.readCalls()
	a, _ = p.known.alarmOf(r)
	// The incidents may be a moment behind. Those of events that they leave out are never made anew.
	if left, inDoubt := p.doubtLeft(a); inDoubt && left > -event.LateAfter {
		return max(left, askAgain)
	}
	return 0
}

func (r Rules) mayWait() bool { return r.Wait > 0 || r.WholeRow || len(r.OnlyIf)+len(r.Unless) > 0 }
