package zvei

import (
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
	// The pager signal is certain in its third pulse.
	minPager      = tick(600 * time.Millisecond / tickLength)
	minPagerPulse = tick(150 * time.Millisecond / tickLength)
	maxPagerGap   = tick(550 * time.Millisecond / tickLength)
)

// listener waits for the signal that follows a row of loops.
type listener struct {
	loops []Message
	end   tick    // of the latest loop

	base     steadyTone
	partners [len(sirens)]steadyTone
	pager    steadyTone
	pulses   span // from the first pulse that is over to the last
	pulsed   tick // their lengths together
}

// expect adds a loop to the row, or starts a new one.
func (l *listener) expect(message Message, a alarm, drone *spectrum) {
	if a.start > l.end+maxPause {
		l.forget()
	}
	known := func(m Message) bool { return m.Loop == message.Loop }
	if !slices.ContainsFunc(l.loops, known) {
		if len(l.loops) == maxRow {
			l.loops = slices.Delete(l.loops, 0, 1)
		}
		l.loops = append(l.loops, message)
	}
	l.end = a.end
	// What is 30 dB below the loop, or sounded under it already, is not its signal.
	faint := a.amplitude * a.amplitude * dsp.ToneWindow / 4 / 1000
	l.base.reset(sirenBaseHz, faint, drone)
	for i, siren := range sirens {
		l.partners[i].reset(siren.hz, faint, drone)
	}
	l.pager.reset(pagerHz, faint, drone)
	l.pulses, l.pulsed = span{}, 0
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
	base := l.base.follow(frame, at, sirenRule)
	var best, second stretch
	for i := range l.partners {
		partner := l.partners[i].follow(frame, at, sirenRule)
		if partner.length() < minSiren/2 {
			continue
		}
		if partner.power() > best.power() {
			best, partner, signal = partner, best, sirens[i].signal
		}
		if partner.power() > second.power() {
			second = partner
		}
	}
	start = max(base.from, best.from)
	// Clipping adds tones, but weaker ones. Emphasis tilts the two by up to 11 dB.
	const maxTilt = 40
	if min(base.to, best.to)-start < minSiren || best.power() < 2*second.power() ||
		best.power() > maxTilt*base.power() || base.power() > maxTilt*best.power() {
		return "", 0
	}
	return signal, start
}

func (l *listener) pagerSignal(frame *spectrogram, at tick) (signal Signal, start tick) {
	pulse := l.pager.follow(frame, at, pagerRule)
	if pulse.length() < minPagerPulse {
		return "", 0
	}
	switch {
	case pulse.from > l.pulses.to+maxPagerGap:
		l.pulses, l.pulsed = pulse.span, pulse.length()
	case pulse.to > l.pulses.to:
		l.pulsed += pulse.to - max(pulse.from, l.pulses.to)
		l.pulses.to = pulse.to
	}
	if l.pulsed < minPager {
		return "", 0
	}
	return SignalPager, l.pulses.from
}
