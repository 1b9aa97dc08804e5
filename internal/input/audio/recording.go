package audio

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"time"
)

const (
	feedFrames = 8192
	// PipeLostAfter is how long a pipe may be empty before it is lost.
	PipeLostAfter = 5 * time.Second
)

// ErrPipeStalled is the loss of a pipe.
var ErrPipeStalled = errors.New("no samples are arriving on the pipe: check the program that feeds it, and switch any squelch off")

// Recording is a file or a pipe as an input.
type Recording struct {
	Path      string // "-" is standard input
	Raw       Format // of samples without a header
	Squelched bool   // the pipe is written only during calls
	// Progress may be nil.
	Progress func(done, total int64)
	Logger   *slog.Logger
}

// Feed plays the recording into its one sink, to its end or until ctx ends. Neither is an error.
func (r Recording) Feed(ctx context.Context, sinks []Sink) error {
	sink := sinks[0]
	var mu sync.Mutex // behind ffmpeg, idle comes from another goroutine
	file, err := OpenWatched(ctx, r.Path, r.Raw, func(silence time.Duration) bool {
		mu.Lock()
		defer mu.Unlock()
		if sink.Working(); silence == PipeLostAfter && !r.Squelched {
			r.Logger.Warn("audio lost", "cause", ErrPipeStalled)
			sink.Lost(ErrPipeStalled)
		}
		return sink.Idle(silence, r.Squelched)
	})
	var buffer []float32
	if err == nil {
		defer file.Close()
		buffer = make([]float32, feedFrames*file.Format().Channels)
		mu.Lock()
		sink.Opened(Opening{Format: file.Format(), Live: file.Live(), HasHeader: file.HasHeader()})
		mu.Unlock()
	}
	for err == nil && ctx.Err() == nil {
		var n int
		if n, err = file.Read(buffer); err == nil {
			mu.Lock()
			if r.Progress != nil {
				r.Progress(file.Progress())
			}
			sink.Samples(buffer[:n])
			mu.Unlock()
		}
	}
	if errors.Is(err, io.EOF) || ctx.Err() != nil {
		return nil
	}
	return err
}
