package zvei

import (
	"math"
	"slices"

	"fmsd/dsp"
)

// Step 7: listen for the signal. A pager signal belongs to the row of loops
// before it, and a siren signal to the loops whose sirens are still armed.

const (
	// maxLoops is the most loops that share a signal. Beyond it the oldest go without.
	maxLoops = 256
	// Below this lie hum and the tones that open a squelch.
	lowestSignalHz = 400
)

// calledLoop is a loop that may yet get a signal.
type calledLoop struct {
	Message
	end tick // of its latest copy
}

// listener waits for the signal that follows loops.
type listener struct {
	loops    []calledLoop // by their end
	rowStart tick         // of the latest row
	end      tick         // of the latest loop
	paged    bool         // the row has had its pager signal
	response response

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
func (l *listener) expect(message Message, a alarm, background *spectrum) {
	l.endPagedAlarm()
	if a.from > l.end+maxPause {
		l.rowStart = a.from
		l.loops = slices.DeleteFunc(l.loops, func(c calledLoop) bool { return c.end+sirenArmed < a.from })
	}
	l.loops = slices.DeleteFunc(l.loops, func(c calledLoop) bool { return c.Loop == message.Loop })
	if len(l.loops) == maxLoops {
		l.loops = slices.Delete(l.loops, 0, 1)
	}
	l.loops, l.end, l.response = append(l.loops, calledLoop{message, a.to}), a.to, a.response
	l.base.reset(sirenBaseHz, sirenDetector, a.response, background)
	for i, siren := range sirens {
		l.partners[i].reset(siren.hz, sirenDetector, a.response, background)
	}
	l.pager.reset(pagerHz, pagerDetector, a.response, background)
	l.covered.reset(pagerHz, pagerDetector, a.response, background)
	l.covered.alone = false
	l.frames, l.pulsing, l.pulses = 0, span{}, 0
}

// endPagedAlarm is called for every further sequence, read or not. A siren signal
// after it is not meant for an alarm that has had its pager signal.
func (l *listener) endPagedAlarm() {
	if l.paged {
		l.forget()
	}
}

func (l *listener) forget() { l.loops, l.paged = l.loops[:0], false }

func (l *listener) hearsSiren() bool { return l.frames > 0 && len(l.loops) > 0 }

// claim returns the loops that a signal belongs to. They are valid until the next loop.
func (l *listener) claim(signal Signal, start tick) []calledLoop {
	loops, since := l.loops, l.rowStart
	l.paged = signal == SignalPager
	if !l.paged {
		since = start - sirenArmed
		l.forget()
	}
	for len(loops) > 0 && loops[0].end < since {
		loops = loops[1:]
	}
	return loops
}

// listen takes the latest frame, and returns a signal as soon as it is certain.
func (l *listener) listen(frame *spectrogram, now tick) (signal Signal, start tick) {
	if len(l.loops) == 0 || now > l.end+sirenArmed+2*minSiren {
		l.frames = 0
		return "", 0
	}
	at := now - frameDelay
	signal, start = l.siren(frame, at)
	if signal != "" || l.paged || now > l.end+maxPause+2*minSiren {
		return signal, start
	}
	signal, start = l.pagerSignal(frame, at)
	if start > l.end+maxPause {
		return "", 0
	}
	return signal, start
}

func (l *listener) siren(frame *spectrogram, at tick) (signal Signal, start tick) {
	base := l.base.follow(frame, at)
	if !l.base.stirring {
		l.frames = 0
		return "", 0
	}
	var best stretch
	var partnerHz float64
	for i := range l.partners {
		partner := l.partners[i].follow(frame, at)
		if partner.length() < minSiren/2 {
			continue
		}
		if partner.power() > best.power() {
			best, signal, partnerHz = partner, sirens[i].signal, sirens[i].hz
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

	if both.length() < minSiren || max(base.power(), best.power()) > maxSirenTilt*min(base.power(), best.power()) {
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

// holdsOnly reports whether two peaks stand alone in a spectrum. A horn or
// a sung note can hold both of a siren's tones too, but among others.
func (s *spectrum) holdsOnly(a, b int) bool {
	const width = 6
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
	if step := frame.lone; step != 0 && !l.pager.steps.contains(step) && float64(frame.power[step]) > l.response.framePower(hzOf(step))/4 {
		l.pulsing, l.pulses = span{}, 0 // those were repeat tones among other tones
	}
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
