package announce

import (
	"math"
	"slices"
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
)

const (
	frameTime = time.Second * frameSamples / rateHz

	// speechDue is how long after an alarm or its signal the dispatcher must have begun.
	speechDue = 20 * time.Second
	// speechEnd is longer than a dispatcher's pause before "ich wiederhole".
	speechEnd = 5 * time.Second
	// longest counts from the latest alarm, and longestExtended from the first.
	longest, longestExtended = time.Minute, 3 * time.Minute
	// What is shorter than an address may be a crew's word before the announcement, which is then still waited for.
	shortestAddress = 3 * time.Second

	// Frames whose formants move, with no more than a second between them, are one phrase.
	secondFrames = int(time.Second / frameTime)
	// A phrase is speech once a second of it has this many. Fewer would keep single words, and more bursts of data.
	leastMoves = 9
	// Around a phrase this many frames are kept, for its weak beginning and end.
	margin = 12

	clipPeak = 0.9
)

// A take is the recording that one alarm has started.
type take struct {
	channel int
	loops   []event.Event // the alarms that it is the announcement of

	resampler *dsp.Resampler
	formants  formantWatch
	samples   []float32
	frames    int
	moves     []int // the frames of the last second whose formants moved
	phrases   []phrase
	spoken    bool

	// On its own clock, which also runs while a squelched source sends nothing.
	now, alarmAt, tonesAt, movedAt, speechAt time.Duration
	shownAt                                  time.Duration // when Recorder.SoFar last got it
}

// A phrase runs from one frame to another.
type phrase struct {
	first, last int
	isSpeech    bool
}

func (t *take) add(mono []float32) {
	t.samples = append(t.samples, t.resampler.Process(mono)...)
	for !t.over() && len(t.samples) >= (t.frames+1)*frameSamples {
		t.now += frameTime
		if t.formants.moves(t.samples[t.frames*frameSamples:][:frameSamples]) {
			t.addMove()
		}
		t.frames++
	}
}

func (t *take) addMove() {
	if len(t.phrases) == 0 || t.frames-t.phrases[len(t.phrases)-1].last > secondFrames {
		t.phrases = append(t.phrases, phrase{first: t.frames})
	}
	t.moves = append(slices.DeleteFunc(t.moves, func(frame int) bool { return t.frames-frame >= secondFrames }), t.frames)
	p := &t.phrases[len(t.phrases)-1]
	p.last, p.isSpeech, t.movedAt = t.frames, p.isSpeech || len(t.moves) >= leastMoves, t.now
	if p.isSpeech {
		t.spoken, t.speechAt = true, t.now
	}
}

func (t *take) over() bool {
	if t.now-t.alarmAt >= longest || t.now >= longestExtended {
		return true
	}
	mayBeStarting := t.movedAt > t.speechAt && t.now-t.movedAt < time.Second
	if t.now-t.speechAt < margin*frameTime+speechEnd || mayBeStarting {
		return false
	}
	// A further alarm brings further words.
	isAwaited := t.speechLength() < shortestAddress || t.speechAt < t.alarmAt+time.Second
	return !isAwaited || t.now-t.tonesAt >= speechDue
}

func (t *take) speechLength() (length time.Duration) {
	for _, p := range t.phrases {
		if p.isSpeech {
			length += time.Duration(p.last-p.first) * frameTime
		}
	}
	return length
}

// kept tells for each frame whether it belongs in the clip.
func (t *take) kept() []bool {
	kept := make([]bool, t.frames)
	for _, p := range t.phrases {
		for i := max(0, p.first-margin); p.isSpeech && i < min(p.last+margin, t.frames); i++ {
			kept[i] = true
		}
	}
	return kept
}

// speech returns what was said, at a level that can be heard.
func (t *take) speech() (samples []float32) {
	for i, isKept := range t.kept() {
		if isKept {
			samples = append(samples, t.samples[i*frameSamples:][:frameSamples]...)
		}
	}
	var level dsp.Level
	level.Add(samples, 1)
	dc, peak := float32(level.DC()), 0.0
	for _, x := range samples {
		peak = max(peak, math.Abs(float64(x-dc)))
	}
	for i, x := range samples {
		samples[i] = (x - dc) * float32(clipPeak/peak)
	}
	return samples
}
