package receiver

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
)

const (
	feedFrames = 8192

	// Idle time is counted in ticks, not read off a clock, so that a process
	// which was itself held up does not blame the pipe.
	tick = 500 * time.Millisecond
	// Senders that work in bursts pause for less. After this, the decoders give up what they hold.
	pausedTicks = 4
	lostTicks   = 10
)

var errStalled = errors.New("no samples are arriving on the pipe: check the program that feeds it, and run rtl_fm without a squelch")

// feed is what a file or pipe is played into. One function runs at a time.
type feed struct {
	opened  func(*audio.File) error
	samples func([]float32) error
	paused  func()
	lost    func(error)
	alive   func()
}

// run plays path to its end, or until ctx ends. Neither is an error.
func (f feed) run(ctx context.Context, path string, raw audio.Format) error {
	var (
		mu      sync.Mutex
		idle    int
		watcher sync.WaitGroup
	)
	locked := func(step func() error) error {
		mu.Lock()
		defer mu.Unlock()
		idle = 0
		return step()
	}
	defer watcher.Wait()
	done := make(chan struct{})
	defer close(done)
	watcher.Go(func() {
		ticker := time.NewTicker(tick)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
			}
			mu.Lock()
			switch idle = min(idle+1, lostTicks+1); idle {
			case pausedTicks:
				f.paused()
			case lostTicks:
				f.lost(errStalled)
			}
			f.alive()
			mu.Unlock()
		}
	})

	file, err := audio.Open(ctx, path, raw)
	if err == nil {
		defer file.Close()
		err = locked(func() error { return f.opened(file) })
	}
	var buffer []float32
	for err == nil && ctx.Err() == nil {
		if buffer == nil {
			buffer = make([]float32, feedFrames*file.Format().Channels)
		}
		var n int
		if n, err = file.Read(buffer); err == nil {
			err = locked(func() error { return f.samples(buffer[:n]) })
		}
	}
	if errors.Is(err, io.EOF) || ctx.Err() != nil {
		return nil
	}
	return err
}

// Decoding is one recording or pipe to be decoded with no daemon around it.
type Decoding struct {
	Path     string       // "-" is standard input
	Raw      audio.Format // of samples without a header
	Options  pipeline.Options
	Emit     func(event.Event) error
	Progress func(done, total int64) // may be nil
}

// Run decodes until the input or ctx ends. What came before an error is still emitted.
func (d Decoding) Run(ctx context.Context) error {
	var (
		file   *audio.File
		p      *pipeline.Pipeline
		failed error
	)
	emit := func(events []event.Event) error {
		for _, e := range events {
			if failed == nil {
				failed = d.Emit(e)
			}
		}
		return failed
	}
	err := feed{
		opened: func(f *audio.File) (err error) {
			d.Options.RateHz, d.Options.Channels = f.Format().RateHz, f.Format().Channels
			d.Options.Live = f.Live() && d.Options.Start.IsZero()
			file = f
			p, err = pipeline.New(d.Options)
			return err
		},
		samples: func(samples []float32) error {
			if d.Progress != nil {
				d.Progress(file.Progress())
			}
			return emit(p.Process(samples))
		},
		paused: func() {
			if p != nil && d.Options.Live {
				_ = emit(p.Gap()) // kept in failed
			}
		},
		lost:  func(error) {},
		alive: func() {},
	}.run(ctx, d.Path, d.Raw)
	if p != nil && emit(p.Flush()) != nil {
		return failed
	}
	return err
}
