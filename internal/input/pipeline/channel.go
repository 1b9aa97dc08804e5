package pipeline

import (
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/resolve"
)

// decoders opens, for one channel, a decoder of each kind.
var decoders = []struct {
	kind string
	open func(Options) (decoder, error)
}{
	{event.FMS, openFMS},
	{event.ZVEI, openZVEI},
}

// A decoder turns what one protocol's package finds into transmissions, timed from its first sample.
type decoder interface {
	// decode and flush append to found. After flush, the samples that follow are not continuous with those before.
	decode(found []transmission, samples block) []transmission
	flush(found []transmission) []transmission
	// pending returns the start of a transmission that is still being received.
	pending() (start time.Duration, ok bool)
	// expect tells it the lists in force.
	expect(names *resolve.Resolver)
	Rejections() map[string]uint64
}

// A block is one channel's next samples, at the input's rate and at dsp.WorkRate.
type block struct{ raw, work []float32 }

// transmission is an event as far as one channel's decoders know it.
type transmission struct {
	event.Event
	start, end time.Duration
}

// channel is one receiver. Its decoders share the resampler, the dearest step.
type channel struct {
	index     int
	base      time.Duration // where in the input it began
	mono      []float32
	resampler *dsp.Resampler
	decoders  []openDecoder
}

type openDecoder struct {
	kind string
	decoder
}

func newChannel(index int, base time.Duration, options Options) (c *channel, err error) {
	c = &channel{index: index, base: base}
	for _, entry := range decoders {
		d, err := entry.open(options)
		if err != nil {
			return nil, err
		}
		c.decoders = append(c.decoders, openDecoder{entry.kind, d})
	}
	c.resampler, err = dsp.NewResampler(options.RateHz, dsp.WorkRate)
	return c, err
}

// decode appends to found what this channel's share of the frames completes.
func (c *channel) decode(found []transmission, frames []float32, width int) []transmission {
	if width > 1 {
		c.mono = c.mono[:0]
		for i := c.index; i < len(frames); i += width {
			c.mono = append(c.mono, frames[i])
		}
		frames = c.mono
	}
	return c.run(found, block{frames, c.resampler.Process(frames)}, false)
}

func (c *channel) flush(found []transmission) []transmission {
	return c.run(found, block{work: c.resampler.Flush()}, true)
}

func (c *channel) run(found []transmission, samples block, last bool) []transmission {
	for _, d := range c.decoders {
		before := len(found)
		if found = d.decode(found, samples); last {
			found = d.flush(found)
		}
		for i := before; i < len(found); i++ {
			t := &found[i]
			t.Kind, t.Channel, t.start, t.end = d.kind, c.index, c.base+t.start, c.base+t.end
		}
	}
	return found
}

func workTime(samples int64) time.Duration { return duration(max(samples, 0), dsp.WorkRate) }
