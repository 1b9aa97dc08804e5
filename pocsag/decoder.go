package pocsag

import (
	"cmp"
	"math"
	"slices"

	"fmsd/internal/iqbuffer"
)

// Decoder finds messages in a stream of samples, of either polarity. What it
// finds does not depend on how the stream is cut into buffers. A message comes
// out once the batch in which it ends is over. It is not safe for concurrent use.
type Decoder struct {
	signal    integral
	coherent  coherent
	bauds     []int // the slowest first
	receivers []receiver
	samples   int64
}

// NewDecoder returns a Decoder for audio at 8 to 192 kHz. It listens at the
// given bit rates, or at all three.
func NewDecoder(rateHz int, baud ...int) (*Decoder, error) {
	err := checkRate(rateHz)
	for _, b := range baud {
		err = cmp.Or(err, checkBaud(b))
	}
	if err != nil {
		return nil, err
	}
	if len(baud) == 0 {
		baud = bauds
	}
	d := &Decoder{bauds: slices.Compact(slices.Sorted(slices.Values(baud)))}
	d.signal = newIntegral(rateHz, (spanBits+2*wordBits)/float64(d.bauds[0]))
	d.coherent = coherent{iq: iqbuffer.New(d.signal.keep * d.signal.stride), stride: float64(d.signal.stride)}
	for _, b := range d.bauds {
		period := float64(rateHz) / float64(d.signal.stride*b)
		d.receivers = append(d.receivers, receiver{search: search{period: period}, reader: reader{signal: &d.signal, coherent: &d.coherent, pointHz: period * float64(b)}, readUntil: math.Inf(-1)})
	}
	for i := range d.receivers {
		d.receivers[i].faster = d.receivers[i+1:]
	}
	return d, nil
}

// Decode takes the next samples and returns the messages that they complete.
// The caller may keep the result.
func (d *Decoder) Decode(samples []float32) []Message {
	d.samples += int64(len(samples))
	d.coherent.iq.Skip(len(samples))
	d.hear(samples)
	return d.take()
}

// DecodeIQ is Decode for a radio that also has the IQ of which the samples were made, one for each.
// What the samples leave in doubt is read from the IQ.
// The channel should fill the rate, as it does at 16 kHz. IQ of another length than the samples is ignored.
func (d *Decoder) DecodeIQ(samples []float32, iq []complex64) []Message {
	if len(iq) != len(samples) {
		return d.Decode(samples)
	}
	d.samples += int64(len(samples))
	for len(iq) > 0 {
		n := min(len(iq), iqbuffer.AtOnce)
		d.coherent.iq.Add(iq[:n])
		d.hear(samples[:n])
		samples, iq = samples[n:], iq[n:]
	}
	return d.take()
}

// Flush returns the messages that still wait for later samples. Call it at the
// end of the input and at a gap. The count of samples goes on afterwards.
func (d *Decoder) Flush() []Message {
	d.hear(make([]float32, d.signal.keep*d.signal.stride))
	d.signal.restart(d.samples)
	d.coherent.iq.Skip(0)
	for i := range d.receivers {
		r := &d.receivers[i]
		r.stop()
		r.search.restart(d.signal.end())
		r.readUntil, r.busy, r.framer.calls.copies = math.Inf(-1), nil, copies{}
	}
	return d.take()
}

// Busy reports whether a transmission may be under way.
func (d *Decoder) Busy() bool {
	for i := range d.receivers {
		if r := &d.receivers[i]; r.following || len(r.search.found) > 0 {
			return true
		}
	}
	return false
}

// Rejections counts, by reason, what was heard and left out.
func (d *Decoder) Rejections() map[string]uint64 {
	counts := make(map[string]uint64, reasons)
	for i := range d.receivers {
		for reason, n := range d.receivers[i].framer.calls.rejections {
			counts[reasonNames[reason]] += n
		}
	}
	return counts
}

func (d *Decoder) hear(samples []float32) {
	for len(samples) > 0 {
		samples = d.signal.add(samples)
		for i := len(d.receivers) - 1; i >= 0; i-- {
			d.receivers[i].advance()
		}
	}
}

func (d *Decoder) take() (messages []Message) {
	sampleAt := func(time float64) int64 {
		return min(max(int64(math.Round(time*float64(d.signal.stride))), 0), d.samples)
	}
	for i := range d.receivers {
		calls := &d.receivers[i].framer.calls
		for _, f := range calls.found {
			f.Baud, f.Start, f.End = d.bauds[i], sampleAt(f.start), sampleAt(f.end)
			messages = append(messages, f.Message)
		}
		calls.found = nil
	}
	slices.SortStableFunc(messages, func(a, b Message) int { return cmp.Compare(a.Start, b.Start) })
	return messages
}
