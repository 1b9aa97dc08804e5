// Package receiver joins inputs to the pipeline, and watches over both.
package receiver

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/arrival"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/level"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/stick"
)

const keptRefusals = 10

// A Tap is shown a source's audio and what was heard in it. It is called on the audio goroutine, and must not block.
type Tap interface {
	// Samples gets each buffer, which is valid during the call.
	Samples(samples []float32, format audio.Format)
	// Heard gets each event that the last buffer gave.
	Heard(e event.Event)
	// Gap says that the samples have stopped, and that the next do not join on.
	Gap()
}

// Options wires a Receiver into the daemon.
type Options struct {
	Spec
	Pipeline pipeline.Options  // without the format and the source's own modes
	Emit     func(event.Event) // must not block
	Tap      Tap               // may be nil
	// Pace is called between the buffers of a recording, and may hold it back for as long as mayWait says. It may be nil.
	Pace func(ctx context.Context, mayWait func() bool)
	// Changed is called when audio comes or goes, or its rate changes. It must not block, and may be nil.
	Changed func()
	// Patient waits even for a card whose name is ambiguous.
	Patient bool
	// Progress is told how far a recording is read. Memory and IsOwn are those of stick.Options. All may be nil.
	Progress func(done, total int64)
	Memory   *stick.Memory
	IsOwn    func(id string) bool
	// Cards has the sound cards' levels. Nil leaves their mixers alone.
	Cards  level.Memory
	Logger *slog.Logger
}

// Receiver listens to one source. It runs on one goroutine; its reports may be taken on any.
type Receiver struct {
	options     Options
	channel     *stick.Channel // nil unless it is tuned
	level       *level.Keeper  // nil unless it is a card whose mixer is ours
	began       time.Time      // when its input was started
	giveUp      func(error)    // ends that input
	pace        func()         // nil unless that is a recording
	probed      func()         // ends a Probe
	probeLength time.Duration
	worked      atomic.Bool // set at least once a second while the pipeline is not stuck

	mu        sync.Mutex
	stream    stream
	meter     *meter.Meter // nil where the level is of no interest
	metered   audio.Format
	device    string
	hasHeader bool
	lost      error
	doubt     string
	flowing   bool
	lastSign  time.Duration // when samples last came, or a squelch was seen to be closed
	airTime   airTime
	strengths health.Strengths
	recording *recording
	refusals  []refusal // newest first

	silence, paused time.Duration // behind a squelch: the present pause, and all
	overflows       int64
	overflowAt      time.Duration // as listened() gave them
	telegramAt      time.Duration
	anyTelegram     bool
	unlisted        uint64
}

type refusal struct {
	health.Refusal
	at time.Duration
}

// New returns a Receiver that has not yet started.
func New(options Options) *Receiver {
	if options.Changed == nil {
		options.Changed = func() {}
	}
	r := &Receiver{options: options, level: newKeeper(options), meter: meter.New(dsp.WorkRate, 1, 0)}
	r.stream = stream{options: options.Pipeline, now: arrival.Now, decoded: r.decoded, flushed: r.flushed, missed: r.missed, rerated: r.rerated}
	r.stream.options.Decode, r.stream.options.Refused = options.Decode(options.Pipeline.Decode), r.refused
	if shared := options.Pipeline.Current; shared != nil {
		r.stream.options.Current = options.following(shared)
	}
	r.stream.arrivals.Limits = pipeLimits
	r.lastSign = r.stream.now()
	r.airTime.since = r.lastSign
	return r
}

func (r *Receiver) probeIsDone() bool {
	return r.probed != nil && r.listened() >= r.probeLength && !r.stream.measuring()
}

// Working notes a sign of life.
func (r *Receiver) Working() { r.worked.Store(true) }

// Alive reports whether the pipeline has moved, or waited for audio, since the last call.
func (r *Receiver) Alive(context.Context) bool { return r.worked.Swap(false) }

// mayWait tells a recording from a pipe that may be a receiver, which must never wait. A recording is far ahead of the clock.
func (r *Receiver) mayWait() (may bool) {
	r.Working()
	r.locked(func() { may = !r.stream.options.Live || r.listened() > 2*time.Since(r.began)+arrival.Lead })
	return may
}

func (r *Receiver) locked(step func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	step()
}

// What follows is called by the stream, with the lock held.

func (r *Receiver) decoded(samples []float32, events []event.Event) {
	if r.meter != nil {
		r.meter.Add(samples)
	}
	r.record(samples, false)
	if r.options.Tap != nil {
		r.options.Tap.Samples(samples, r.stream.format)
	}
	r.emit(events)
}

func (r *Receiver) flushed(events []event.Event) {
	r.record(nil, true)
	r.emit(events)
	if r.options.Tap != nil {
		r.options.Tap.Gap()
	}
}

func (r *Receiver) emit(events []event.Event) {
	for _, e := range events {
		r.telegramAt, r.anyTelegram, e.Source = r.listened(), true, r.options.Name
		r.doubt, r.strengths = "", r.strengths.Add(e)
		if r.channel != nil {
			r.channel.Describe(&e)
		}
		if r.meter != nil {
			r.meter.Decoded(e.Channel)
		}
		r.options.Emit(e)
		if r.options.Tap != nil {
			r.options.Tap.Heard(e)
		}
	}
}

func (r *Receiver) missed(length time.Duration, isGap bool) {
	now := r.stream.now()
	if r.airTime.lose(now, length); isGap && length >= failureFrom {
		cause := "it paused; check its plug and the power supply"
		if r.channel == nil {
			cause += ", and switch any squelch off"
		}
		r.airTime.fail(now, cause)
		r.options.Changed()
	}
}

func (r *Receiver) rerated() {
	if format := r.stream.format; format != r.metered && r.meter != nil {
		fresh := meter.New(format.RateHz, format.Channels, r.options.Audio.SilentAfter.Duration)
		fresh.Resume(r.meter)
		r.metered, r.meter = format, fresh
	}
	r.options.Changed()
}

func (r *Receiver) refused(what health.Refusal) {
	r.refusals = slices.Insert(r.refusals[:min(len(r.refusals), keptRefusals-1)], 0, refusal{what, r.stream.now()})
}

// listened returns how much of the channel's time has passed: audio, and the pauses of a squelch.
func (r *Receiver) listened() time.Duration {
	if r.stream.pipeline == nil {
		return r.paused
	}
	return r.stream.pipeline.Position() + r.paused
}

func (r *Receiver) settings() config.Decode { return r.stream.options.Settings() }
