package zvei

import "math"

// Step 3: slide a matched filter for the five tones of a guess over pitch,
// start and length.

// fit is the pitch and timing that suit five keys best.
type fit struct {
	guess
	floor floor // the noise under it
	pitch float64
	snr   float64 // of the five together
}

// fitter refines guesses.
type fitter struct {
	*plan
	history       *history
	spectrogram   *spectrogram
	fits, hopeful int // so far: the work that the search causes
	tracks        [loopDigits]track
	noise         [loopDigits]float64
	snrs          []float64 // at each of the plan's pitches
}

// fit finds pitch and timing in turn, since each is easy once the other is
// known. It gives up early on noise.
func (f *fitter) fit(g guess) fit {
	f.fits++
	result := fit{guess: g, floor: f.spectrogram.floorUnder(span{g.start, g.end})}
	for i, key := range g.keys {
		slot := g.slot(i)
		f.noise[i] = result.floor.at(f.steps[key].middle())
		f.tracks[i].mix(f.history, f.hz[key], span{slot.from - f.length, slot.to + f.length})
	}
	for round := range 2 {
		if f.fitPitch(g.keys, &result); result.snr < minFitSNR {
			break
		}
		for i, key := range g.keys {
			if round == 0 && (i == 0 || i == loopDigits-1) {
				f.tracks[i].limit(f.history, g.slot(i))
			}
			f.tracks[i].tune(f.hz[key] * (1 + result.pitch))
		}
		if f.fitGrid(&result); f.mereBlips(result.grid) {
			return fit{}
		}
	}
	if result.snr >= minCopySNR {
		f.hopeful++
	}
	return result
}

// mereBlips reports that two tones are far too short, as the peaks in data and
// speech are. It saves measuring them. True tones like that are left to the transcriber.
func (f *fitter) mereBlips(g grid) bool {
	blips := 0
	for i := range f.tracks {
		t, slot := &f.tracks[i], g.slot(i)
		if best := t.strongestIn(slot); 2*best.length() <= f.length && t.power(best) > t.power(slot)+freedomCost/2*f.noise[i] {
			blips++
		}
	}
	return blips > 1
}

func (f *fitter) fitPitch(sent keys, result *fit) {
	clear(f.snrs)
	// One pitch above the middle and its mirror image below share their products.
	middle := len(f.pitches) / 2
	for i, key := range sent {
		t, slot := &f.tracks[i], result.slot(i)
		blocks := t.blocks[min(max(slot.from-t.from, 0), t.length()):min(max(slot.to-t.from, 0), t.length())]
		scale := 1 / (f.noise[i] * float64(slot.length()))
		for step, waves := range f.waves[key] {
			var reCos, imCos, reSin, imSin float64
			for j, wave := range waves[:len(blocks)] {
				re, im := real(blocks[j]), imag(blocks[j])
				reCos += re * real(wave)
				imCos += im * real(wave)
				reSin += re * imag(wave)
				imSin += im * imag(wave)
			}
			f.snrs[middle+step] += scale * squaredSize(complex(reCos-imSin, imCos+reSin))
			if step > 0 {
				f.snrs[middle-step] += scale * squaredSize(complex(reCos+imSin, imCos-reSin))
			}
		}
	}
	best := middle
	result.snr = f.snrs[middle] + nominalBonus
	for i, snr := range f.snrs {
		if snr > result.snr {
			best, result.snr = i, snr
		}
	}
	result.pitch = f.pitches[best]
	if best > 0 && best < len(f.snrs)-1 {
		below, above := f.snrs[best-1], f.snrs[best+1]
		if bend := 2*f.snrs[best] - below - above; bend > 0 { // the top of a parabola
			result.pitch += min(max((above-below)/(2*bend), -1), 1) * (f.pitches[1] - f.pitches[0])
		}
	}
}

// fitGrid slides and stretches the grid to where the five tones are strongest.
func (f *fitter) fitGrid(result *fit) {
	result.snr = math.Inf(-1)
	try := func(g grid) {
		if length := g.toneLength(); length < f.length/2 || length > 3*f.length/2 {
			return
		}
		snr := 0.0
		if g.end-g.start == loopDigits*f.length {
			snr = nominalBonus
		}
		for i := range f.tracks {
			snr += f.tracks[i].power(g.slot(i)) / f.noise[i]
		}
		if snr > result.snr {
			result.grid, result.snr = g, snr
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
