package receiver

import (
	"context"
	"io"
	"slices"
	"time"

	"fmsd/internal/input/audio"
	"fmsd/internal/problem"
)

const (
	// A recording may be this many buffers ahead of whoever reads it.
	recordingBacklog = 256
	// So much silence stands for a gap, so that nothing is joined across it when the file is decoded.
	gapMark = time.Second
)

var (
	errNothingToRecord = problem.New("Von diesem Empfänger kommt gerade nichts, was sich aufnehmen ließe.", "nothing is coming from this source that could be recorded")
	errRecording       = problem.New("Dieser Empfänger wird schon aufgenommen. Bitte das Ende abwarten.", "this source is being recorded already: wait for the end")
	errNoSuchSource    = problem.New("Diesen Empfänger gibt es nicht mehr. Bitte die Seite neu laden.", "there is no such source: load the page again")
)

// A recording passes a source's audio from the input's goroutine to a reader, and never holds the input up.
type recording struct {
	format  audio.Format
	buffers chan []float32
	lagged  bool // buffers were dropped
}

func (c *recording) add(samples []float32, isEnd bool) {
	if c.lagged {
		c.lagged = !c.offer(c.mark())
	}
	if len(samples) > 0 {
		c.lagged = c.lagged || !c.offer(slices.Clone(samples))
	}
	c.lagged = c.lagged || isEnd
}

func (c *recording) mark() []float32 {
	return make([]float32, int(gapMark.Seconds())*c.format.RateHz*c.format.Channels)
}

func (c *recording) offer(samples []float32) (taken bool) {
	select {
	case c.buffers <- samples:
		return true
	default:
		return false
	}
}

// Record writes the source's audio as WAV, for this long by the clock or until ctx ends.
func (r *Receiver) Record(ctx context.Context, length time.Duration, w io.Writer) error {
	c, stop, err := r.startRecording()
	if err != nil {
		return err
	}
	defer stop()
	wav, over := audio.NewWAVWriter(w, c.format), time.After(length)
	for err = wav.Write(nil); err == nil; {
		select {
		case samples := <-c.buffers:
			err = wav.Write(samples)
		case <-over:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
	return err
}

func (r *Receiver) startRecording() (c *recording, stop func(), err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.lost != nil || r.stream.pipeline == nil:
		return nil, nil, errNothingToRecord
	case r.recording != nil:
		return nil, nil, errRecording
	}
	c, stopHearing := &recording{format: r.stream.format, buffers: make(chan []float32, recordingBacklog)}, func() {}
	if r.channel != nil {
		if stopHearing, err = r.channel.Overhear(c.add); err != nil {
			return nil, nil, err
		}
	}
	r.recording = c
	return c, func() {
		stopHearing()
		r.locked(func() { r.recording = nil })
	}, nil
}

// record is called with the lock held. A stick's channel is recorded by itself, with what lies between its carriers.
func (r *Receiver) record(samples []float32, isEnd bool) {
	if c := r.recording; c != nil && r.channel == nil && c.format == r.stream.format {
		c.add(samples, isEnd)
	}
}

// Record is that of the receiver with this label.
func (g *Group) Record(ctx context.Context, source string, length time.Duration, w io.Writer) error {
	if r := g.labelled(source); r != nil {
		return r.Record(ctx, length, w)
	}
	return errNoSuchSource
}

// AcceptOffer takes the correction that is offered for a stick's channel.
func (g *Group) AcceptOffer(source string, ppm float64) error {
	if r := g.labelled(source); r != nil && r.channel != nil {
		return r.channel.AcceptOffer(ppm)
	}
	return errNoSuchSource
}

func (g *Group) labelled(label string) *Receiver {
	if i := slices.IndexFunc(g.receivers, func(r *Receiver) bool { return r.options.Label() == label }); i >= 0 {
		return g.receivers[i]
	}
	return nil
}
