// Package receiver joins a source of audio to the pipeline, and watches over both.
package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/audio"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/meter"
	"fmsd/internal/pipeline"
)

// overflowShown is how much audio must pass before an overflow stops being a fault.
const overflowShown = time.Minute

var errOverflow = errors.New("samples were lost because the machine was too busy: stop other programs, and check the power supply")

// Options wires a Receiver into the daemon.
type Options struct {
	Audio    config.Audio
	Pipeline pipeline.Options  // without the format
	Emit     func(event.Event) // must not block
	// Pace is called between the buffers of a file or pipe, and may hold it back. A card is never held.
	Pace   func(live bool)
	Alive  func() // at least once a second while the pipeline is not stuck
	Logger *slog.Logger
}

// Receiver runs on one goroutine; its reports may be taken on any.
type Receiver struct {
	options Options

	mu         sync.Mutex
	pipeline   *pipeline.Pipeline
	meter      *meter.Meter
	device     string
	lost       error
	overflows  int64
	overflowAt time.Duration // positions in the audio
	telegramAt time.Duration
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
			if errors.Is(err, audio.ErrAmbiguous) && !opened { // a slip in the name, which waiting does not cure
				failed = err
				fail()
			}
		},
		Alive: r.options.Alive,
	}, r.options.Logger)
	return failed
}

// Source translates the config. It leaves to a card what the user has left at its default.
func Source(c config.Audio) audio.Source {
	source := audio.Source{Device: c.Device, Command: c.Command, Format: audio.Format{RateHz: c.Rate, Channels: c.Channels}}
	defaults := config.Default().Audio
	if c.Rate != defaults.Rate {
		source.Card.RateHz = c.Rate
	}
	if c.Channels != defaults.Channels {
		source.Card.Channels = c.Channels
	}
	return source
}

func (r *Receiver) read(ctx context.Context, path string, raw audio.Format) error {
	live := false
	return feed{
		opened: func(file *audio.File) error {
			live = file.Live()
			return r.Open("", file.Format(), live)
		},
		samples: func(samples []float32) error {
			r.Samples(samples)
			r.options.Pace(live)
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
		alive: r.options.Alive,
	}.run(ctx, path, raw)
}

// Open starts a stream, or takes it up again after a loss.
func (r *Receiver) Open(device string, format audio.Format, live bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.device, r.meter = device, meter.New(format.RateHz, format.Channels, r.options.Audio.SilentAfter.Duration)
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
	defer r.options.Alive()
	r.step(func(p *pipeline.Pipeline) []event.Event {
		r.lost = nil
		r.meter.Add(samples)
		return p.Process(samples)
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

// Counts returns how much audio was decoded, and the candidates that were dropped.
func (r *Receiver) Counts() (time.Duration, map[pipeline.Rejection]uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pipeline == nil {
		return 0, nil
	}
	return r.pipeline.Position(), r.pipeline.Rejections()
}
