package zvei

import (
	"fmt"
	"slices"

	"fmsd/dsp"
)

// Decoder finds alarms and their signals in a stream of samples. What it finds
// does not depend on how the stream is cut into buffers. It is not safe for
// concurrent use.
//
// It works in these steps, each named after its file:
//
//	spectrogram  takes a spectrum every 35 ms and follows the noise
//	scout        guesses cheaply where five tones may have ended
//	fit          finds their exact pitch and timing
//	measure      weighs every tone of the set in each of the five places
//	judge        decides whether they are a loop, and whether it is certain
//	edge         makes sure that no tone comes before or after them
//	pair         adds up two copies that are too weak alone
//	listener     waits for the pager or siren signal
//
// A receiver takes one tone set from scout to pair.
type Decoder struct {
	rateHz    int64
	resampler *dsp.Resampler
	taken     int64 // samples from the caller
	// inserted counts the samples in history that were never heard: the silence
	// before the stream, and what each Flush adds.
	inserted int64

	history     history
	spectrogram *spectrogram
	receivers   []*receiver
	listener    listener
	rejected    rejections

	lastAlarmEnd tick
	messages     []Message
}

// NewDecoder returns a decoder for the given tone sets, or for ZVEI1 if there
// are none. A transmission that fits several sets is reported once, under the
// first of them.
func NewDecoder(rateHz int, sets ...ToneSet) (*Decoder, error) {
	if err := checkRate(rateHz); err != nil {
		return nil, err
	}
	resampler, err := dsp.NewResampler(rateHz, dsp.WorkRate)
	if err != nil {
		return nil, fmt.Errorf("five-tone decoder: %w", err)
	}
	if len(sets) == 0 {
		sets = []ToneSet{zvei1}
	}
	for _, set := range sets {
		if err := set.Validate(); err != nil {
			return nil, err
		}
	}
	d := &Decoder{rateHz: int64(rateHz), resampler: resampler, history: newHistory()}
	d.inserted = d.history.total
	d.spectrogram = newSpectrogram(sets)
	for _, set := range sets {
		d.receivers = append(d.receivers, newReceiver(d, set, slices.Concat(sets, builtinSets)))
	}
	return d, nil
}

// Decode takes the next samples, with full scale at ±1, and returns the
// messages that they complete.
func (d *Decoder) Decode(samples []float32) []Message {
	d.messages = nil
	d.taken += int64(len(samples))
	d.feed(d.resampler.Process(samples))
	return d.messages
}

// Flush returns what is still undecided, as if silence followed. Call it at the
// end of the input and at a gap in it. Decoding may go on afterwards, and so
// does the count of samples; no signal is matched to a loop across the gap.
func (d *Decoder) Flush() []Message {
	d.messages = nil
	d.feed(d.resampler.Flush())
	heard := d.history.total

	var silence [tickSamples]float32
	for range 4 * ticks(maxToneLength) {
		d.feed(silence[:])
	}
	for i := range d.messages {
		d.messages[i].End = min(d.messages[i].End, d.taken)
	}
	d.inserted += d.history.total - heard
	for _, r := range d.receivers {
		r.forget(d.history.now())
	}
	d.listener.forget()
	return d.messages
}

// Rejections counts, by reason, what looked like five tones and was not
// reported. docs/receiver-zvei.md explains the reasons.
func (d *Decoder) Rejections() map[string]uint64 {
	return d.rejected.byName()
}

func (d *Decoder) feed(samples []float32) {
	for len(samples) > 0 {
		var ticked bool
		if samples, ticked = d.history.fillTick(samples); ticked {
			d.step(d.history.now())
		}
	}
}

// step runs once a tick.
func (d *Decoder) step(now tick) {
	if now >= d.spectrogram.taken+d.spectrogram.hop {
		d.spectrogram.advance(&d.history)
		for _, r := range d.receivers {
			r.look(now)
		}
		if signal, start := d.listener.listen(d.spectrogram, now); signal != "" {
			d.reportSignal(signal, start, now)
		}
	}
	for _, r := range d.receivers {
		r.step(now)
	}
}

func (d *Decoder) reportAlarm(a alarm, set ToneSet, drone *spectrum) {
	if (a.from+a.to)/2 < d.lastAlarmEnd {
		return // another set has reported this transmission
	}
	d.lastAlarmEnd = a.to
	message := Message{
		Loop:    a.tones.loop(),
		ToneSet: d.firstAlike(set, a.sent).Name,
		SNRdB:   a.snrDB,
		Start:   d.inputSample(a.from.sample()),
		End:     d.inputSample(a.to.sample()),
	}
	d.messages = append(d.messages, message)
	d.listener.expect(message, a, drone)
}

// firstAlike returns the first set that would send the same sound, so that the
// name does not depend on which receiver was quicker.
func (d *Decoder) firstAlike(set ToneSet, sent tones) ToneSet {
	for _, r := range d.receivers {
		differs := func(tone uint8) bool { return r.set.toneHz(tone) != set.toneHz(tone) }
		if r.set.ToneLength == set.ToneLength && !slices.ContainsFunc(sent[:], differs) {
			return r.set
		}
	}
	return set
}

func (d *Decoder) reportSignal(signal Signal, start, now tick) {
	for _, message := range d.listener.loops {
		message.Signal = signal
		message.Start, message.End = d.inputSample(start.sample()), d.inputSample(now.sample())
		d.messages = append(d.messages, message)
	}
	d.listener.forget()
}

// inputSample turns a place in history into a count of the caller's samples.
func (d *Decoder) inputSample(sample int64) int64 {
	n := max(sample-d.inserted, 0)
	return n/dsp.WorkRate*d.rateHz + n%dsp.WorkRate*d.rateHz/dsp.WorkRate
}
