package receiver

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"fmsd/internal/input/audio"
)

const feedFrames = 8192

// feed is what a file or pipe is played into. One function runs at a time.
type feed struct {
	opened  func(*audio.File) error
	samples func([]float32) error
	idle    func(silence time.Duration) (hurry bool)
}

// run plays path to its end, or until ctx ends. Neither is an error.
func (f feed) run(ctx context.Context, path string, raw audio.Format) error {
	var mu sync.Mutex // behind ffmpeg, idle comes from another goroutine
	file, err := audio.OpenWatched(ctx, path, raw, func(silence time.Duration) bool {
		mu.Lock()
		defer mu.Unlock()
		return f.idle(silence)
	})
	var buffer []float32
	if err == nil {
		defer file.Close()
		buffer = make([]float32, feedFrames*file.Format().Channels)
		mu.Lock()
		err = f.opened(file)
		mu.Unlock()
	}
	for err == nil && ctx.Err() == nil {
		var n int
		if n, err = file.Read(buffer); err == nil {
			mu.Lock()
			err = f.samples(buffer[:n])
			mu.Unlock()
		}
	}
	if errors.Is(err, io.EOF) || ctx.Err() != nil {
		return nil
	}
	return err
}
