package zvei

import "math"

// freedomCost is the strength that a tone must gain to be granted a pitch or a
// length of its own. A strong tone gains that easily, and is measured as it is.
// A weak one is held to the common pitch and grid, or noise would lead it astray.
const freedomCost = 7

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

// fit finds pitch and timing in turn, since each is easy once the other is known.
func (f *fitter) fit(g guess, noise *floor) fit {
	result := fit{grid: g.grid}
	for i := range result.notes {
		tone, place := g.tones[i], g.place(i)
		result.notes[i] = note{tone: tone, span: place, noise: noise.at(f.steps[tone].middle())}
		f.tracks[i].load(f.history, tone, span{place.from - f.reach(), min(place.to+f.reach(), f.history.now())})
	}
	f.tracks[0].hush(f.history, g.place(0).middle(), -1)
	f.tracks[loopDigits-1].hush(f.history, g.place(loopDigits-1).middle(), +1)

	for range 2 {
		f.fitPitch(&result)
		f.fitGrid(&result)
		for i := range result.notes {
			f.tracks[i].fitSpan(&result.notes[i], result.place(i))
		}
	}
	for i := range result.notes {
		n := &result.notes[i]
		n.wobble = f.tracks[i].total(n.span) - n.power
	}
	return result
}

// reach is how far a tone is followed beyond the place where it was guessed.
func (p *plan) reach() tick { return p.length + p.tolerance }

// fitPitch tunes the tracks.
func (f *fitter) fitPitch(result *fit) {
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
}

// fitGrid moves the start and the end to where the five tones are strongest.
func (f *fitter) fitGrid(result *fit) {
	around, play := result.grid, f.length/2
	best := -1.0
	for start := around.start - play; start <= around.start+play; start++ {
		for end := around.end - play; end <= around.end+play; end++ {
			g, sum := grid{start, end}, 0.0
			for i := range f.tracks {
				sum += f.tracks[i].power(g.place(i)) / result.notes[i].noise
			}
			if sum > best {
				result.grid, best = g, sum
			}
		}
	}
}
