package zvei

import "slices"

// reason says why five tones were not reported.
type reason uint8

const (
	accepted reason = iota
	onlyNoise
	tooWeak
	toneMissing
	digitUncertain
	wrongPitch
	wrongLength
	unevenLevel
	unsteadyTone
	otherSound
	otherScale
	tooManyTones
	noLoop
	wrongRate
	groupTone
	reasons
)

var reasonNames = [reasons]string{
	onlyNoise:      "noise",
	tooWeak:        "too_weak",
	toneMissing:    "tone_missing",
	digitUncertain: "digit_uncertain",
	wrongPitch:     "wrong_pitch",
	wrongLength:    "wrong_length",
	unevenLevel:    "uneven_level",
	unsteadyTone:   "unsteady_tone",
	otherSound:     "other_sound",
	otherScale:     "other_scale",
	tooManyTones:   "too_many_tones",
	noLoop:         "no_loop",
	wrongRate:      "wrong_rate",
	groupTone:      "group_tone",
}

// reason names the strongest rival.
func (v *verdict) reason(row []tone) reason {
	if kind := v.strongest(); v.odds[kind] > 0 && v.odds[noise] < 0 && v.odds[longerRun] < 0 {
		return v.kinds.reason(kind, row)
	}
	strongest := noise
	for r := range voice {
		if v.odds[r] > v.odds[strongest] {
			strongest = r
		}
	}
	return [voice]reason{
		noise: tooWeak, lostTone: toneMissing, otherDigit: digitUncertain, twoSenders: digitUncertain,
		strayTone: unevenLevel, shifted: digitUncertain, longerRun: tooManyTones, followed: tooManyTones,
	}[strongest]
}

// strongest returns the kind, other than a loop, that explains the tones best.
func (k *kinds) strongest() rival {
	return voice + rival(slices.Index(k.likelihood[voice:], slices.Max(k.likelihood[voice:])))
}

// reason says why a kind beats the loop: by name, or by the property that fits a loop worst.
func (k *kinds) reason(kind rival, row []tone) reason {
	next := max(k.loop.total(), k.likelihood[tune], k.likelihood[otherSet], either(k.likelihood[voice], k.likelihood[beeps])+clearlyBetter)
	accompanied := func(t tone) bool { return t.other.value > 2*coveredTone.other } // as DTMF is
	switch {
	case kind == otherRate && k.rateHz != 0 && k.likelihood[otherRate] > next+clearlyBetter && !slices.ContainsFunc(row, accompanied):
		return wrongRate
	case kind == tune || kind == otherSet:
		return otherScale
	case kind == voice && slices.ContainsFunc(row, func(t tone) bool { return !t.steady() }):
		return unsteadyTone
	case kind == voice:
		return otherSound
	case kind == beeps && k.loop.timing-k.beeps.timing < k.loop.pitch-k.beeps.pitch:
		return wrongLength
	}
	return wrongPitch
}

type rejections [reasons]uint64

func (r *rejections) byName() map[string]uint64 {
	counts := make(map[string]uint64, reasons)
	for why := accepted + 1; why < reasons; why++ {
		counts[reasonNames[why]] = r[why]
	}
	return counts
}

// tally counts a transmission once, however often it is read: by the reason of
// its strongest reading, and not at all if one of them is accepted.
type tally struct {
	why reason
	snr float64
	end tick // of the strongest reading
}

func (t *tally) reject(why reason, snr float64, end tick) {
	if t.why == accepted || snr > t.snr {
		*t = tally{why, snr, end}
	}
}

// withdraw forgets the readings of tones that were understood after all.
func (t *tally) withdraw(start tick) {
	if t.end > start {
		*t = tally{}
	}
}

// settle counts the rejection once no other reading of its tones is to be expected.
func (t *tally) settle(now tick, counts *rejections) {
	if t.why != accepted && now > t.end+maxLastTone+rowOver {
		counts[t.why]++
		*t = tally{}
	}
}
