// Package event defines the one record that goes to stdout, MQTT, HTTP and the log.
package event

import (
	"math"
	"time"

	"fmsd/internal/clock"
)

// The values of Direction.
const (
	FromVehicle = "from_vehicle"
	ToVehicle   = "to_vehicle"
)

const (
	// TimeLayout is RFC 3339 with milliseconds.
	TimeLayout = "2006-01-02T15:04:05.000Z07:00"
	// LateAfter is the age past which an event goes out marked Late.
	LateAfter = 60 * time.Second
)

// Event is one transmission. docs/events.md describes the fields.
type Event struct {
	UID      string    `json:"uid"`
	Time     time.Time `json:"time"`
	Offset   float64   `json:"offset"`
	Receiver string    `json:"receiver"`
	Source   string    `json:"source,omitempty"` // the name of its [[source]]
	Channel  int       `json:"channel"`
	Kind     string    `json:"kind"`
	Type     string    `json:"type"`
	Repeat   bool      `json:"repeat"`
	ID       string    `json:"id"`

	Status     string `json:"status,omitempty"`
	StatusText string `json:"status_text,omitempty"`
	Direction  string `json:"direction,omitempty"`
	Baustufe   *int   `json:"baustufe,omitempty"`
	TKI        string `json:"tki,omitempty"`
	Text       string `json:"text,omitempty"`
	Data       string `json:"data,omitempty"` // upper-case hex
	Incomplete bool   `json:"incomplete,omitempty"`

	Signal       string  `json:"signal,omitempty"`
	ToneSet      string  `json:"tone_set,omitempty"`
	AudioURL     string  `json:"audio_url,omitempty"` // of an announcement
	AudioSeconds float64 `json:"audio_s,omitempty"`

	Sub       string `json:"sub,omitempty"` // a RIC's sub-address, a to d
	Baud      int    `json:"baud,omitempty"`
	Encrypted bool   `json:"encrypted,omitempty"`

	Frequency int64 `json:"frequency,omitempty"` // of a stick's channel, in Hz
	OffsetHz  *int  `json:"offset_hz,omitempty"` // how far beside it the sender was heard

	SNRdB       float64  `json:"snr_db"`
	Name        string   `json:"name,omitempty"`
	NameSource  string   `json:"name_source,omitempty"`
	VehicleType string   `json:"vehicle_type,omitempty"`
	Candidates  []string `json:"candidates,omitempty"`

	Aided     bool      `json:"aided,omitempty"`
	Test      bool      `json:"test,omitempty"`
	Late      bool      `json:"late,omitempty"`
	HeardBy   []Hearing `json:"heard_by,omitempty"`  // on a hub
	HeardAs   *Naming   `json:"heard_as,omitempty"`  // on a hub that has renamed it
	Sent      *Stamp    `json:"sent,omitempty"`      // only on MQTT
	Completes string    `json:"completes,omitempty"` // on a hub: the uid of an event that went out with less of this text

	Extra string `json:"-"` // a JSON object of the fields that only a later release knows

	Seq        int64         `json:"-"` // the row in the log
	Heard      clock.Instant `json:"-"` // Time on a clock that is never stepped; never in the future
	ClosingBit bool          `json:"-"` // as received; only multimon-ng's format shows it
	Words      []uint32      `json:"-"` // likewise, a POCSAG message with its padding
}

// Naming is the part of an event that comes from lists and catalogs rather than from the air.
type Naming struct {
	Name        string   `json:"name,omitempty"`
	NameSource  string   `json:"name_source,omitempty"`
	VehicleType string   `json:"vehicle_type,omitempty"`
	Candidates  []string `json:"candidates,omitempty"`
	StatusText  string   `json:"status_text,omitempty"`
}

// Naming returns that part.
func (e Event) Naming() Naming {
	return Naming{e.Name, e.NameSource, e.VehicleType, e.Candidates, e.StatusText}
}

// FromHub reports an event that a hub has gathered. Such events reach the log out of order.
func (e Event) FromHub() bool { return len(e.HeardBy) > 0 }

// Hearing is one receiver's copy of a transmission.
type Hearing struct {
	Receiver string    `json:"receiver"`
	Channel  int       `json:"channel"`
	UID      string    `json:"uid"`
	Time     time.Time `json:"time,omitzero"` // by that receiver's clock
	SNRdB    float64   `json:"snr_db"`
}

// Age returns how long ago the event was heard, whatever was done to the clock since.
func (e Event) Age() time.Duration {
	return clock.Age(e.Heard, e.Time)
}

// IsLate reports whether the event must go out marked Late.
func (e Event) IsLate() bool {
	return e.Late || clock.MayBeOlder(e.Heard, e.Time, LateAfter)
}

// Gap returns how long after the earlier event this one was heard.
func (e Event) Gap(earlier Event) time.Duration {
	byDate := e.Time.Sub(earlier.Time)
	// Where the samples bear the dates out, no clock was stepped. This also covers a
	// recording read at full speed, whose events are all heard within moments.
	unstepped := math.Abs(byDate.Seconds()-(e.Offset-earlier.Offset)) < 1
	if unstepped || e.Heard.Boot == "" || e.Heard.Boot != earlier.Heard.Boot {
		return byDate
	}
	return e.Heard.Up - earlier.Heard.Up
}
