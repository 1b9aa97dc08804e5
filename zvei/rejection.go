package zvei

// reason says why five tones were not reported.
type reason uint8

const (
	accepted reason = iota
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
