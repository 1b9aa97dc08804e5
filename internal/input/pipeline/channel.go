package pipeline

import (
	"slices"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/resolve"
)

// decoders opens, for one channel, a decoder of each kind.
var decoders = []decoderKind{
	{event.FMS, openFMS, true},
	{event.ZVEI, openZVEI, true},
	{event.POCSAG, openPOCSAG, false},
}

type decoderKind struct {
	kind      string
	open      func(Options) (decoder, error)
	resampled bool // it reads block.work
}

// modes returns those of this kind's modes that the settings ask for.
func (k decoderKind) modes(d config.Decode) []string {
	kind, _ := event.KindNamed(k.kind)
	return slices.DeleteFunc(slices.Clone(kind.Modes), func(mode string) bool { return !d.Listens(mode) })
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
type block struct {
	raw, work []float32
	pager     []float32   // raw, unless a radio has made another audio for POCSAG
	iq        []complex64 // of raw, from a radio
}

// transmission is an event as far as one channel's decoders know it.
type transmission struct {
	event.Event
	start, end time.Duration
}

// channel is one receiver. Its decoders share the resampler, the dearest step.
type channel struct {
	index     int
	mono      []float32
	pager     []float32      // what ProcessDemodulated has left for the next blocks
	iq        []complex64    // likewise
	resampler *dsp.Resampler // nil while no decoder needs it
	decoders  []openDecoder
}

type openDecoder struct {
	decoderKind
	decoder
	base time.Duration // where in the input it began
}

// open adds the decoders that options ask for and that it lacks. They begin at base.
func (c *channel) open(base time.Duration, options Options) (err error) {
	for _, k := range decoders {
		isOpen := slices.ContainsFunc(c.decoders, func(d openDecoder) bool { return d.kind == k.kind })
		if isOpen || len(k.modes(options.Decode)) == 0 {
			continue
		}
		if k.resampled && c.resampler == nil {
			if c.resampler, err = dsp.NewResampler(options.RateHz, dsp.WorkRate); err != nil {
				return err
			}
		}
		d, err := k.open(options)
		if err != nil {
			return err
		}
		c.decoders = append(c.decoders, openDecoder{k, d, base})
	}
	return nil
}

// close removes the decoders of a kind, and appends to found what they still held.
func (c *channel) close(found []transmission, kind string) []transmission {
	c.decoders = slices.DeleteFunc(c.decoders, func(d openDecoder) bool {
		if d.kind == kind {
			found = c.run(found, d, block{}, true)
		}
		return d.kind == kind
	})
	if !slices.ContainsFunc(c.decoders, func(d openDecoder) bool { return d.resampled }) {
		c.resampler = nil
	}
	return found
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
	samples := block{raw: frames, pager: frames}
	if len(c.pager) > 0 {
		samples.pager, c.pager = c.pager[:len(frames)], c.pager[len(frames):]
	}
	if len(c.iq) > 0 {
		samples.iq, c.iq = c.iq[:len(frames)], c.iq[len(frames):]
	}
	if c.resampler != nil {
		samples.work = c.resampler.Process(frames)
	}
	for _, d := range c.decoders {
		found = c.run(found, d, samples, false)
	}
	return found
}

func (c *channel) flush(found []transmission) []transmission {
	var samples block
	if c.resampler != nil {
		samples.work = c.resampler.Flush()
	}
	for _, d := range c.decoders {
		found = c.run(found, d, samples, true)
	}
	return found
}

func (c *channel) run(found []transmission, d openDecoder, samples block, last bool) []transmission {
	before := len(found)
	found = d.decode(found, samples)
	if last {
		found = d.flush(found)
	}
	for i := before; i < len(found); i++ {
		t := &found[i]
		t.Kind, t.Channel, t.start, t.end = d.kind, c.index, d.base+t.start, d.base+t.end
	}
	return found
}

func workTime(samples int64) time.Duration { return duration(max(samples, 0), dsp.WorkRate) }
