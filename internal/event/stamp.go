package event

import (
	"time"

	"fmsd/internal/clock"
)

// A Stamp says when an MQTT message left its sender, on a clock that nobody can set.
// From it a hub works out ages, whatever the sender's date is.
type Stamp struct {
	Time   time.Time `json:"time"`             // the sender's date
	Synced bool      `json:"synced,omitempty"` // a time server vouches for that
	Boot   string    `json:"boot"`             // changes when Uptime starts again
	Uptime float64   `json:"uptime"`           // in seconds
	Age    float64   `json:"age"`              // of the event, in seconds
}

// StampNow returns the stamp for something of this age that is sent now.
func StampNow(age time.Duration) *Stamp {
	mark := clock.Mark()
	return &Stamp{
		Time: clock.Now().Truncate(time.Millisecond), Synced: clock.Synchronised(),
		Boot: mark.Boot[:min(len(mark.Boot), 8)], Uptime: round(mark.Up.Seconds(), 1000), Age: round(age.Seconds(), 1000),
	}
}
