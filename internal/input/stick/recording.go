package stick

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"fmsd/config"
	"fmsd/internal/input/arrival"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/iq"
	"fmsd/internal/radio/band"
)

// rtl_sdr writes up to half a second at a time.
var pipeLimits = arrival.Limits{GapFrom: 300 * time.Millisecond, CatchUp: 600 * time.Millisecond, MayLead: true}

// RecordingOptions describes a file or a pipe of IQ.
type RecordingOptions struct {
	Path       string    // "-" is standard input
	Band       band.Band // as far as the user has given it
	ChannelsHz []int64
	PPM        config.Auto
	Progress   func(done, total int64) // may be nil
	Logger     *slog.Logger
}

// Recording is a file or a pipe of IQ as an input.
type Recording struct {
	*tuner
	source RecordingOptions
}

// NewRecording opens nothing yet.
func NewRecording(options RecordingOptions) *Recording {
	r := &Recording{newTuner(options.ChannelsHz, options.PPM), options}
	r.arrivals.Limits = pipeLimits
	return r
}

// Feed plays the recording to its end, or until ctx ends. Neither is an error.
func (r *Recording) Feed(ctx context.Context, sinks []audio.Sink) error {
	r.sinks = sinks
	file, err := iq.Open(ctx, r.source.Path, r.source.Band, r.waited)
	if err == nil {
		defer file.Close()
		err = r.open(file)
	}
	for err == nil && ctx.Err() == nil {
		var block iq.Block
		if block, err = file.Read(); err == nil {
			r.play(block)
		}
		if r.source.Progress != nil {
			r.source.Progress(file.Progress())
		}
	}
	if r.interrupt(); errors.Is(err, io.EOF) || ctx.Err() != nil {
		return nil
	}
	return err
}

func (r *Recording) open(file *iq.File) error {
	for _, c := range r.channels {
		if err := file.Check(c.hz); err != nil {
			return file.Named(err)
		}
	}
	if err := r.tune(file.Band, file.Format()); err != nil {
		return file.Named(err)
	}
	r.bytesPerSecond, r.live = file.BytesPerSecond(), file.Live()
	for _, sink := range r.sinks {
		sink.Opened(audio.Opening{Format: channelFormat, Live: r.live})
	}
	return nil
}

func (r *Recording) play(block iq.Block) {
	if block.AfterGap {
		r.flush()
		r.missed(0, true)
	}
	r.take(block.Raw)
}

func (r *Recording) waited(silence time.Duration) (hurry bool) {
	hurry = r.idle(silence)
	if silence == audio.PipeLostAfter {
		r.source.Logger.Warn("audio lost", "cause", audio.ErrPipeStalled)
		r.interrupt()
	}
	for _, sink := range r.sinks {
		if sink.Working(); silence == audio.PipeLostAfter {
			sink.Lost(audio.ErrPipeStalled)
		}
	}
	return hurry || r.bytesPerSecond > 1<<20 // a pipe has no room to let that gather
}
