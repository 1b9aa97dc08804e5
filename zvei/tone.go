package zvei

import (
	"math"

	"fmsd/dsp"
)

// tone is one measured tone.
type tone struct {
	span             // while it sounds
	core        span // its strongest part without a break, on which it is measured
	hz, hzError float64
	power       float64
	noise       float64
	quadrature  float64 // the energy that is out of phase with it
	// As parts of its power: how far its phase wanders, and the strongest other sound.
	jitter, other trace
	share         float64 // of all that stood out of the noise where it was found
}

func (t *tone) snr() float64 { return t.power/t.noise + silentPower }

// amplitude is that of the sine itself, with full scale at 1.
func (t *tone) amplitude() float64 {
	return 2 * math.Sqrt(t.power/float64(t.core.length().sample()))
}

// setNoise works out all that depends on the noise.
func (t *tone) setNoise(noise float64) {
	t.noise = max(noise, t.power/maxSNR, silentPower)
	n, power := float64(max(t.core.inner().length()-2, 1)), t.power+silentPower
	t.jitter = trace{(t.quadrature - noise*n/2) / power, 3.5 * math.Sqrt(n) / t.snr()}
	t.jitter.floor += 1 / (n * n * n) // a glide needs time to show

	// The Cramér-Rao bound, and what a jump or a drift of the phase adds to it.
	variance := 0.17/t.snr() + 0.5*max(t.jitter.value-2*math.Sqrt(n)*noise/power, 0)
	t.hzError = math.Sqrt(variance) / (float64(t.core.inner().length()) * tickLength.Seconds())
}

// steady reports whether it is an oscillator's tone rather than a voice's.
func (t *tone) steady() bool { return t.jitter.value < max(t.jitter.floor, coveredTone.jitter) }

// alone reports that next to nothing sounded with it where it was found.
func (t *tone) alone() bool { return t.share > loneShare && t.other.value < maxCompany }

// continues reports whether a piece is the same tone, after a break or a jump of its phase or level.
func (t *tone) continues(piece *tone) bool {
	seconds := float64(min(t.core.length(), piece.core.length())) * tickLength.Seconds()
	return math.Abs(piece.hz-t.hz) < samePitch*t.hz+0.2/seconds && piece.amplitude() > faintest*t.amplitude()
}

// join makes one tone of two pieces.
func (t *tone) join(piece *tone) {
	whole := span{min(t.from, piece.from), max(t.to, piece.to)}
	if piece.power > t.power {
		*t = *piece
	}
	t.span = whole
}

// findOther looks for the strongest other sound in the spectrum of the tone's core.
func (t *tone) findOther(s *snapshot, floor *floor, background *spectrum) {
	const leakage = 0.03
	own, power := stepOf(t.hz), s.powerOf(t.amplitude())+silentPower
	width := 4 * dsp.ToneWindow / s.samples // of its own peak
	t.other = trace{0, max(leakage, minLineSNR*floor.at(own)/power)}
	for step := firstStep; step < len(s.power); step++ {
		part := float64(s.power[step]) / power
		if part < max(t.other.value, leakage) || near(step, own, width) {
			continue
		}
		isDistortion := part < 0.25 && (near(step, 2*own, width) || near(step, 3*own, width))
		if isDistortion || part*power < minLineSNR*(floor.at(step)+float64(background[step])) {
			continue
		}
		t.other.value = part
	}
}

func near(a, b, distance int) bool { return a-b <= distance && b-a <= distance }

// finder finds a tone of any frequency.
type finder struct {
	history  *history
	analyser *dsp.ToneSpectrum
	track    track
	snapshot snapshot // of the latest probe
	floor    floor    // under it
}

// probeLength is short enough to lie within one tone.
const probeLength = tick(45 * millisecond)

// toneBand reaches down to ZVEI tones at less than half their speed.
var toneBand = steps{stepOf(450), spectrumSteps - 1}

// withoutLoudEdges trims a probe that reaches into a far louder sound.
func (f *finder) withoutLoudEdges(probe span) span {
	middle := (probe.from + probe.to) / 2
	loud := 8 * max(f.history.loudness(middle), f.history.loudness(middle-1))
	for probe.length() > minTone && f.history.loudness(probe.from) > loud {
		probe.from++
	}
	for probe.length() > minTone && f.history.loudness(probe.to-1) > loud {
		probe.to--
	}
	return probe
}

// find returns the loudest tone in a probe, followed as far as the bounds.
func (f *finder) find(probe, bounds span, background *spectrum) (tone, bool) {
	t, ok := f.loudest(probe, bounds, background)
	// If it came after another tone or before one, it may yet be alone in its own time.
	if own := (span{max(t.from, probe.from), min(t.to, probe.to)}); ok && !t.alone() && own.length() >= minTone && own.length() < probe.length()-1 {
		if again, ok := f.loudest(own, bounds, background); ok && t.continues(&again) {
			t.share, t.other = again.share, again.other
		}
	}
	return t, ok
}

func (f *finder) loudest(probe, bounds span, background *spectrum) (tone, bool) {
	probe = f.withoutLoudEdges(probe)
	inner := probe.inner()
	f.snapshot.measure(f.analyser, f.history.window(inner.from, inner.to))
	f.floor = f.snapshot.power.floor()
	var peak int
	var highest, total float64
	least := float32(6 * roughExp2(f.floor.lowest()))
	for step := firstStep; step < spectrumSteps; step++ {
		if f.snapshot.power[step] < least {
			continue
		}
		power, noise := float64(f.snapshot.power[step]), f.floor.at(step)+float64(background[step])
		if power > 6*noise {
			total += power
		}
		if power > max(highest, minLineSNR*noise) && toneBand.contains(step) {
			peak, highest = step, power
		}
	}
	if peak == 0 {
		return tone{}, false
	}
	const reach = tick(160 * millisecond)
	f.track.mix(f.history, hzOf(peak), span{max(bounds.from, probe.from-reach), min(bounds.to, probe.to+reach)})
	f.track.limit(f.history, probe)
	f.track.tune(hzOf(peak))
	noise := f.floor.at(peak)
	t := f.track.tone(f.track.follow(probe, noise), noise)
	t.share = highest * f.snapshot.peakWidth() / total
	t.findOther(&f.snapshot, &f.floor, background)
	// The skirt of a whistle leads to the whistle itself.
	return t, t.snr() > minLineSNR && t.power*dsp.ToneWindow > 1.5*float64(background[stepOf(t.hz)])*float64(t.core.length().sample())
}
