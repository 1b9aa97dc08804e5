// Package receiver joins sources of audio to the pipeline, and watches over both.
package receiver

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
)

const (
	// A pipe that has been empty for this long is lost.
	pipeLostAfter = 5 * time.Second
	keptRefusals  = 10
)

var errStalled = errors.New("no samples are arriving on the pipe: check the program that feeds it, and set squelch = true if it writes only during calls")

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
	Logger  *slog.Logger
}

// Receiver listens to one source. It runs on one goroutine; its reports may be taken on any.
type Receiver struct {
	options     Options
	probed      func() // ends a Probe
	probeLength time.Duration
	worked      atomic.Bool // set at least once a second while the pipeline is not stuck

	mu        sync.Mutex
	stream    stream
	meter     *meter.Meter
	metered   audio.Format
	device    string
	hasHeader bool
	lost      error
	flowing   bool
	lastSign  time.Duration // when samples last came, or a squelch was seen to be closed
	airTime   airTime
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
	r := &Receiver{options: options, meter: meter.New(dsp.WorkRate, 1, 0)}
	r.stream = stream{options: options.Pipeline, now: sinceEpoch, decoded: r.decoded, flushed: r.flushed, missed: r.missed, rerated: r.rerated}
	r.stream.options.Decode, r.stream.options.Refused = options.Decode(options.Pipeline.Decode), r.refused
	if shared := options.Pipeline.Current; shared != nil {
		r.stream.options.Current = options.following(shared)
	}
	r.lastSign = r.stream.now()
	r.airTime.since = r.lastSign
	return r
}

// Run listens until ctx or the input ends. A card or command that fails is no error: it is tried again.
func (r *Receiver) Run(ctx context.Context) error {
	defer r.Gap()
	source := captured(r.options.Audio)
	if input := r.options.Audio.Input; input != "" {
		return r.read(ctx, input, source.Format)
	}
	ctx, fail := context.WithCancel(ctx)
	defer fail()
	var failed error
	opened := false
	audio.Supervise(ctx, source, audio.Sink{
		Opened: func(name string, format audio.Format) {
			opened = true
			if failed = cmp.Or(failed, r.Open(name, format, true)); failed != nil {
				fail()
			}
		},
		Samples:  r.Samples,
		Idle:     r.idle,
		Overflow: r.overflow,
		Lost: func(err error) {
			r.lose(err)
			if errors.Is(err, audio.ErrAmbiguous) && !opened && !r.options.Patient { // a slip in the name, which waiting does not cure
				failed = err
				fail()
			}
		},
		Alive: r.alive,
	}, r.options.Logger)
	return failed
}

// Probe is Run until this much has been heard and the rate is clear, or until the source first fails, which is an error.
func (r *Receiver) Probe(ctx context.Context, length time.Duration) error {
	ctx, r.probed = context.WithCancel(ctx)
	defer r.probed()
	r.probeLength, r.stream.gauge.window = length, probeWindow
	err := r.Run(ctx)
	return cmp.Or(err, r.lost)
}

func (r *Receiver) probeIsDone() bool {
	return r.probed != nil && r.listened() >= r.probeLength && !r.stream.measuring()
}

func (r *Receiver) alive() { r.worked.Store(true) }

// Alive reports whether the pipeline has moved, or waited for audio, since the last call.
func (r *Receiver) Alive(context.Context) bool { return r.worked.Swap(false) }

func (r *Receiver) read(ctx context.Context, path string, raw audio.Format) error {
	live, began, squelched := false, time.Now(), r.options.Audio.Squelch
	// A pipe may be a receiver, which must never wait. One that is far ahead of the clock is a recording.
	mayWait := func() bool {
		r.alive()
		return !live || r.position() > 2*time.Since(began)+pipeLead
	}
	return feed{
		opened: func(file *audio.File) error {
			live = file.Live()
			r.locked(func() { r.hasHeader = file.HasHeader() })
			return r.Open("", file.Format(), live)
		},
		samples: func(samples []float32) error {
			r.Samples(samples)
			if r.options.Pace != nil && mayWait() {
				r.options.Pace(ctx, mayWait)
			}
			return nil
		},
		idle: func(silence time.Duration) bool {
			if r.alive(); silence == pipeLostAfter && !squelched {
				r.options.Logger.Warn("audio lost", "cause", errStalled)
				r.lose(errStalled)
			}
			return r.idle(silence, squelched)
		},
	}.run(ctx, path, raw)
}

func (r *Receiver) locked(step func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	step()
}

// Open starts a stream, or takes it up again after a loss.
func (r *Receiver) Open(device string, format audio.Format, live bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.stream.open(format, live); err != nil {
		return err
	}
	r.device, r.metered = device, audio.Format{}
	r.rerated()
	return nil
}

// Samples takes whole frames.
func (r *Receiver) Samples(samples []float32) {
	defer r.alive()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stream.pipeline != nil {
		r.signOfLife(r.stream.length(len(samples)))
		r.silence = 0
		r.stream.take(samples)
	}
	if r.probeIsDone() {
		r.probed()
	}
}

// signOfLife notes that the source has been working, for this long at least.
func (r *Receiver) signOfLife(length time.Duration) {
	r.lastSign = r.stream.now()
	if !r.flowing {
		r.airTime.up(max(r.lastSign-length, r.airTime.downSince))
		r.flowing, r.lost = true, nil
		r.options.Changed()
	}
}

func (r *Receiver) idle(silence time.Duration, squelched bool) (hurry bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stream.squelched = squelched; squelched && silence >= squelchedPauseFrom {
		r.signOfLife(0)
		r.meter.Pause(max(silence-r.silence, 0))
		r.paused, r.silence = r.paused+max(silence-r.silence, 0), silence
	}
	if hurry = r.stream.idle(silence); r.probeIsDone() {
		r.probed()
	}
	return hurry || r.probed != nil
}

// Gap ends a stretch of samples, and emits what the decoders still hold.
func (r *Receiver) Gap() { r.locked(r.stream.interrupt) }

func (r *Receiver) overflow() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream.interrupt()
	r.airTime.down(r.lastSign)
	r.flowing, r.overflows, r.overflowAt = false, r.overflows+1, r.listened()
}

func (r *Receiver) lose(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream.interrupt()
	r.airTime.down(r.lastSign)
	if r.lost == nil && r.stream.pipeline != nil {
		r.airTime.fail(r.stream.now(), err.Error())
	}
	r.flowing, r.lost, r.silence = false, err, 0
	if r.options.Changed(); r.probed != nil {
		r.probed()
	}
}

// What follows is called by the stream, with the lock held.

func (r *Receiver) decoded(samples []float32, events []event.Event) {
	r.meter.Add(samples)
	if r.options.Tap != nil {
		r.options.Tap.Samples(samples, r.stream.format)
	}
	r.emit(events)
}

func (r *Receiver) flushed(events []event.Event) {
	r.emit(events)
	if r.options.Tap != nil {
		r.options.Tap.Gap()
	}
}

func (r *Receiver) emit(events []event.Event) {
	for _, e := range events {
		r.telegramAt, r.anyTelegram, e.Source = r.listened(), true, r.options.Name
		r.options.Emit(e)
		if r.options.Tap != nil {
			r.options.Tap.Heard(e)
		}
	}
}

func (r *Receiver) missed(length time.Duration, isGap bool) {
	now := r.stream.now()
	if r.airTime.lose(now, length); isGap && length >= failureFrom {
		r.airTime.fail(now, "it paused; check its plug and the power supply, or set squelch = true if it writes only during calls")
		r.options.Changed()
	}
}

func (r *Receiver) rerated() {
	if format := r.stream.format; format != r.metered {
		r.metered, r.meter = format, meter.New(format.RateHz, format.Channels, r.options.Audio.SilentAfter.Duration)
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

func (r *Receiver) position() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stream.pipeline.Position()
}

func (r *Receiver) settings() config.Decode {
	if current := r.stream.options.Current; current != nil {
		return *current()
	}
	return r.stream.options.Decode
}
