package pipeline

import (
	"fmt"
	"time"

	"fmsd/dsp"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/zvei"
)

// transmission is an event as far as one channel's decoders know it.
type transmission struct {
	event.Event
	start, end time.Duration // into the input
}

// channel is one receiver. Both decoders share its resampler, the dearest step.
type channel struct {
	index     int
	mono      []float32
	resampler *dsp.Resampler
	fms       *fms.Decoder
	zvei      *zvei.Decoder
}

func newChannel(index, rateHz int, toneSets []zvei.ToneSet, aided bool) (c *channel, err error) {
	c = &channel{index: index}
	if c.resampler, err = dsp.NewResampler(rateHz, dsp.WorkRate); err != nil {
		return nil, err
	}
	if c.fms, err = fms.NewDecoder(dsp.WorkRate); err != nil {
		return nil, err
	}
	c.fms.SetAided(aided)
	c.zvei, err = zvei.NewDecoder(dsp.WorkRate, toneSets...)
	return c, err
}

// decode appends to found what this channel's share of the frames completes.
func (c *channel) decode(found []transmission, frames []float32, width int, base time.Duration) []transmission {
	if width > 1 {
		c.mono = c.mono[:0]
		for i := c.index; i < len(frames); i += width {
			c.mono = append(c.mono, frames[i])
		}
		frames = c.mono
	}
	work := c.resampler.Process(frames)
	return c.collect(found, c.fms.Decode(work), c.zvei.Decode(work), base)
}

func (c *channel) flush(found []transmission, base time.Duration) []transmission {
	work := c.resampler.Flush()
	found = c.collect(found, c.fms.Decode(work), c.zvei.Decode(work), base)
	return c.collect(found, c.fms.Flush(), c.zvei.Flush(), base)
}

func (c *channel) collect(found []transmission, telegrams []fms.Message, sequences []zvei.Message, base time.Duration) []transmission {
	for _, m := range telegrams {
		found = append(found, transmission{event.Event{
			Channel: c.index, Kind: event.FMS, Type: string(m.Type), ID: m.ID.String(),
			Status: fmt.Sprintf("%X", m.Status), StatusText: statusText(m), Direction: m.Direction.String(),
			Baustufe: new(int(m.Baustufe)), TKI: m.TKI.String(), Text: m.Text, Data: fmt.Sprintf("%X", m.Data),
			Incomplete: m.Incomplete, Aided: m.Aided, ClosingBit: m.ClosingBit, SNRdB: m.SNRdB,
		}, base + workTime(m.Start), base + workTime(m.End)})
	}
	for _, m := range sequences {
		e := event.Event{Channel: c.index, Kind: event.ZVEI, Type: event.Alarm, ID: m.Loop, ToneSet: m.ToneSet, SNRdB: m.SNRdB}
		if m.Signal != "" {
			e.Type, e.Signal = event.Signal, string(m.Signal)
		}
		found = append(found, transmission{e, base + workTime(m.Start), base + workTime(m.End)})
	}
	return found
}

func statusText(m fms.Message) string {
	switch m.Type {
	case fms.TypeText:
		return "Kurztext"
	case fms.TypeData:
		return "Folgedaten"
	default:
		return fms.StatusText(m.Direction, m.Status)
	}
}

func workTime(samples int64) time.Duration { return duration(max(samples, 0), dsp.WorkRate) }
