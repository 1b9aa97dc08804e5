// Package stick is the input that takes IQ, from an RTL-SDR or a recording, and feeds one source for each named channel:
//
//	rtl_tcp or file -> hold back what may follow a gap -> radio: channels -> demod: audio -> sinks
package stick

import (
	"sync"
	"time"

	"fmsd/config"
	"fmsd/internal/input/arrival"
	"fmsd/internal/input/audio"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
	"fmsd/internal/radio/demod"
)

// After a pause of this length the decoders give up what they hold.
const pauseFrom = 2 * time.Second

var channelFormat = audio.Format{RateHz: radio.ChannelRate, Channels: 1}

// A tuner makes each channel's audio from the IQ of a band. It runs on one goroutine; its Channels report on any.
type tuner struct {
	channels []*Channel
	sinks    []audio.Sink
	now      func() time.Duration

	bytesPerSecond int
	live           bool
	arrivals       arrival.Watch
	held           []byte // while it is in doubt whether a gap lies before it
	unflushed      bool
	processed      func(raw []byte) // may be nil

	// mu is never held while a sink is called, since a sink asks its Channel.
	mu          sync.Mutex
	options     radio.Options
	radio       *radio.Radio // nil until the band is known
	gain        config.Auto  // Value is the gain in force
	hasGain     bool
	crystal     crystal
	gainIsLeast bool
	movedAt     time.Duration // when the samples were last seen to move
}

func newTuner(channelsHz []int64, ppm config.Auto) *tuner {
	t := &tuner{now: arrival.Now, options: radio.Options{ChannelsHz: channelsHz, PPM: ppm.Value}}
	t.crystal.isSet = ppm.IsSet
	for i, hz := range channelsHz {
		t.channels = append(t.channels, &Channel{tuner: t, index: i, hz: hz})
	}
	return t
}

// Channel returns what is known of the source that this sink serves.
func (t *tuner) Channel(sink int) *Channel { return t.channels[sink] }

// tune starts a new radio. The old one has been flushed.
func (t *tuner) tune(b band.Band, format radio.Format) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.options.Band, t.options.Format = b, format
	fresh, err := radio.New(t.options)
	if err != nil {
		return err
	}
	t.radio, t.movedAt = fresh, t.now()
	for _, c := range t.channels {
		if c.demodulator, err = demod.New(radio.ChannelRate); err != nil {
			return err
		}
		c.firstFrame = c.frames
	}
	return nil
}

// take takes whole samples.
func (t *tuner) take(raw []byte) {
	if !t.live {
		t.process(raw)
		return
	}
	if lost := t.arrivals.Note(t.now(), t.length(len(raw))); lost > 0 {
		t.missed(lost, false)
	}
	if !t.arrivals.InDoubt() {
		t.release()
		t.process(raw)
		return
	}
	t.held = append(t.held, raw...)
	if t.arrivals.DoubtLength() > 2*t.arrivals.CatchUp { // the input is never empty, and yet does not catch up
		t.idle(0)
	}
}

func (t *tuner) length(bytes int) time.Duration {
	return time.Duration(bytes) * time.Second / time.Duration(t.bytesPerSecond)
}

// idle is told that the input is empty, and for how long it has been. It reports whether the next samples are urgent.
func (t *tuner) idle(silence time.Duration) (hurry bool) {
	if gap := t.arrivals.Empty(silence); gap > 0 {
		t.flush()
		t.missed(gap, true)
		t.release()
	}
	if silence >= pauseFrom && len(t.held) == 0 {
		t.flush()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.arrivals.InDoubt() || t.radio != nil && t.radio.Busy()
}

// interrupt ends a stretch of samples.
func (t *tuner) interrupt() {
	if len(t.held) > 0 { // the doubt can no longer be settled
		t.flush()
		t.release()
	}
	t.flush()
	t.arrivals.Restart()
}

func (t *tuner) missed(length time.Duration, isGap bool) {
	for _, sink := range t.sinks {
		sink.Missed(length, isGap)
	}
}

func (t *tuner) release() {
	const keptBytes = 512 << 10 // a burst that comes in pieces is held each time
	if len(t.held) > 0 {
		t.process(t.held)
	}
	t.held = t.held[:0]
	if cap(t.held) > keptBytes {
		t.held = nil
	}
}

func (t *tuner) process(raw []byte) {
	t.mu.Lock()
	pieces := t.radio.Process(raw)
	t.mu.Unlock()
	t.unflushed = true
	t.deliver(pieces)
	t.eachListener(func(s *side) { s.process(raw) })
	if t.processed != nil {
		t.processed(raw)
	}
}

func (t *tuner) flush() {
	if !t.unflushed {
		return
	}
	t.mu.Lock()
	pieces := t.radio.Flush()
	t.mu.Unlock()
	t.unflushed = false
	t.deliver(pieces)
	t.eachListener((*side).flush)
}

func (t *tuner) eachListener(step func(*side)) {
	for _, c := range t.channels {
		if listener := c.listener.Load(); listener != nil {
			step(listener)
		}
	}
}

func (t *tuner) deliver(pieces []radio.Piece) {
	for _, piece := range pieces {
		c, sink := t.channels[piece.Channel], t.sinks[piece.Channel]
		c.frames += int64(piece.Skipped + len(piece.IQ))
		if piece.Skipped > 0 {
			sink.Quiet(piece.Skipped)
		}
		if len(piece.IQ) > 0 {
			c.demodulator.SetPager(sink.WantsPager())
			sink.Demodulated(c.demodulator.Process(piece.IQ))
		}
		if piece.End {
			sink.Demodulated(c.demodulator.Flush())
			sink.Quiet(0)
		}
	}
}
