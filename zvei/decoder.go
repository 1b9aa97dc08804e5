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
//	1   spectrogram  takes a spectrum every 35 ms and follows the noise floor
//	2a  search       guesses where five weak tones in rhythm may have ended
//	2b  transcriber  writes down clear tones of any pitch and length
//	3   fit          finds the pitch and timing of a guess with a matched filter
//	4   measure      measures the five tones, and edges what sounds around them
//	5   model        weighs the loop against every other explanation
//	6   pair         adds up two copies that are too weak alone
//	7   listener     waits for the pager or siren signal
//
// A receiver takes one tone set through them. Its weights and limits are in tuning.go.
type Decoder struct {
	rateHz    int64
	resampler *dsp.Resampler
	taken     int64 // samples from the caller
	// inserted counts the samples in history that were never heard: the silence
	// before the stream, and what each Flush adds.
	inserted int64

	history     history
	spectrogram *spectrogram
	transcriber transcriber
	receivers   []*receiver
	listener    listener
	rejected    rejections

	lastAlarmEnd tick
	messages     []Message
	refusal      refusal
	refusals     []Refusal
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
	d.transcriber = transcriber{finder: &finder{history: &d.history, analyser: d.spectrogram.spectrum}, tones: make([]tone, 0, maxRow)}
	d.refusal.row = make([]tone, 0, maxRow)
	for _, set := range sets {
		d.receivers = append(d.receivers, newReceiver(d, newPlan(set, sets)))
	}
	d.SetSourceRate(rateHz)
	return d, nil
}

// SetGroupTone says whether ZVEI1's group tone, 2800 Hz, is received. It is
// written as A, as in "5123A". It is off at first.
func (d *Decoder) SetGroupTone(on bool) {
	for _, r := range d.receivers {
		r.keys = groupKey
		if on {
			r.keys = len(r.allHz)
		}
	}
}

// SetSourceRate gives the rate that the audio was taken to have, if it has been
// resampled on its way here. A Refusal then names the source's likely rate.
func (d *Decoder) SetSourceRate(rateHz int) {
	for _, r := range d.receivers {
		r.expectRates(rateHz)
	}
}

// Decode takes the next samples, with full scale at ±1, and returns the
// messages that they complete.
func (d *Decoder) Decode(samples []float32) []Message {
	d.messages, d.refusals = nil, nil
	d.taken += int64(len(samples))
	d.feed(d.resampler.Process(samples))
	return d.messages
}

// Flush returns what is still undecided, as if silence followed. Call it at the
// end of the input and at a gap in it. Decoding may go on afterwards, and so
// does the count of samples; no signal is matched to a loop across the gap.
func (d *Decoder) Flush() []Message {
	d.messages, d.refusals = nil, nil
	d.feed(d.resampler.Flush())
	heard := d.history.total

	var silence [tickSamples]float32
	for range maxPagerGap + maxLastTone + 2*rowOver {
		d.feed(silence[:])
	}
	for i := range d.messages {
		d.messages[i].End = min(d.messages[i].End, d.taken)
	}
	for _, r := range d.receivers {
		r.forget(d.history.now())
	}
	d.settleRefusal()
	d.inserted += d.history.total - heard
	d.listener.forget()
	return d.messages
}

// Refusals returns the clear sequences that the latest call of Decode or Flush
// has refused.
func (d *Decoder) Refusals() []Refusal { return d.refusals }

// Busy reports whether a sequence or a signal may be under way, so that a
// message may soon be due. On noise it seldom does.
func (d *Decoder) Busy() bool {
	return d.history.now() < d.transcriber.heard.to+ticks(alarmPause) || d.undecided() || d.listener.hearsSiren() ||
		slices.ContainsFunc(d.receivers, (*receiver).hasGuess)
}

// Rejections counts, by reason, what looked like five tones and was not
// reported. docs/receiver-zvei.md explains the reasons.
func (d *Decoder) Rejections() map[string]uint64 {
	return d.rejected.byName()
}

func (d *Decoder) feed(samples []float32) {
	for len(samples) > 0 {
		var ticked bool
		samples, ticked = d.history.fillTick(samples)
		if ticked {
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
		if d.transcriber.watch(d.spectrogram, now) {
			d.transcribe(now)
		}
		if len(d.refusal.row) > 0 && !d.undecided() {
			d.settleRefusal()
		}
		if signal, start := d.listener.listen(d.spectrogram, now); signal != "" {
			d.reportSignal(signal, start, now)
		}
	}
	for _, r := range d.receivers {
		r.step(now)
	}
}

// transcribe gives the receivers the rows of clear tones that they have not reported.
func (d *Decoder) transcribe(now tick) {
	for tones := d.transcriber.transcribe(d.lastAlarmEnd, now); len(tones) > 0; {
		var row []tone
		row, tones = firstRow(tones)
		for _, r := range d.receivers {
			r.takeRow(row, now)
		}
		if d.lastAlarmEnd <= row[0].to {
			d.explain(row)
		}
	}
}

func (d *Decoder) reportAlarm(a alarm, set ToneSet, background *spectrum) {
	if (a.from+a.to)/2 < d.lastAlarmEnd {
		return // another set has reported this transmission
	}
	d.lastAlarmEnd = a.to
	message := Message{
		Loop:    a.keys.loop(),
		ToneSet: d.firstAlike(set, a.sent).Name,
		SNRdB:   a.snrDB,
		Start:   d.inputSample(a.from.sample()),
		End:     d.inputSample(a.to.sample()),
	}
	d.messages = append(d.messages, message)
	d.listener.expect(message, a, background)
}

// firstAlike returns the first set that would send the same sound, so that the
// name does not depend on which receiver was quicker.
func (d *Decoder) firstAlike(set ToneSet, sent keys) ToneSet {
	for _, r := range d.receivers {
		differs := func(key uint8) bool { return int(key) >= r.keys || r.hz[key] != set.tonesHz()[key] }
		if r.set.ToneLength == set.ToneLength && !slices.ContainsFunc(sent[:], differs) {
			return r.set
		}
	}
	return set
}

func (d *Decoder) reportSignal(signal Signal, start, now tick) {
	for _, loop := range d.listener.claim(signal, start) {
		message := loop.Message
		message.Signal = signal
		message.Start, message.End = d.inputSample(start.sample()), d.inputSample(now.sample())
		d.messages = append(d.messages, message)
	}
}

// inputSample turns a place in history into a count of the caller's samples.
func (d *Decoder) inputSample(sample int64) int64 {
	n := max(sample-d.inserted, 0)
	return n/dsp.WorkRate*d.rateHz + n%dsp.WorkRate*d.rateHz/dsp.WorkRate
}
