package zvei

import (
	"math"
	"slices"
	"time"

	"fmsd/dsp"
)

const (
	// maxPause is the longest wait for the next loop of a row, or for its signal.
	// It bridges one copy that was missed, but not a whole loop.
	maxPause = tick(2100 * time.Millisecond / tickLength)
	// maxRow is the most loops that share a signal. Beyond it the oldest go without.
	maxRow = 256

	// A siren needs two seconds of its signal, of which the frames may miss a little.
	minSiren = tick(1900 * time.Millisecond / tickLength)
	// Below this lie hum and the tones that open a squelch.
	lowestSignalHz = 400
	// The pager signal is certain in its third pulse, or when it has sounded
	// unbroken for longer than a note in a tune.
	minPagerPulses = 3
	minSteadyPager = tick(1500 * time.Millisecond / tickLength)
	minPagerPulse  = tick(150 * time.Millisecond / tickLength)
	maxPagerGap    = tick(550 * time.Millisecond / tickLength)
)

// listener waits for the signal that follows a row of loops.
type listener struct {
	loops []Message
	end   tick // of the latest loop

	base     steadyTone
	partners [len(sirens)]steadyTone
	mean     spectrum // of the frames in which a siren's two tones have sounded
	frames   int

	pager   steadyTone
	covered steadyTone // the same frequency, also under louder tones
	pulsing span       // from the first pulse to the latest
	pulses  int
}

// expect adds a loop to the row, or starts a new one.
func (l *listener) expect(message Message, a alarm, drone *spectrum) {
	if a.from > l.end+maxPause {
		l.forget()
	}
	known := func(m Message) bool { return m.Loop == message.Loop }
	if !slices.ContainsFunc(l.loops, known) {
		if len(l.loops) == maxRow {
			l.loops = slices.Delete(l.loops, 0, 1)
		}
		l.loops = append(l.loops, message)
	}
	l.end = a.to
	l.base.reset(sirenBaseHz, sirenRule, a.response, drone)
	for i, siren := range sirens {
		l.partners[i].reset(siren.hz, sirenRule, a.response, drone)
	}
	l.pager.reset(pagerHz, pagerRule, a.response, drone)
	l.covered.reset(pagerHz, pagerRule, a.response, drone)
	l.covered.rule.alone = false
	l.frames, l.pulsing, l.pulses = 0, span{}, 0
}

func (l *listener) forget() { l.loops = l.loops[:0] }

// listen takes the latest frame, and returns a signal as soon as it is certain.
func (l *listener) listen(frame *spectrogram, now tick) (signal Signal, start tick) {
	if len(l.loops) == 0 || now > l.end+maxPause+2*minSiren {
		return "", 0
	}
	at := now - frameDelay
	if signal, start = l.siren(frame, at); signal == "" {
		signal, start = l.pagerSignal(frame, at)
	}
	if start > l.end+maxPause {
		return "", 0
	}
	return signal, start
}

func (l *listener) siren(frame *spectrogram, at tick) (signal Signal, start tick) {
	base := l.base.follow(frame, at)
	var best, second stretch
	var partnerHz float64
	for i := range l.partners {
		partner := l.partners[i].follow(frame, at)
		if partner.length() < minSiren/2 {
			continue
		}
		if partner.power() > best.power() {
			best, partner, signal = partner, best, sirens[i].signal
			partnerHz = sirens[i].hz
		}
		if partner.power() > second.power() {
			second = partner
		}
	}
	both := span{max(base.from, best.from), min(base.to, best.to)}
	if both.length() < minSiren/2 {
		l.frames = 0
		return "", 0
	}
	l.frames++
	for step, power := range &frame.power {
		l.mean[step] += (power - l.mean[step]) / float32(l.frames)
	}

	// Clipping adds tones, but weaker ones. Emphasis tilts the two by up to 11 dB.
	const maxTilt = 40
	if both.length() < minSiren || best.power() < 2*second.power() ||
		max(base.power(), best.power()) > maxTilt*min(base.power(), best.power()) {
		return "", 0
	}
	if !l.mean.holdsOnly(base.step, best.step) || !l.mean.inTune(base.step, sirenBaseHz) || !l.mean.inTune(best.step, partnerHz) {
		return "", 0
	}
	return signal, both.from
}

// inTune measures a peak more finely than by its step: DTMF key 1 is only 3 %
// from the fire signal.
func (s *spectrum) inTune(peak int, hz float64) bool {
	peak = s.peak(steps{peak - 2, peak + 2})
	// The even and the odd steps differ in shape, so only the two neighbours are compared.
	below, above := math.Sqrt(float64(s[peak-1])), math.Sqrt(float64(s[peak+1]))
	measured := hzOf(peak) + dsp.ToneStepHz*(above-below)/(above+below)
	return math.Abs(measured/hz-1) <= pitchSearch-0.002
}

// holdsOnly reports whether two sharp peaks stand alone in a spectrum. A horn or
// a sung note can hold both of a siren's tones too, but among others.
func (s *spectrum) holdsOnly(a, b int) bool {
	const width = 6
	for _, peak := range [...]int{a, b} {
		if s[peak] < s[peak-width]+s[peak+width] {
			return false
		}
	}
	noise, weaker := s.floor(), float64(min(s[a], s[b]))
	for step := stepOf(lowestSignalHz); step < lastBand; step++ {
		if float64(s[step]) > weaker/4+1.5*noise.at(step) && !near(step, a, width) && !near(step, b, width) {
			return false
		}
	}
	return true
}

func (l *listener) pagerSignal(frame *spectrogram, at tick) (signal Signal, start tick) {
	pulse, covered := l.pager.follow(frame, at), l.covered.follow(frame, at)
	if pulse.length() < minPagerPulse {
		return "", 0
	}
	switch {
	case pulse.from > l.pulsing.to+maxPagerGap:
		l.pulsing, l.pulses = pulse.span, 1
	case covered.from > l.pulsing.to: // it had stopped, and was not just drowned out
		l.pulses++
	}
	l.pulsing.to = max(l.pulsing.to, pulse.to)
	if l.pulses < minPagerPulses && pulse.length() < minSteadyPager {
		return "", 0
	}
	return SignalPager, l.pulsing.from
}
