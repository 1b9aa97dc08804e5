package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"fmsd/internal/input/audio"
)

var errEnded = errors.New("the input has ended: start the program that feeds it again, or let fmsd run that as its command")

// A device is one input with the receivers that it feeds.
type device struct {
	input     Input
	receivers []*Receiver
	ended     atomic.Bool // its input has, once
	stopped   atomic.Bool // and cannot be opened again
}

// connect makes a receiver of each source, in their order, and the devices that feed them.
func connect(all []Options) (receivers []*Receiver, devices []*device) {
	for _, options := range all {
		receivers = append(receivers, New(options))
	}
	for _, places := range shareInputs(all) {
		var sharing []*Receiver
		for _, i := range places {
			sharing = append(sharing, receivers[i])
		}
		devices = append(devices, newDevice(sharing, otherSticks(all, places)))
	}
	return receivers, devices
}

func newDevice(receivers []*Receiver, otherSticks []string) *device {
	var sources []Options
	for _, r := range receivers {
		sources = append(sources, r.options)
	}
	d := &device{input: newInput(sources, otherSticks, receivers[0].level), receivers: receivers}
	if tuned, isTuned := d.input.(tunedInput); isTuned {
		for sink, r := range receivers {
			r.locked(func() { r.channel, r.meter = tuned.Channel(sink), nil })
		}
	}
	return d
}

// Run listens to the receiver's own source, as a Group of one does.
func (r *Receiver) Run(ctx context.Context) error {
	return newDevice([]*Receiver{r}, nil).run(ctx)
}

// run listens until ctx or the input ends, or until a receiver gives up.
func (d *device) run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var failed error
	sinks := make([]audio.Sink, len(d.receivers))
	for i, r := range d.receivers {
		defer r.Gap()
		sinks[i], r.began = r, time.Now()
		r.giveUp = func(err error) {
			failed = cmp.Or(failed, err)
			stop()
		}
		if r.options.Audio.Input != "" && r.options.Pace != nil {
			r.pace = func() { r.options.Pace(ctx, r.mayWait) }
		}
	}
	err := d.input.Feed(ctx, sinks)
	return cmp.Or(failed, err)
}

// end makes a fault of a pipe's end, or of an error, and reports whether the input is a named pipe, whose writer may come back.
func (d *device) end(err error) (again bool) {
	first := d.receivers[0]
	if err == nil && !first.stream.options.Live {
		return false // a recording
	}
	err = cmp.Or(err, errEnded)
	for _, r := range d.receivers {
		r.Lost(err)
	}
	if !d.ended.Swap(true) {
		first.options.Logger.Warn("audio lost", "cause", err)
	}
	info, statErr := os.Stat(first.options.Audio.Input)
	return statErr == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func (d *device) isListening() (flowing bool) {
	d.receivers[0].locked(func() { flowing = d.receivers[0].lost == nil })
	return !d.stopped.Load() && (flowing || !d.ended.Load())
}

// alive asks every receiver, since asking resets it. While one holds a recording back, the others get nothing.
func (d *device) alive(ctx context.Context) bool {
	var answers []bool
	for _, r := range d.receivers {
		answers = append(answers, r.Alive(ctx))
	}
	return slices.Contains(answers, true) || d.stopped.Load()
}

func (d *device) named(err error) error {
	var labels []string
	for _, r := range d.receivers {
		labels = append(labels, strconv.Quote(r.options.Label()))
	}
	return fmt.Errorf("source %s: %w", strings.Join(labels, ", "), err)
}
