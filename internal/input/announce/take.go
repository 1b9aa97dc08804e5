package announce

import (
	"math"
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

	// A status with its acknowledgements passes for speech for about a second. An announcement does so for longer.
	leastRun, runDecay = 32, 0.99
	// Around each frame that ends a second of speech, this many are kept. The rest is squelch noise or tones.
	keepBefore, keepAfter = windowFrames + 15, 10

	clipPeak = 0.9
)

// A take is the recording that one alarm has started.
type take struct {
	channel int
	loops   []event.Event // the alarms that it is the announcement of

	resampler *dsp.Resampler
	detector  speechDetector
	samples   []float32
	speaking  []bool  // for each frame
	run       float64 // of speaking frames, fading
	spoken    bool

	// On its own clock, which also runs while a squelched source sends nothing.
	now, alarmAt, tonesAt, speechAt time.Duration
}

func (t *take) add(mono []float32) {
	t.samples = append(t.samples, t.resampler.Process(mono)...)
	for !t.over() && len(t.samples) >= (len(t.speaking)+1)*frameSamples {
		speaking := t.detector.speaking(t.samples[len(t.speaking)*frameSamples:][:frameSamples])
		t.speaking, t.now = append(t.speaking, speaking), t.now+frameTime
		if t.run *= runDecay; speaking {
			t.run++
			t.speechAt, t.spoken = t.now, t.spoken || t.run >= leastRun
		}
	}
}

func (t *take) over() bool {
	if t.now-t.alarmAt >= longest || t.now >= longestExtended {
		return true
	}
	awaited := !t.spoken || t.speechAt < t.alarmAt+time.Second // a further alarm brings further words
	return t.now-t.speechAt >= speechEnd && (!awaited || t.now-t.tonesAt >= speechDue)
}

// speech returns what was said, at a level that can be heard, or nil if nothing was.
func (t *take) speech() (kept []float32) {
	if !t.spoken {
		return nil
	}
	next := 0
	for i, speaking := range t.speaking {
		if to := min(i+keepAfter, len(t.speaking)); speaking {
			kept, next = append(kept, t.samples[max(next, i-keepBefore)*frameSamples:to*frameSamples]...), to
		}
	}
	var level dsp.Level
	level.Add(kept, 1)
	dc, peak := float32(level.DC()), 0.0
	for _, x := range kept {
		peak = max(peak, math.Abs(float64(x-dc)))
	}
	for i, x := range kept {
		kept[i] = (x - dc) * float32(clipPeak/peak)
	}
	return kept
}
