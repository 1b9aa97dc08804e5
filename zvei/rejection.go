package zvei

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
	why      reason
	strength float64
	end      tick // of the strongest reading
}

func (t *tally) reject(why reason, f *fit) {
	if t.why == accepted || f.strength() > t.strength {
		*t = tally{why, f.strength(), f.end}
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
	if t.why != accepted && now > t.end+ticks(alarmPause) {
		counts[t.why]++
		*t = tally{}
	}
}
