package zvei

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"fmsd/dsp"
)

// What the standard allows a sender, and a little more for errors of measurement.
const (
	maxPitchOffset  = 0.024
	lengthTolerance = 15 * time.Millisecond
	// The search goes further, so that a tone beyond the limit is seen to be there.
	pitchSearch = 0.03
)

// plan is a tone set in the receiver's terms.
type plan struct {
	set       ToneSet
	hz        [setTones]float64
	length    tick // of a tone
	tolerance tick // of that length

	maxPitch float64
	steps    [setTones]steps // where each tone may lie in a spectrum
	band     steps           // from the lowest tone to the highest

	mixers  [setTones]dsp.ToneMixer
	pitches []float64                // the offsets that are tried, as fractions
	waves   [setTones][][]complex128 // undo each offset from zero upwards, tick by tick
}

func newPlan(set ToneSet) *plan {
	p := &plan{
		set:       set,
		hz:        [setTones]float64(set.tonesHz()),
		length:    ticks(set.ToneLength),
		tolerance: ticks(min(lengthTolerance, set.ToneLength/4)),
	}
	sorted := slices.Sorted(slices.Values(p.hz[:]))
	lowest, highest := sorted[0], sorted[setTones-1]
	search := pitchSearch
	for i, hz := range sorted[1:] {
		search = min(search, (hz-sorted[i])/(hz+sorted[i])) // half way to the neighbour
	}
	p.maxPitch = min(maxPitchOffset, search)
	p.band = steps{stepOf(lowest * (1 - search)), stepOf(highest * (1 + search))}

	// A tone half way between two offsets drifts by an eighth of a turn, which costs 0.2 dB.
	count := int(math.Ceil(search * 4 * highest * set.ToneLength.Seconds()))
	for i := -count; i <= count; i++ {
		p.pitches = append(p.pitches, search*float64(i)/float64(count))
	}
	for tone, hz := range p.hz {
		p.steps[tone] = stepsAround(hz, p.maxPitch-0.003)
		p.mixers[tone] = dsp.NewToneMixer(hz, tickSamples)
		for _, pitch := range p.pitches[count:] {
			wave := make([]complex128, p.longestTrack())
			for i := range wave {
				wave[i] = turnPerTick(hz * pitch * float64(i))
			}
			p.waves[tone] = append(p.waves[tone], wave)
		}
	}
	return p
}

// reach is how far a tone is followed beyond the place where it was guessed.
func (p *plan) reach() tick { return p.length }

func (p *plan) longestTrack() tick { return 2*p.length + 2*p.reach() }

// pitched returns the frequencies of a sender that is off by a fraction.
func (p *plan) pitched(pitch float64) (hz [setTones]float64) {
	for tone := range hz {
		hz[tone] = p.hz[tone] * (1 + pitch)
	}
	return hz
}

// toneAt returns the tone that a frequency could be, or setTones if there is none.
func (p *plan) toneAt(hz float64) uint8 {
	for tone, steps := range p.steps {
		if steps.contains(stepOf(hz)) {
			return uint8(tone)
		}
	}
	return setTones
}

func turnPerTick(offsetHz float64) complex128 {
	return cmplx.Rect(1, -2*math.Pi*offsetHz*tickLength.Seconds())
}

// grid is five equal places for tones.
type grid struct{ start, end tick }

// span is the time from one moment up to another.
type span struct{ from, to tick }

func (s span) length() tick { return s.to - s.from }

func (s span) middle() tick { return (s.from + s.to) / 2 }

func (g grid) border(i int) tick {
	return g.start + tick((int(g.end-g.start)*i+loopDigits/2)/loopDigits)
}

func (g grid) place(i int) span { return span{g.border(i), g.border(i + 1)} }

func (g grid) toneLength() tick { return g.border(1) - g.start }
