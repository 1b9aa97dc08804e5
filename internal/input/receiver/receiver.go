// Package receiver joins a source of audio to the pipeline, and watches over both.
package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
)

const (
	// overflowShown is how much audio must pass before an overflow stops being a fault.
	overflowShown = time.Minute
	// pipeLead is more audio than a live sender has in its buffers.
	pipeLead = 10 * time.Second
	// Over this long, the bursts in which a command writes even out to well under rateTolerance.
	rateWindow    = 30 * time.Second
	rateTolerance = 0.06
)

var errOverflow = errors.New("samples were lost because the machine was too busy: stop other programs, and check the power supply")

// Options wires a Receiver into the daemon.
type Options struct {
	Audio    config.Audio
	Pipeline pipeline.Options  // without the format
	Emit     func(event.Event) // must not block
	// Pace is called between the buffers of a recording, and may hold it back for as long as mayWait says.
	Pace func(ctx context.Context, mayWait func() bool)
	// Patient waits even for a card whose name is ambiguous.
	Patient bool
	Logger  *slog.Logger
}

// Receiver runs on one goroutine; its reports may be taken on any.
type Receiver struct {
	options Options
	worked  atomic.Bool // set at least once a second while the pipeline is not stuck

	mu         sync.Mutex
	pipeline   *pipeline.Pipeline
	meter      *meter.Meter
	device     string
	lost       error
	overflows  int64
	overflowAt time.Duration // positions in the audio
	telegramAt time.Duration
	rate       RateGauge
	wrongRate  error
}

// New returns a Receiver that has not yet started.
func New(options Options) *Receiver {
	return &Receiver{options: options, meter: meter.New(dsp.WorkRate, 1, 0)}
}

// Run listens until ctx or the input ends. A card or command that fails is no error: it is tried again.
func (r *Receiver) Run(ctx context.Context) error {
	defer r.Gap()
	source := Source(r.options.Audio)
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

func (r *Receiver) alive() { r.worked.Store(true) }

// Alive reports whether the pipeline has moved, or waited for audio, since the last call.
func (r *Receiver) Alive(context.Context) bool { return r.worked.Swap(false) }

// RawFormat returns the format of samples that come without a header.
func RawFormat(c config.Audio) audio.Format {
	return audio.Format{RateHz: cmp.Or(c.Rate, 22050), Channels: cmp.Or(c.Channels, 1)}
}

// Source translates the config.
func Source(c config.Audio) audio.Source {
	return audio.Source{Device: c.Device, Card: audio.Format{RateHz: c.Rate, Channels: c.Channels}, Command: c.Command, Format: RawFormat(c)}
}

func (r *Receiver) read(ctx context.Context, path string, raw audio.Format) error {
	live, began := false, time.Now()
	// A pipe may be a receiver, which must never wait. One that is far ahead of the clock is a recording.
	mayWait := func() bool {
		r.alive()
		return !live || r.position() > 2*time.Since(began)+pipeLead
	}
	return feed{
		opened: func(file *audio.File) error {
			live = file.Live()
			return r.Open("", file.Format(), live)
		},
		samples: func(samples []float32) error {
			r.Samples(samples)
			if mayWait() {
				r.options.Pace(ctx, mayWait)
			}
			return nil
		},
		paused: func() {
			if live {
				r.Gap()
			}
		},
		lost: func(err error) {
			r.options.Logger.Warn("audio lost", "cause", err)
			r.lose(err)
		},
		alive: r.alive,
	}.run(ctx, path, raw)
}

// Open starts a stream, or takes it up again after a loss.
func (r *Receiver) Open(device string, format audio.Format, live bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.device, r.meter = device, meter.New(format.RateHz, format.Channels, r.options.Audio.SilentAfter.Duration)
	r.rate = RateGauge{RateHz: format.RateHz}
	if r.pipeline != nil {
		return r.pipeline.SetFormat(format.RateHz, format.Channels)
	}
	options := r.options.Pipeline
	options.RateHz, options.Channels, options.Live = format.RateHz, format.Channels, live
	p, err := pipeline.New(options)
	if err == nil {
		r.pipeline = p
	}
	return err
}

// Samples takes whole frames.
func (r *Receiver) Samples(samples []float32) {
	defer r.alive()
	r.step(func(p *pipeline.Pipeline) []event.Event {
		r.lost = nil
		r.meter.Add(samples)
		events := p.Process(samples)
		if len(r.options.Audio.Command) > 0 && r.rate.Note(p.Position()) >= rateWindow {
			r.wrongRate, r.rate = r.rate.Check(rateTolerance), RateGauge{RateHz: r.rate.RateHz}
		}
		return events
	})
}

// Gap ends a stretch of samples, and emits what the decoders still hold.
func (r *Receiver) Gap() { r.step((*pipeline.Pipeline).Gap) }

func (r *Receiver) overflow() {
	r.step(func(p *pipeline.Pipeline) []event.Event {
		r.overflows, r.overflowAt = r.overflows+1, p.Position()
		return p.Gap()
	})
}

func (r *Receiver) lose(err error) {
	r.Gap()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lost = err
}

func (r *Receiver) step(advance func(*pipeline.Pipeline) []event.Event) {
	var events []event.Event
	r.mu.Lock()
	if r.pipeline != nil {
		if events = advance(r.pipeline); len(events) > 0 {
			r.telegramAt = r.pipeline.Position()
		}
	}
	r.mu.Unlock()
	for _, e := range events {
		r.options.Emit(e)
	}
}

// Report is the receiver's part of the health report.
func (r *Receiver) Report(report *health.Report) {
	r.mu.Lock()
	defer r.mu.Unlock()
	report.Device, report.Overflows = r.device, r.overflows
	if r.lost != nil {
		var nothing dsp.Level
		report.Audio, report.LevelDBFS, report.PeakDBFS = health.Lost, nothing.RMSdB(), nothing.PeakDB()
		report.AddFault(health.FaultAudioLost, r.lost)
		return
	}
	r.meter.Report(report)
	if r.pipeline == nil {
		return
	}
	now, quietAfter := r.pipeline.Position(), r.options.Audio.QuietAfter.Duration
	report.AddFault(health.FaultRate, r.wrongRate)
	if r.overflows > 0 && now-r.overflowAt < overflowShown {
		report.AddFault(health.FaultOverflow, errOverflow)
	}
	if report.Quiet = quietAfter > 0 && now-r.telegramAt >= quietAfter; report.Quiet {
		report.AddFault(health.FaultQuiet, fmt.Errorf("nothing was decoded for %v: check antenna and frequency, or raise audio.quiet_after", quietAfter))
	}
}

// Scope returns each channel's level and spectrum, or nothing without audio.
func (r *Receiver) Scope() []health.Scope {
	r.mu.Lock()
	if r.lost != nil || r.pipeline == nil {
		r.mu.Unlock()
		return nil
	}
	finish := r.meter.Scope()
	r.mu.Unlock()
	return finish()
}

func (r *Receiver) position() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.pipeline.Position()
}

// Counts returns how much audio was decoded, and the candidates that were dropped.
func (r *Receiver) Counts() (time.Duration, map[pipeline.Rejection]uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pipeline == nil {
		return 0, nil
	}
	return r.pipeline.Position(), r.pipeline.Rejections()
}
