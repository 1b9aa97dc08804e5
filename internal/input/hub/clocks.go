package hub

import (
	"encoding/json"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/store"
)

const (
	anchorKey = "hub.clock "
	// maxDrift is how far two quartz clocks may run apart, with room to spare.
	maxDrift = 200e-6
	// A message that beats the anchor by leap shows that a backlog is draining. That is over after drainLull.
	leap      = 5 * time.Second
	drainLull = 2 * time.Second
)

// An anchor ties a receiver's uptime to the hub's clocks: it is the message that took the least time to get here.
type anchor struct {
	Boot   string
	Uptime float64
	At     clock.Instant
	Date   time.Time

	leapt time.Time
}

// delay returns by how much longer than the anchor a message was on its way.
func (a anchor) delay(s event.Stamp) time.Duration {
	return clock.Age(a.At, a.Date) - seconds(s.Uptime-a.Uptime)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// clocks works out from the receivers' stamps how long a message has waited, at the broker or in a bridge.
// No date comes into that, since a Raspberry Pi's is wrong after every power cut.
type clocks struct {
	log     *store.Log
	anchors map[string]anchor
	// vouched is the best date that a receiver has told a hub without a time server.
	vouched anchor
}

// delay reports false if nothing is known. A message that is not prompt may have waited for the hub to start.
func (c *clocks) delay(receiver string, s event.Stamp, prompt bool) (_ time.Duration, known bool) {
	a, cached := c.anchors[receiver]
	if !cached {
		a = c.stored(receiver)
	}
	known, mark := a.Boot == s.Boot, clock.Mark()
	delay := a.delay(s)
	if prompt && (!known || a.At.Boot != mark.Boot || delay.Seconds() <= maxDrift*(mark.Up-a.At.Up).Seconds()) {
		if known && a.At.Boot == mark.Boot && delay < -leap {
			a.leapt = time.Now()
		}
		a, delay, known = anchor{s.Boot, s.Uptime, mark, clock.Now(), a.leapt}, 0, true
		// The next start needs it for what the broker has queued. The SD card is spared the small corrections.
		old := c.stored(receiver)
		hasRoom := cached || len(c.anchors) < maxReceivers
		isOutdated := old.Boot != a.Boot || old.At.Boot != mark.Boot || old.delay(s).Abs() > time.Second
		if hasRoom && isOutdated {
			encoded, _ := json.Marshal(a) // the stamp's numbers came from JSON
			c.log.SetValue(anchorKey+receiver, string(encoded))
		}
	}
	if cached || len(c.anchors) < maxReceivers {
		c.anchors[receiver] = a
	}
	// Of a boot that began behind a dead bridge, even the newest message so far may be old.
	return max(delay, 0), known && time.Since(a.leapt) > drainLull
}

func (c *clocks) stored(receiver string) (a anchor) {
	_ = json.Unmarshal([]byte(c.log.Value(anchorKey+receiver)), &a) // there is none yet
	return a
}

// skew returns how far the sender's date is behind the hub's. A hub that has woken up in the past itself goes by a
// receiver that has a time server.
func (c *clocks) skew(s event.Stamp, delay time.Duration) time.Duration {
	now, theirs := clock.Now(), s.Time.Add(delay)
	if !clock.Synchronised() {
		if s.Synced && theirs.Sub(now) > time.Second {
			c.vouched = anchor{At: clock.Mark(), Date: theirs}
		}
		if date := c.vouched.Date.Add(clock.Age(c.vouched.At, c.vouched.Date)); !c.vouched.Date.IsZero() && date.After(now) {
			now = date
		}
	}
	return now.Sub(theirs)
}
