package zvei

import "math"

// freedomCost is the strength that a tone must gain to be granted a pitch or a
// length of its own. A strong tone gains that easily, and is measured as it is.
// A weak one is held to the common pitch and grid, or noise would lead it astray.
const freedomCost = 9

// usualBonus is the strength that the nominal pitch, and the nominal length, are
// given ahead: most senders keep to them.
const usualBonus = 3

// minFitStrength is what a guess must show at its best pitch for the fit to go on.
const minFitStrength = 31

// fit is the pitch and timing that suit five tones best.
type fit struct {
	grid
	pitch float64 // common to the tones: 0.01 is 1 % high
	notes [loopDigits]note
}

// note is one tone of a fit.
type note struct {
	tone     uint8
	pitch    float64 // as measured on this tone alone
	span             // while it sounds
	ownPitch bool    // it is off the common pitch
	ownSpan  bool    // it is off the grid
	power    float64
	noise    float64
	wobble   float64 // the power near its frequency that a steady tone does not explain
}

// strength is the tone's energy against the noise in one hertz. It is also, near
// enough, the natural logarithm of the odds against noise faking it.
func (n *note) strength() float64 { return n.power / n.noise }

// evidence is the tone's strength less what it paid for its freedoms.
func (n *note) evidence() float64 {
	evidence := n.strength()
	if n.ownPitch {
		evidence -= freedomCost
	}
	if n.ownSpan {
		evidence -= freedomCost
	}
	return max(evidence, 0)
}

// amplitude is that of the sine itself, with full scale at 1.
func (n *note) amplitude() float64 {
	return 2 * math.Sqrt(n.power/float64(n.length().sample()))
}

// strength adds up the evidence for the five tones.
func (f *fit) strength() (sum float64) {
	for i := range f.notes {
		sum += f.notes[i].evidence()
	}
	return sum
}

func (f *fit) tones() (t tones) {
	for i := range t {
		t[i] = f.notes[i].tone
	}
	return t
}

// fitter refines guesses.
type fitter struct {
	*plan
	history *history
	tracks  [loopDigits]track
}

func newFitter(p *plan, h *history) *fitter {
	f := &fitter{plan: p, history: h}
	for i := range f.tracks {
		f.tracks[i] = newTrack(p)
	}
	return f
}

// fit finds pitch and timing in turn, since each is easy once the other is
// known. It gives up if the tones are hopelessly weak or short.
func (f *fitter) fit(g guess, noise *floor) (result fit, ok bool) {
	result = fit{grid: g.grid}
	for i := range result.notes {
		tone, place := g.tones[i], g.place(i)
		result.notes[i] = note{tone: tone, span: place, noise: noise.at(f.steps[tone].middle())}
		f.tracks[i].load(f.history, tone, span{place.from - f.reach(), min(place.to+f.reach(), f.history.now())})
	}
	f.tracks[0].hush(f.history, g.place(0).middle(), -1)
	f.tracks[loopDigits-1].hush(f.history, g.place(loopDigits-1).middle(), +1)

	for range 2 {
		if f.fitPitch(&result) < minFitStrength {
			return result, false
		}
		f.fitGrid(&result)
		if f.fitSpans(&result); f.mereBlips(&result) {
			return result, false
		}
	}
	if first, last := result.notes[0], result.notes[loopDigits-1]; first.length() > f.length+f.tolerance {
		// A long first tone has stretched the grid. The other four show the true one.
		if g := (grid{last.to - (last.to-result.notes[1].from)*loopDigits/(loopDigits-1), last.to}); f.plausible(g) {
			result.grid = g
			f.fitSpans(&result)
		}
	}
	for i := range result.notes {
		n := &result.notes[i]
		if core := (span{n.from + 1, n.to - 1}); core.length() > 0 {
			n.wobble = f.tracks[i].total(core) - f.tracks[i].power(core)
		}
	}
	return result, true
}

// fitPitch tunes the tracks, and returns their strength together.
func (f *fitter) fitPitch(result *fit) float64 {
	const betweenPitches = 0.9 // of its strength, a tone may keep at the nearest pitch tried
	var ownBest [loopDigits]int
	var ownStrength [loopDigits]float64 // at a pitch of its own, less the cost of that
	for i := range f.tracks {
		n := &result.notes[i]
		ownBest[i] = f.tracks[i].scanPitches(n.span, n.noise)
		ownStrength[i] = betweenPitches*f.tracks[i].strengths[ownBest[i]] - freedomCost
	}
	common, best := 0, math.Inf(-1)
	for pitch := range f.pitches {
		sum := 0.0
		if pitch == len(f.pitches)/2 {
			sum = usualBonus
		}
		for i := range f.tracks {
			sum += max(f.tracks[i].strengths[pitch], ownStrength[i])
		}
		if sum > best {
			common, best = pitch, sum
		}
	}

	var sum, weights float64
	for i := range f.tracks {
		n, t := &result.notes[i], &f.tracks[i]
		n.ownPitch = ownStrength[i] > t.strengths[common]
		if n.ownPitch {
			n.pitch = t.summit(ownBest[i])
			continue
		}
		n.pitch = t.summit(common)
		weight := t.strengths[common] * f.hz[n.tone] * f.hz[n.tone]
		sum += weight * n.pitch
		weights += weight
	}
	result.pitch = f.pitches[common]
	if weights > 0 {
		result.pitch = sum / weights
	}
	for i := range f.tracks {
		if n := &result.notes[i]; n.ownPitch {
			f.tracks[i].tune(n.pitch)
		} else {
			f.tracks[i].tune(result.pitch)
		}
	}
	return best
}

// fitGrid slides and stretches the grid to where the five tones are strongest.
func (f *fitter) fitGrid(result *fit) {
	strength := func(g grid) (sum float64) {
		for i := range f.tracks {
			sum += f.tracks[i].power(g.place(i)) / result.notes[i].noise
		}
		if g.end-g.start == loopDigits*f.length {
			sum += usualBonus
		}
		return sum
	}
	best := strength(result.grid)
	try := func(g grid) {
		if s := strength(g); s > best && f.plausible(g) {
			result.grid, best = g, s
		}
	}
	move := func(play, startBy, endBy tick) {
		around := result.grid
		for by := -play; by <= play; by++ {
			try(grid{around.start + by*startBy, around.end + by*endBy})
		}
	}
	move(f.length/2, 1, 1)
	move(f.length/2, -1, 1)
	move(2, 1, 0)
	move(2, 0, 1)
	middle := (result.start + result.end - loopDigits*f.length) / 2
	for start := middle - 2*f.length/3; start <= middle+2*f.length/3; start++ {
		try(grid{start, start + loopDigits*f.length})
	}
}

// mereBlips reports that two tones are far too short, as the peaks in data are.
func (p *plan) mereBlips(f *fit) bool {
	blips := 0
	for i := range f.notes {
		if 2*f.notes[i].length() < p.length {
			blips++
		}
	}
	return blips > 1
}

// plausible bounds the search, well beyond what the standard allows.
func (p *plan) plausible(g grid) bool {
	return g.toneLength() >= p.length/2 && g.toneLength() <= 3*p.length/2
}

// fitSpans finds when each tone really sounds. An echo that rings on under the
// next tone does not count.
func (f *fitter) fitSpans(result *fit) {
	for i := loopDigits - 1; i >= 0; i-- {
		place := result.place(i)
		// It must not reach the next place but one, which may hold the same tone.
		within := span{place.from - 2*f.length/3, place.to + 2*f.length/3}
		if i < loopDigits-1 {
			within.to = min(within.to, max(place.to, result.notes[i+1].from))
		}
		f.tracks[i].fitSpan(&result.notes[i], place, within)
	}
}

// sounding is the time that the tones take, by the grid or by themselves.
func (f *fit) sounding() span {
	return span{min(f.start, f.notes[0].from), max(f.end, f.notes[loopDigits-1].to)}
}
