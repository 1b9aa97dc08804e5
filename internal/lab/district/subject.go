package district

import (
	"time"

	"fmsd/internal/event"
)

// AlarmFor is how long an alarm must stand. A subject is set to it.
const AlarmFor = 15 * time.Minute

// A Subject is what is scored. Time never runs backwards from one call to the next.
type Subject interface {
	// Hear takes every event, repeats too.
	Hear(event.Event)
	// Screen is what a listed station's own screen shows.
	Screen(station *Station, now time.Time) Screen
	// Incidents returns all since the start. It is asked once, at the end.
	Incidents(now time.Time) []Incident
}

// A Screen gives each text whole, as it was heard, even where it is shown in parts.
type Screen struct {
	Banners []Banner
	Apart   []string // the texts that can be read, but not as an address
	Plays   []string // the audio_url of each announcement that it would play
}

// A Banner shows one or more alarms.
type Banner struct {
	Alarms    []string // the uids of their events
	Standing  bool     // it looks like an alarm: not like a test, an ended incident or somebody else's
	Addresses []Address
}

// An Address is a text that stands as the place to drive to, with no mark of doubt.
type Address struct {
	Text  string
	Place string // if a part of the text is shown as the place
}

// An Incident is what the subject takes for one call.
type Incident struct {
	Events []string // the uids of its alarms and texts
	Trips  []Trip
}

// A Trip is what the subject takes for a turnout.
type Trip struct {
	Vehicle  string
	Start    time.Time // of its first status
	Doubtful bool      // it is marked as perhaps not belonging
}
