package receiver

import (
	"context"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
)

// Decoding is one recording or pipe to be decoded with no daemon around it.
type Decoding struct {
	Path      string       // "-" is standard input
	Raw       audio.Format // of samples without a header
	Squelched bool         // the pipe is written only during calls
	Options   pipeline.Options
	Emit      func(event.Event) error
	Progress  func(done, total int64) // may be nil
	Warn      func(message string)    // is told once of each doubt about the rate; may be nil
}

// Run decodes until the input or ctx ends. What came before an error is still emitted.
func (d Decoding) Run(ctx context.Context) error {
	var (
		file   *audio.File
		failed error
		warned []string
	)
	emit := func(events []event.Event) {
		for _, e := range events {
			if failed == nil {
				failed = d.Emit(e)
			}
		}
	}
	s := &stream{
		options: d.Options, now: sinceEpoch, squelched: d.Squelched, flushed: emit,
		decoded: func(_ []float32, events []event.Event) { emit(events) },
		missed:  func(time.Duration, bool) {},
	}
	s.rerated = func() {
		var source health.Source
		s.reportRate(&source, rateCure(file.HasHeader(), "give --rate %d"))
		for _, f := range slices.Concat(source.Faults, source.Hints) {
			if d.Warn != nil && !slices.Contains(warned, f.Message) {
				warned = append(warned, f.Message)
				d.Warn(f.Message)
			}
		}
	}
	err := feed{
		opened: func(f *audio.File) error {
			file = f
			return s.open(f.Format(), f.Live() && d.Options.Start.IsZero())
		},
		samples: func(samples []float32) error {
			if d.Progress != nil {
				d.Progress(file.Progress())
			}
			s.take(samples)
			return failed
		},
		idle: s.idle,
	}.run(ctx, d.Path, d.Raw)
	if s.interrupt(); failed != nil {
		return failed
	}
	return err
}

// rateCure returns the cure for a wrong rate, with a %d for the right one. A header beats any setting.
func rateCure(hasHeader bool, setting string) string {
	if hasHeader {
		return "its header should say %d"
	}
	return setting
}
