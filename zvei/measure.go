package zvei

import (
	"cmp"
	"math"
	"slices"

	"fmsd/dsp"
)

// Step 4: measure five tones, whichever search has found them. Nothing is
// decided here.

// reading is all that is known of five tones.
type reading struct {
	keys  keys
	tones [loopDigits]tone
	pitch float64 // common to them
	slots [loopDigits]slot
	// The log odds that a further tone sounds before, between or after them.
	before, between, after float64

	floor floor
	// background is the power of what sounds through all five slots, such as hum or a whistle.
	background spectrum
	snrDB      float64
}

// slot holds what the matched filter of each key shows while one tone sounds.
type slot struct {
	z        [maxKeys]float64 // amplitudes, in units of the noise
	unit     [maxKeys]float64 // that unit, with full scale at 1
	ownNoise float64          // how much louder the noise may be, going by this slot alone
	freedom  float64          // the SNR that was paid for a length of its own
}

func (r *reading) span() span { return span{r.tones[0].from, r.tones[loopDigits-1].to} }

// toneLength is the usual time from one tone to the next.
func (r *reading) toneLength() tick {
	return r.median(func(i int) tick { return tick(beatOf(r.tones[:], i).ticks + 0.5) })
}

func (r *reading) median(length func(i int) tick) tick {
	var lengths [loopDigits]tick
	for i := range lengths {
		lengths[i] = length(i)
	}
	slices.Sort(lengths[:])
	return max(lengths[loopDigits/2], minTone)
}

// snr adds up the SNRs of five keys.
func (r *reading) snr(sent keys) (sum float64) {
	for i, key := range sent {
		sum += r.slots[i].z[key] * r.slots[i].z[key]
	}
	return sum
}

// strongest returns the strongest key of each slot.
func (r *reading) strongest() (k keys) {
	for i := range r.slots {
		z := r.slots[i].z[:]
		k[i] = uint8(slices.Index(z, slices.Max(z)))
	}
	return k
}

// aboveBackground returns the root of a power, less what the background could have added to it.
func (r *reading) aboveBackground(power float64, step int, during span) float64 {
	background := float64(r.background[step]) * max(float64(during.length().sample())/dsp.ToneWindow, 1)
	return max(math.Sqrt(power)-math.Sqrt(background), 0)
}

// readFit measures the tones of a fit. Where another key turns out stronger than
// the one that was guessed, it fits again with that. It reports whether there
// was more than noise.
func (r *receiver) readFit(f fit, heard *reading) bool {
	for attempts := 3; f.snr >= minCopySNR && f.slot(loopDigits-1).from+minTone <= r.history.now(); {
		*heard = reading{keys: f.keys, pitch: f.pitch, floor: f.floor}
		for i := range heard.tones {
			r.toneInSlot(heard, i, f.slot(i))
		}
		r.measure(heard)
		strongest := heard.strongest()
		if attempts--; attempts == 0 || strongest == f.keys || strongest.doubled() {
			return heard.snr(heard.keys) >= minCopySNR
		}
		f = r.fitter.fit(guess{grid: f.grid, keys: strongest})
	}
	return false
}

// toneInSlot gives a tone its slot in the grid, or a span that is clearly better.
func (r *receiver) toneInSlot(heard *reading, i int, slot span) {
	t, hz := &r.finder.track, r.hz[heard.keys[i]]*(1+heard.pitch)
	noise := heard.floor.at(stepOf(hz))
	slot.to = min(slot.to, r.history.now())
	// It must not reach the next slot but one, which may hold the same tone.
	t.mix(r.history, hz, span{slot.from - 2*r.length/3, slot.to + 2*r.length/3})
	t.limit(r.history, slot)
	t.tune(hz)
	own := t.tone(t.follow(slot, noise), noise)
	t.tune(hz)
	t.lock(slot)
	heard.tones[i] = t.tone(slot, noise)
	if own.power > heard.tones[i].power+freedomCost*noise {
		heard.tones[i], heard.slots[i].freedom = own, freedomCost
	}
}

// readTones measures five tones that the transcriber has found. It reports
// whether they are near keys of the set.
func (r *receiver) readTones(five []tone, heard *reading) bool {
	var sent keys
	var offsets [loopDigits]float64
	for i := range five {
		sent[i] = r.keyAt(five[i].hz)
		if sent[i] == noKey {
			return false
		}
		offsets[i] = five[i].hz/r.hz[sent[i]] - 1
	}
	slices.Sort(offsets[:])
	*heard = reading{keys: sent, tones: [loopDigits]tone(five), pitch: offsets[loopDigits/2]}
	heard.floor = r.spectrogram.floorUnder(heard.span())
	for i := range heard.slots {
		heard.slots[i].freedom = freedomCost
	}
	r.measure(heard)
	return true
}

// measure fills in a reading whose tones are known.
func (r *receiver) measure(heard *reading) {
	for i := range heard.tones {
		t := &heard.tones[i]
		if i < loopDigits-1 { // an echo that rings on under the next tone does not count
			t.to = max(min(t.to, heard.tones[i+1].from), t.from+1)
		}
		during := r.measured(heard, i)
		r.spectra[i].measure(r.finder.analyser, r.history.window(during.from, during.to))
	}
	weakest := slices.MinFunc(heard.tones[:], func(a, b tone) int { return cmp.Compare(a.power, b.power) }).power
	under := heard.floor
	for b := range heard.floor {
		heard.floor[b] = max(heard.floor[b], roughLog2(float32(weakest/maxSNR)+silentPower))
	}
	r.findBackground(heard)
	for i := range heard.tones {
		r.measureSlot(heard, i, under)
	}
	heard.snrDB = r.snrDB(heard)
	heard.before, heard.between, heard.after = impossible, impossible, impossible
}

// measured is the time over which a tone is set against the other keys. Of a
// stretched tone it is the part next to the rest, where a whistle could hide the true one.
func (p *plan) measured(heard *reading, i int) span {
	t := &heard.tones[i]
	stretched := p.overlong(t)
	switch {
	case stretched && i == 0:
		return span{t.to - p.length, t.to}
	case stretched:
		return span{t.from, t.from + p.length}
	case 2*t.core.length() < t.length():
		return t.span
	}
	return span{t.core.from, max(min(t.core.to, t.to), t.core.from+1)}
}

// findBackground uses that no tone of a sequence sounds in more than three slots.
func (r *receiver) findBackground(heard *reading) {
	for step := firstStep + 1; step < spectrumSteps-1; step++ {
		least := r.spectra[0].power[step]
		for i := 1; i < loopDigits; i++ {
			if power := r.spectra[i].power[step]; power < least {
				least = power
			}
		}
		// The least of five is below the mean, and a whistle is wider than a step.
		if float64(least) > 4*heard.floor.at(step) {
			for i := step - 1; i <= step+1; i++ {
				heard.background[i] = max(heard.background[i], 2*least)
			}
		}
	}
}

// noiseInSlot returns the noise under one tone: that under the five, unless its own spectrum shows another.
func noiseInSlot(heard *reading, i int, under, own floor) floor {
	excess := own.level() - under.level()
	switch {
	case excess > floorScatter: // a fade, or a burst of clicks
		for b := range under {
			under[b] += excess
		}
	case slices.ContainsFunc(heard.tones[:], func(t tone) bool { return t.power > 30*heard.tones[i].power }):
		// The gain has moved. What lies under the loud tones is not under this one.
		for b := range under {
			under[b] = min(under[b], own[b]+floorScatter/3)
		}
	}
	return under
}

// measureSlot runs the matched filter of every key over one tone's time.
func (r *receiver) measureSlot(heard *reading, i int, under floor) {
	t, s, key := &heard.tones[i], &heard.slots[i], heard.keys[i]
	own := r.spectra[i].power.floor()
	floor := noiseInSlot(heard, i, under, own)
	t.setNoise(floor.at(stepOf(t.hz)))
	// A whistle close by pulls the frequency.
	pull := float64(heard.background[stepOf(t.hz)]) / (r.spectra[i].powerOf(t.amplitude()) + silentPower)
	t.hzError = math.Hypot(t.hzError, 0.4*math.Sqrt(min(pull, 1))/(float64(t.core.length())*tickLength.Seconds()))

	var powers [maxKeys]float64
	hz, during := r.pitched(heard.pitch), r.measured(heard, i)
	dsp.TonePowers(powers[:r.keys], r.history.between(during.from, during.to), hz[:r.keys])
	t.findOther(&r.spectra[i], &heard.floor, &heard.background)
	for k := range r.keys {
		step := stepOf(hz[k])
		noise := max(floor.at(step), t.power/maxSNR)
		if k == int(key) {
			atOwnPitch := t.power * min(float64(during.length())/float64(t.core.length()), 1)
			powers[k] = max(max(powers[k], atOwnPitch-freedomCost*noise)-s.freedom*noise, 0)
			// The floor is smoothed over its bands, and so shows only a part of a narrow rise.
			rise := max(own.at(step)/float64(roughExp2(floorScatter))/noise, 1)
			s.ownNoise = rise * min(rise, 2)
		}
		s.z[k] = heard.aboveBackground(powers[k], step, during) / math.Sqrt(noise)
		s.unit[k] = 2 * math.Sqrt(noise/float64(during.length().sample()))
	}
}

// snrDB sets the tones against all else in 3 kHz.
func (r *receiver) snrDB(heard *reading) float64 {
	var signal, noise float64
	for i := range heard.tones {
		t := &heard.tones[i]
		signal, noise = signal+t.amplitude()*t.amplitude()/2, noise+r.spectra[i].noiseBeside(t.hz)
	}
	return 10 * math.Log10((signal+silentPower)/noise)
}
