package receiver

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/iq"
	"fmsd/internal/input/pipeline"
)

// Decoding is one recording or pipe to be decoded with no daemon around it.
type Decoding struct {
	Path      string       // "-" is standard input
	Raw       audio.Format // of samples without a header
	Squelched bool         // the pipe is written only during calls
	Tuned     []Spec       // the channels to listen to, if it holds IQ
	Options   pipeline.Options
	Emit      func(event.Event) error
	Progress  func(done, total int64) // may be nil
	Warn      func(message string)    // is told once of each doubt about the rate or the tuning; may be nil
}

// Run decodes until the input or ctx ends. What came before an error is still emitted.
func (d Decoding) Run(ctx context.Context) error {
	if len(d.Tuned) == 0 && iq.IsNamedAsIQ(d.Path) {
		return fmt.Errorf(`%s: is IQ, not audio; give it to "fmsd decode" with the channel to listen to, as in --tune 468`, audio.DisplayName(d.Path))
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var failed error
	heard := false
	receivers, devices := connect(d.sources(func(e event.Event) {
		heard = true
		if failed == nil {
			failed = d.Emit(e)
		}
		if failed != nil {
			stop()
		}
	}))
	var warned []string
	warn := func(source health.Source) {
		for _, f := range slices.Concat(source.Faults, source.Hints) {
			if d.Warn != nil && !slices.Contains(warned, f.Message) {
				warned = append(warned, f.Message)
				d.Warn(f.Message)
			}
		}
	}
	for _, r := range receivers {
		r.meter = nil // nobody would look at it
		r.stream.rerated = func() {
			var source health.Source
			r.stream.reportRate(&source, rateCure(r.hasHeader, "give --rate %d"))
			warn(source)
		}
	}
	err := devices[0].run(ctx)
	for _, r := range receivers {
		if r.channel != nil {
			var source health.Source
			r.channel.Report(&source)
			warn(source)
			heard = heard || source.Radio.Transmissions > 0
		}
	}
	// With a wrong centre or rate, the channels are sought where there is only noise.
	if isUnexplained := err == nil && len(warned) == 0 && ctx.Err() == nil; len(d.Tuned) > 0 && !heard && isUnexplained && d.Warn != nil {
		d.Warn("no transmission was heard on a named channel: if there was one, check the channel, the centre and the rate")
	}
	return cmp.Or(failed, err)
}

func (d Decoding) sources(emit func(event.Event)) (all []Options) {
	specs := d.Tuned
	if len(specs) == 0 {
		specs = []Spec{{Audio: config.Audio{Rate: d.Raw.RateHz, Channels: d.Raw.Channels, Squelch: d.Squelched}}}
	}
	for _, spec := range specs {
		spec.Audio.Input, spec.Audio.Stick = d.Path, ""
		all = append(all, Options{Spec: spec, Pipeline: d.Options, Emit: emit, Progress: d.Progress, Logger: slog.New(slog.DiscardHandler)})
	}
	return all
}

// rateCure returns the cure for a wrong rate, with a %d for the right one. A header beats any setting.
func rateCure(hasHeader bool, setting string) string {
	if hasHeader {
		return "its header should say %d"
	}
	return setting
}
