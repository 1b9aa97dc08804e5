package heard

import (
	"slices"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// The signals that make a call something other than an alarm.
const (
	testSignal     = "test"
	allClearSignal = "all_clear"
)

const (
	// followsWithin is how long after a call its signal or its text comes. A later one is of a call that was not heard.
	followsWithin = 30 * time.Second
	// copyWithin is how long after a pager's text a better copy can come.
	copyWithin = 3 * time.Minute
	// spokenWithin is how long after its loop an announcement can end.
	spokenWithin = 15 * time.Minute
)

// Traffic is what some records hold. Each list is oldest first.
type Traffic struct {
	Calls    []*Call
	Texts    []*Text
	Vehicles []*Vehicle
	// End is the moment of the last record.
	End time.Duration
}

// A Call is one loop or RIC as it was called, with the signal, the text and the speech that followed.
type Call struct {
	turnout.Loop
	Kind string
	// Paged says that calls of its kind can carry a text.
	Paged bool
	// Today is what the lists call it now.
	Today *resolve.Name
	// Listed says that the lists name it.
	Listed bool
	// Test and AllClear mark a call that is no alarm.
	Test, AllClear bool
	Text           *Text
	// TextLost says that a text followed of which nothing was received.
	TextLost      bool
	Announcements []Announcement
	// Signalled is when its signal began, or else the call itself.
	Signalled time.Duration
}

// IsAlarm reports whether the call sends people out.
func (c *Call) IsAlarm() bool { return !c.Test && !c.AllClear }

// An Announcement is a recording of what the dispatcher said after a loop.
type Announcement struct {
	URL     string         `json:"url"`
	Seconds float64        `json:"seconds"`
	Time    turnout.Moment `json:"time"`
	// Remote says that the file is on one of a hub's receivers.
	Remote bool `json:"-"`
}

// A Vehicle is one with its statuses, wrong keys included, and the Kurztexte that it was sent.
type Vehicle struct {
	*resolve.Name // as of today
	Statuses      []*Record
	Texts         []*Text
}

// A Reader reads records under one set of lists and layouts. It remembers names and texts, since both are
// dear to read, and so is not safe for concurrent use.
type Reader struct {
	rule    names.Rule
	layouts *alarmtext.Reader
	names   map[[2]string]*resolve.Name
	parts   map[string]*alarmtext.Parts
}

// NewReader returns a Reader. The layouts may be nil.
func NewReader(rule names.Rule, layouts *alarmtext.Reader) *Reader {
	return &Reader{rule, layouts, map[[2]string]*resolve.Name{}, map[string]*alarmtext.Parts{}}
}

// Lists returns the user's lists.
func (r *Reader) Lists() *resolve.Resolver { return r.rule.Resolver }

// Today returns what the lists call a sender now.
func (r *Reader) Today(s *Sender) *resolve.Name {
	return remember(r.names, [2]string{s.ID, s.Sub}, func() resolve.Name { return r.rule.Lookup(event.Event{Kind: s.Kind, ID: s.ID, Sub: s.Sub}) })
}

// Then returns what to call a sender of the past.
func (r *Reader) Then(s *Sender) event.Naming {
	return names.Past(event.Naming{Name: s.name, NameSource: s.nameSource, VehicleType: s.vehicleType}, *r.Today(s))
}

// Parts returns a text's Stichwort, place and so on. Callers must not change them.
func (r *Reader) Parts(text string) *alarmtext.Parts {
	return remember(r.parts, text, func() alarmtext.Parts { return r.layouts.Read(text) })
}

func remember[K comparable, V any](known map[K]*V, key K, read func() V) *V {
	value := known[key]
	if value == nil {
		if len(known) > maxRemembered {
			clear(known)
		}
		value = new(read())
		known[key] = value
	}
	return value
}

// Read takes records in order.
func (r *Reader) Read(records []*Record) Traffic {
	g := gatherer{Reader: r, vehicles: map[string]*Vehicle{}, calls: map[[2]string][]*Call{}}
	for _, record := range records {
		g.End = record.At
		if record.IsLoop {
			g.addToCall(record)
		} else {
			g.addToVehicle(record)
		}
	}
	return g.Traffic
}

type gatherer struct {
	*Reader
	Traffic
	vehicles map[string]*Vehicle
	calls    map[[2]string][]*Call // by id and sub-address
}

func (g *gatherer) addToVehicle(r *Record) {
	v := g.vehicles[r.ID]
	if v == nil {
		v = &Vehicle{Name: g.Today(r.Sender)}
		g.vehicles[r.ID], g.Vehicles = v, append(g.Vehicles, v)
	}
	switch {
	case r.Content == nil:
		v.Statuses = append(v.Statuses, r)
	case isReadable(r.Text):
		v.Texts = append(v.Texts, g.addText(r, nil))
	}
}

func (g *gatherer) addText(r *Record, c *Call) *Text {
	name := g.Then(r.Sender)
	t := &Text{
		Text: turnout.Text{UID: r.UID, Time: r.Moment, Text: r.Text, Incomplete: r.Incomplete},
		To:   Recipient{r.ID, name.Name, name.NameSource, g.Today(r.Sender).Group}, Parts: g.Parts(r.Text), Call: c,
	}
	g.Texts = append(g.Texts, t)
	return t
}

func (g *gatherer) addToCall(r *Record) {
	c := g.followedBy(r)
	if r.Type == event.Announcement {
		if c != nil {
			c.Announcements = append(c.Announcements, Announcement{r.AudioURL, r.AudioSeconds, r.Moment, r.FromHub})
		}
		return
	}
	if c == nil {
		c = g.addCall(r) // a signal or a text proves its call, even if that was lost
	}
	c.Encrypted = c.Encrypted || r.Encrypted
	switch {
	case r.Type == event.Signal:
		c.Signal, c.Signalled = r.Signal, r.At
		c.Test, c.AllClear = c.Test || r.Signal == testSignal, r.Signal == allClearSignal
	case !isReadable(r.Text):
		c.TextLost = c.Text == nil && r.Incomplete
	case c.Text == nil:
		c.Text, c.TextLost, c.Test = g.addText(r, c), false, c.Test || r.Test
	default:
		g.addCopy(r, c)
	}
}

// addCopy gives a call the fuller of two copies. The other is kept beside it, if it has something that fell into a gap.
func (g *gatherer) addCopy(r *Record, c *Call) {
	best, other := c.Text.Text, turnout.Text{Text: r.Text, Incomplete: r.Incomplete}
	if Fuller(other, best) {
		best, other = other, best
	}
	c.Text.Text.Text, c.Text.Incomplete, c.Text.Parts = best.Text, best.Incomplete, g.Parts(best.Text)
	if best.Incomplete && !Holds(best.Text, other.Text) {
		kept := g.addText(r, c)
		kept.Text.Text, kept.Incomplete, kept.Parts = other.Text, other.Incomplete, g.Parts(other.Text)
	}
}

func (g *gatherer) addCall(r *Record) *Call {
	today := g.Today(r.Sender)
	kind, _ := event.KindNamed(r.Kind)
	c := &Call{
		Loop: turnout.Loop{UID: r.UID, ID: r.ID, Sub: r.Sub, Name: g.Then(r.Sender).Name, Group: today.Group, Time: r.Moment},
		Kind: r.Kind, Paged: kind.Paged, Today: today, Listed: today.Source == resolve.SourceList, Test: r.Test, Signalled: r.At,
	}
	key := [2]string{r.ID, r.Sub}
	g.Calls, g.calls[key] = append(g.Calls, c), append(g.calls[key], c)
	return c
}

// followedBy returns the call that a signal, a text or an announcement belongs to, or nil.
func (g *gatherer) followedBy(r *Record) *Call {
	if r.Type == event.Alarm {
		return nil
	}
	for _, c := range slices.Backward(g.calls[[2]string{r.ID, r.Sub}]) {
		since := r.At - c.Time.At
		switch {
		case r.Type == event.Announcement:
			return callIf(since <= spokenWithin, c)
		case r.Type == event.Signal:
			return callIf(c.takesSignal(r.Signal, since), c)
		case since > copyWithin:
			return nil
		case !isReadable(r.Text), c.Text == nil && since <= followsWithin, c.Text != nil && Agree(c.Text.Text.Text, r.Text):
			return c
		}
	}
	return nil
}

// takesSignal is strict with sirens, so that a test or an all-clear never turns an earlier alarm into none.
func (c *Call) takesSignal(signal string, since time.Duration) bool {
	if c.Signal == "" && !event.Signals.Find(signal).Siren {
		return since <= copyWithin // the pagers' tone comes once, after a whole row of loops
	}
	endsAlarm := signal == testSignal || signal == allClearSignal
	fitsItsSignal := c.Signal == "" || c.Signal == signal || !endsAlarm && c.IsAlarm()
	return since <= followsWithin && fitsItsSignal
}

func callIf(fits bool, c *Call) *Call {
	if fits {
		return c
	}
	return nil
}
