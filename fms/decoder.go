package fms

import (
	"math"

	"fmsd/dsp"
	"fmsd/internal/iqbuffer"
)

// Decoder finds messages in a stream of samples. What it finds does not depend
// on how the stream is cut into buffers. It is not safe for concurrent use.
type Decoder struct {
	params
	rateHz    int
	resampler *dsp.Resampler

	detector    detector
	demodulator demodulator
	trellis     trellis
	fleet       fleet
	aided       bool

	byHeader   weakFrames
	byPilot    [2]weakFrames // in one copy, and in two
	latestCopy frame         // of step 12, while the demodulator holds the earlier one
	recent     []transmission
	pilot      [pilotBits + 1]float64

	chain     chain
	following bool    // chain is under way
	copies    copies  // of the latest texts
	readUntil float64 // the end of the last word that was read

	messages   []Message
	rejections [reasons]uint64
}

// NewDecoder returns a Decoder for audio at 8 to 192 kHz. At dsp.WorkRate it
// need not resample.
func NewDecoder(rateHz int) (*Decoder, error) {
	if err := checkRate(rateHz); err != nil {
		return nil, err
	}
	resampler, err := dsp.NewResampler(rateHz, dsp.WorkRate)
	if err != nil {
		return nil, err
	}
	d := &Decoder{params: defaultParams, rateHz: rateHz, resampler: resampler, aided: true, readUntil: math.Inf(-1)}
	d.detector.params, d.demodulator.frame.params, d.fleet.params = &d.params, &d.params, &d.params
	d.byHeader.params, d.byPilot[0].params, d.byPilot[1].params = &d.params, &d.params, &d.params
	d.demodulator.carrier = newCarrier(&d.params, rateHz)
	d.detector.restart(0)
	return d, nil
}

// SetAided says whether a weak telegram may be believed because its vehicle is
// listed, was heard clearly in the last 24 hours of audio, or is named by the
// acknowledgement that follows. At first it may.
func (d *Decoder) SetAided(aided bool) { d.aided = aided }

// SetFleet replaces the list of vehicles that are to be expected.
func (d *Decoder) SetFleet(ids []ID) { d.fleet.list(ids) }

// Decode takes the next samples and returns the messages that they complete,
// in the order in which they were sent. Only a telegram that its acknowledgement
// made readable comes late: just before that. The caller may keep the result.
func (d *Decoder) Decode(samples []float32) []Message {
	d.demodulator.carrier.past.Skip(len(samples))
	d.hear(d.resampler.Process(samples))
	return d.take()
}

// DecodeIQ is Decode for a radio that also has the IQ of which the samples were made, one for each.
// What the samples leave in doubt is read from the IQ. They must be a discriminator's, without de-emphasis.
// The channel should fill the rate, as it does at 16 kHz. IQ of another length than the samples is ignored.
func (d *Decoder) DecodeIQ(samples []float32, iq []complex64) []Message {
	if len(iq) != len(samples) {
		return d.Decode(samples)
	}
	for len(iq) > 0 {
		n := min(len(iq), iqbuffer.AtOnce)
		d.demodulator.carrier.past.Add(iq[:n])
		d.hear(d.resampler.Process(samples[:n]))
		samples, iq = samples[n:], iq[n:]
	}
	return d.take()
}

// Flush returns the messages that still wait for later samples. Call it at the
// end of the input and at a gap: nothing before it is joined with what comes
// after. The count of samples goes on afterwards.
func (d *Decoder) Flush() []Message {
	d.hear(d.resampler.Flush())
	next := d.detector.next()
	var silence [wordBits*bitSamples + wordWaitSamples]float32
	d.hear(silence[:])
	d.endChain()
	d.copies, d.recent = d.copies[:0], d.recent[:0]
	d.detector.restart(next)
	d.demodulator.carrier.past.Skip(0)
	d.readUntil = math.Inf(-1)
	return d.take()
}

// Pending reports whether a message may be under way that has not been
// returned yet, and at about which input sample it starts.
func (d *Decoder) Pending() (start int64, ok bool) {
	if d.following {
		return d.chain.head.Start, true
	}
	for _, c := range d.detector.found {
		if !d.insideLastWord(c) {
			return d.inputSample(c.start), true
		}
	}
	return 0, false
}

// Rejections counts, by reason, what sounded like a header and gave no message,
// and under "block" the unreadable blocks of texts and data.
func (d *Decoder) Rejections() map[string]uint64 {
	counts := make(map[string]uint64, reasons)
	for r := none + 1; r < reasons; r++ {
		counts[reasonNames[r]] = d.rejections[r]
	}
	return counts
}

func (d *Decoder) take() []Message {
	messages := d.messages
	d.messages = nil
	return messages
}

func (d *Decoder) inputSample(workSample float64) int64 {
	return max(int64(math.Round(workSample*float64(d.rateHz)/dsp.WorkRate)), 0)
}
