package zvei

import (
	"math"
	"slices"
)

// pitchSearch goes beyond what a sender may do, so that a tone out there is seen to be there.
const pitchSearch = 0.03

// commonRatesHz are the sample rates that audio may really have.
var commonRatesHz = []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 96000}

// plan is a tone set in the receiver's terms, with its rivals.
type plan struct {
	set       ToneSet
	keys      int // how many are received
	hz        [maxKeys]float64
	allHz     []float64 // with the group tone, received or not
	length    tick      // of a tone
	tolerance tick      // of that length

	steps   [maxKeys]steps          // where each key may lie in a spectrum
	pitches []float64               // the offsets that a fit tries
	waves   [maxKeys][][]complex128 // undo each offset from zero upwards, tick by tick

	weights      [rivals]float64
	unlikeCopies float64
	rateDoubt    float64 // added to the weight of another rate, until a loop is received
	otherSets    []foreignSet
	otherRates   []foreignRate
}

type foreignSet struct {
	hz     []float64
	length tick
}

// foreignRate is a rate that the audio may really have, and how fast it then plays.
type foreignRate struct {
	hz     int
	speed  float64
	weight float64 // on top of that of otherRate
}

func newPlan(set ToneSet, received []ToneSet) *plan {
	p := &plan{
		set:          set,
		keys:         groupKey,
		allHz:        set.tonesHz(),
		length:       ticks(set.ToneLength),
		tolerance:    ticks(min(lengthTolerance, set.ToneLength/4)),
		weights:      rivalWeights,
		unlikeCopies: unlikeCopies,
	}
	copy(p.hz[:], p.allHz)
	for _, other := range slices.Concat(received, builtinSets) {
		if other != set {
			p.otherSets = append(p.otherSets, foreignSet{other.tonesHz()[:groupKey], ticks(other.ToneLength)})
		}
	}
	sorted := slices.Sorted(slices.Values(p.hz[:groupKey]))
	search := pitchSearch
	for i, hz := range sorted[1:] {
		search = min(search, (hz-sorted[i])/(hz+sorted[i])) // half way to the neighbour
	}

	// A tone half way between two offsets drifts by an eighth of a turn, which costs 0.2 dB.
	count := int(math.Ceil(search * 4 * slices.Max(sorted) * set.ToneLength.Seconds()))
	for i := -count; i <= count; i++ {
		p.pitches = append(p.pitches, search*float64(i)/float64(count))
	}
	for key, hz := range p.allHz {
		p.steps[key] = stepsAround(hz, min(maxPitchOffset-0.001, search))
		for _, pitch := range p.pitches[count:] {
			wave := make([]complex128, 2*p.length)
			for i := range wave {
				wave[i] = turnPerTick(hz * pitch * float64(i))
			}
			p.waves[key] = append(p.waves[key], wave)
		}
	}
	return p
}

// expectRates lists what the audio may really be, if it is said to have that rate.
func (p *plan) expectRates(saidHz int) {
	p.otherRates = p.otherRates[:0]
	for _, hz := range commonRatesHz {
		if speed := float64(saidHz) / float64(hz); math.Abs(speed-1) > 2*maxPitchOffset {
			p.otherRates = append(p.otherRates, foreignRate{hz, speed, 0})
		}
	}
	// 44.1 for 48 kHz moves each ZVEI tone to the next. It may have happened
	// earlier in the audio's life, when there is no rate to name.
	p.otherRates = append(p.otherRates, foreignRate{0, 44100.0 / 48000, unnamedRate}, foreignRate{0, 48000.0 / 44100, unnamedRate})
}

// pitched returns the frequencies of a sender that is off by a fraction.
func (p *plan) pitched(pitch float64) (hz [maxKeys]float64) {
	for key := range hz {
		hz[key] = p.hz[key] * (1 + pitch)
	}
	return hz
}

// keyAt returns the key that a frequency could be, or noKey.
func (p *plan) keyAt(hz float64) uint8 {
	if key := nearest(p.hz[:p.keys], hz); math.Abs(hz/p.hz[key]-1) < pitchSearch {
		return uint8(key)
	}
	return noKey
}

// grid is five equal slots for tones.
type grid struct{ start, end tick }

// span is the time from one moment up to another.
type span struct{ from, to tick }

func (s span) length() tick { return s.to - s.from }

// inner leaves out the first and the last tick, which a neighbour may share.
func (s span) inner() span {
	if s.length() < 6 {
		return s
	}
	return span{s.from + 1, s.to - 1}
}

func (g grid) border(i int) tick {
	return g.start + tick((int(g.end-g.start)*i+loopDigits/2)/loopDigits)
}

func (g grid) slot(i int) span { return span{g.border(i), g.border(i + 1)} }

func (g grid) toneLength() tick { return g.border(1) - g.start }
