// Package district simulates 30 fire brigades and an ambulance service on one channel, and scores a wall against what
// really happened. It knows how brigades work and what a receiver reports, and nothing of how fmsd forms incidents.
// docs/district.md describes both.
package district

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"fmsd/internal/event"
)

// HeldOutSeeds is the first of the seeds that are kept for published figures. Tune only on lower ones.
const HeldOutSeeds = 1_000_000

// Options choose a district. The same options give the same events.
type Options struct {
	Seed       uint64
	Leitstelle Leitstelle
	List       List
	Days       int
}

// District is what happened, and what a receiver heard of it.
type District struct {
	Options
	Start, End time.Time
	Stations   []*Station // the brigades, then the ambulance service
	Calls      []*Call
	Heard      []Heard // in order of time
}

// Heard is an event as the receiver reports it, with the truth behind it. What does not apply is nil or zero.
type Heard struct {
	event.Event
	Station *Station // whose loop, RIC or vehicle it is
	Call    *Call
	Alarm   *Alarm   // of a loop or RIC that calls a station, its signal and its pager text
	Row     int      // shared by the loops and RICs that the dispatcher sent with one action, and their announcement
	Message *Message // of a text
	Turnout *Turnout // of a status
}

// A Call is one emergency at one place, or one test of the alarms.
type Call struct {
	Number   string // the Einsatznummer, whether or not the Leitstelle sends it
	Time     time.Time
	Place    Place // as last corrected; empty where stations are only manned
	Test     bool
	Alarms   []*Alarm
	Messages []*Message

	kind      kind
	remark    string
	caller    string
	work      time.Duration // on scene
	over      time.Duration // when the work ends; zero until somebody has arrived
	cancelled bool
}

// Place is where a call is.
type Place struct {
	Town, Village, Street, House, Object string
	Lat, Lon                             float64

	crossing string
}

// Reason says why a station is alarmed.
type Reason string

// The reasons for an alarm.
const (
	First    Reason = "first"    // the station has not been called to this call before
	Raised   Reason = "raised"   // it has, and now more of it is needed
	Repeated Reason = "repeated" // the same again, since too few have come
)

// An Alarm calls one station to one call with one row of loops or RICs. A siren that follows the pagers is part of it.
type Alarm struct {
	Call    *Call
	Station *Station
	Reason  Reason
	Row     int
}

// A Message is a text as it was sent.
type Message struct {
	Text    string
	Call    *Call  // nil for a note that concerns no call
	Alarm   *Alarm // that it was sent with, if any
	Address bool   // otherwise it is a note
	Keyword string // as written
	Place   Place
}

// A Turnout is one trip of one vehicle.
type Turnout struct {
	Vehicle *Vehicle
	Call    *Call // nil for an errand or a drill
	// Under is set for a storm's further site, which has no alarm of its own: the calls whose alarms brought the crew in.
	Under []*Call
}

// New simulates a district at everyday rates.
func New(options Options) *District {
	s := newSimulation(options, brigades, time.Duration(options.Days)*day)
	s.planEverydayLife()
	return s.run()
}

// Flood simulates so many alarms at five a minute, with their turnouts. They come from ten districts,
// as on a hub, and one brigade in 30 is listed.
func Flood(seed uint64, l Leitstelle, alarms int) *District {
	const gap = 12 * time.Second
	s := newSimulation(Options{Seed: seed, Leitstelle: l, List: OneBrigade}, 10*brigades, time.Duration(alarms)*gap)
	s.manyChannels = true
	for i := range alarms {
		s.after(time.Duration(i)*gap, func() {
			home := pick(s, s.brigades())
			call := s.newCall(home, s.pickKind(everydayKinds))
			s.alert(call, s.party(home, call, call.kind.level))
		})
	}
	return s.run()
}

// String names the district so that it can be made again.
func (d *District) String() string {
	return fmt.Sprintf("%s, list %s, seed %d", d.Leitstelle.Name, d.List, d.Seed)
}

const day = 24 * time.Hour

// simulation is a district in the making.
type simulation struct {
	*District
	agenda
	random       *rand.Rand
	length       time.Duration // after which nothing new begins
	rows         int
	busyUntil    map[band]time.Duration
	manyChannels bool // so nobody waits for a free one
	received     []*Heard
}

func newSimulation(options Options, brigades int, length time.Duration) *simulation {
	options.List = cmp.Or(options.List, Complete)
	monday := time.Date(2027, time.January, 4, 0, 0, 0, 0, time.FixedZone("CET", 3600))
	s := &simulation{
		District:  &District{Options: options, Start: monday},
		random:    rand.New(rand.NewPCG(options.Seed, 112)),
		length:    length,
		busyUntil: map[band]time.Duration{},
	}
	s.foundStations(brigades)
	return s
}

func (s *simulation) run() *District {
	s.runAll()
	s.End = s.Start.Add(max(s.now, s.length))
	s.report()
	return s.District
}

func (s *simulation) time() time.Time { return s.Start.Add(s.now) }
