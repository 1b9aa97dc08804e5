package zvei

import (
	"math"
	"slices"
	"time"
)

// Refusal is a clear sequence of tones that was not taken for a loop. It is
// meant for the person who sets a receiver up, and is no alarm.
type Refusal struct {
	Tones []Tone
	// Digits has a character for each tone: a digit, R for the repeat tone, A for
	// the group tone, or ? for a tone that is not of the set.
	Digits string
	Reason string // one of those that Rejections counts
	// LikelyRateHz is the sample rate at which the tones would be a sequence, if
	// Reason is "wrong_rate".
	LikelyRateHz int
	SNRdB        float64
	Start, End   int64 // in input samples
}

// Tone is a tone as it was measured.
type Tone struct {
	Hz     float64
	Length time.Duration
}

// refusal is a row that waits for the receivers to be done with it.
type refusal struct {
	row      []tone
	receiver *receiver // whose set explains it best
	why      reason    // accepted if only the receiver can tell
	rateHz   int
	snrDB    float64
}

// explain weighs a row that has not been reported, and keeps it as a refusal if
// someone could take it for an alarm.
func (d *Decoder) explain(row []tone) {
	row = withoutCallAndSignal(row)
	if len(row) < 3 {
		return
	}
	f := d.transcriber.finder
	var signal, noise, snr float64
	for i := range row {
		t := &row[i]
		f.snapshot.measure(f.analyser, d.history.window(t.core.from, t.core.to))
		snr += t.snr() / float64(len(row))
		signal, noise = signal+t.amplitude()*t.amplitude()/2, noise+f.snapshot.noiseBeside(t.hz)
	}
	best, k := d.receivers[0], d.receivers[0].weighKinds(row)
	for _, r := range d.receivers[1:] {
		if other := r.weighKinds(row); other.loop.total() > k.loop.total() {
			best, k = r, other
		}
	}

	winner := k.strongest()
	why, isSet := k.reason(winner, row), k.loop.total() > k.likelihood[winner]
	switch {
	case isSet && len(row) > loopDigits:
		why = tooManyTones
	case isSet && len(row) == loopDigits:
		why = accepted
	case isSet:
		why = toneMissing
	case winner == voice, len(row) != loopDigits && why != wrongRate:
		return
	case best.needsGroupTone(row):
		why = groupTone
	}
	if snr >= minClearSNR && (len(row) >= loopDigits-1 || why == wrongRate) {
		d.settleRefusal()
		d.refusal = refusal{append(d.refusal.row, row...), best, why, k.rateHz, 10 * math.Log10(signal/noise)}
	}
}

// withoutCallAndSignal strips a Tonruf from the front of a row, and a signal from its end.
func withoutCallAndSignal(row []tone) []tone {
	if len(row) > loopDigits && isTonruf(row[0].hz) {
		row = row[1:]
	}
	for len(row) > loopDigits && row[len(row)-1].length() > minPagerPulse+4 {
		row = row[:len(row)-1]
	}
	return row
}

func (p *plan) needsGroupTone(row []tone) bool {
	pitches := distinctPitches(row, -1)
	return senderPitch(pitches, p.hz[:p.keys], 1) == impossible && senderPitch(pitches, p.allHz, 1) > float64(pitches.count)*anyPitch+clearlyBetter
}

// settleRefusal reports the waiting refusal, unless its tones have become an alarm.
func (d *Decoder) settleRefusal() {
	f, row := &d.refusal, d.refusal.row
	f.row = row[:0]
	if len(row) == 0 || d.lastAlarmEnd > row[0].to {
		return
	}
	whole := span{row[0].from, row[len(row)-1].to}
	if f.why == accepted {
		f.why = max(f.receiver.tally.why, tooWeak)
	}
	f.receiver.tally.reject(f.why, math.Inf(1), whole.to)

	result := Refusal{Reason: reasonNames[f.why], SNRdB: f.snrDB, Start: d.inputSample(whole.from.sample()), End: d.inputSample(whole.to.sample())}
	if f.why == wrongRate {
		result.LikelyRateHz = f.rateHz
		f.receiver.doubtRate()
	}
	for _, t := range row {
		result.Tones = append(result.Tones, Tone{math.Round(t.hz), time.Duration(t.length()) * tickLength})
		key := nearest(f.receiver.allHz, t.hz)
		if math.Abs(t.hz/f.receiver.allHz[key]-1) > maxPitchOffset {
			key = noKey
		}
		result.Digits += keyNames[key : key+1]
	}
	d.refusals = append(d.refusals, result)
}

// undecided reports whether a receiver may still report the tones of the refusal.
func (d *Decoder) undecided() bool {
	return slices.ContainsFunc(d.receivers, func(r *receiver) bool { return r.hasCandidate() || len(r.held) > 0 })
}
