// Package bench measures the receiver. It plays the same seeded audio to fmsd
// and to multimon-ng, and writes docs/performance.md. scripts/bench runs it.
package bench

import (
	"context"
	"errors"
	"hash/fnv"
	"os"
	"sync"
	"sync/atomic"
	"syscall"

	"fmsd/internal/lab/sim"
)

const (
	rateHz    = 22050 // the only rate that multimon-ng takes
	amplitude = 0.05  // of every transmission; leaves room for the loudest noise
)

// PublishSeed is the only seed whose results go on the page. Never tune on it:
// a receiver that was fitted to its noise would look better than it is. After
// a change that its figures prompted, take a new one.
const PublishSeed = 7919

// Bench holds what a run needs.
type Bench struct {
	Size       float64 // 1 is the full run, 0.1 a tenth of the transmissions and hours
	Seed       uint64
	Jobs       int    // how many scenes are played at once
	Fmsd       string // the binary, for processor time and memory
	Multimon   string // the binary; "" leaves it out
	Recordings string // the folder of off-air recordings; "" leaves their cases out
	// Trace is told of every point measured, and of each wrong event of fmsd.
	Trace func(format string, args ...any)
	// KeepDir, if set, gets the audio around each wrong event of fmsd.
	KeepDir string
}

// Case is one experiment. It gives one or more rows of a table.
type Case struct {
	Name    string
	Section Section
	run     func(ctx context.Context, b *Bench, name string) (Result, error)
}

// Run does the experiment.
func (b *Bench) Run(ctx context.Context, c Case) (Result, error) {
	before := processorSeconds()
	result, err := c.run(ctx, b, c.Name)
	result.Size, result.Seed, result.ProcessorSeconds = b.Size, b.Seed, processorSeconds()-before
	return result, err
}

func processorSeconds() (total float64) {
	for _, who := range [...]int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if syscall.Getrusage(who, &usage) == nil {
			total += float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
		}
	}
	return total
}

// rand gives each scene of each case a source of its own. The level is no part
// of the seed, so that a curve is the same traffic under the same noise, ever
// louder.
func (b *Bench) rand(name string, scene int) *sim.Rand {
	h := fnv.New64a()
	h.Write([]byte(name))
	return sim.NewRand(h.Sum64() + b.Seed<<32 + uint64(scene))
}

// scaled is n at the size of this run.
func (b *Bench) scaled(n int) int {
	return max(1, int(float64(n)*b.Size+0.5))
}

func (b *Bench) trace(format string, args ...any) {
	if b.Trace != nil {
		b.Trace(format, args...)
	}
}

// each calls work for 0 to n-1, Jobs at a time, and stops at an error.
func (b *Bench) each(ctx context.Context, n int, work func(i int) error) error {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for range max(b.Jobs, 1) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				if err := work(i); err != nil {
					stop(err)
				}
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

func tempFile(extension string, data []byte) (path string, remove func(), err error) {
	file, err := os.CreateTemp("", "fmsd-bench-*"+extension)
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.Remove(file.Name()) }
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		remove()
		return "", nil, err
	}
	return file.Name(), remove, nil
}
