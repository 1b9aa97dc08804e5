// Package announce keeps what the dispatcher says after a listed loop. It only listens in: no alarm waits for it.
package announce

import (
	"slices"
	"sync"
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/resolve"
)

const (
	// inARow is the longest wait between the loops of one alarm: a siren signal and a breath.
	inARow = 10 * time.Second
	// maxTakes bounds the memory, at 7 MB each.
	maxTakes = 4
	idleStep = time.Second
	// soFarEvery is how much speech a crash can cost.
	soFarEvery = time.Second
)

// Format is that of a Clip.
var Format = audio.Format{RateHz: rateHz, Channels: 1}

// A Clip is one announcement.
type Clip struct {
	Alarms     []event.Event // one for each listed loop that it followed
	Samples    []float32
	After      time.Duration // from the first alarm until the clip was complete
	Incomplete bool          // the recording goes on
}

// A Recorder taps one source.
type Recorder struct {
	// Wanted is asked at each alarm, since the setting can change.
	Wanted func() bool
	// Name looks a loop up in the lists.
	Name func(event.Event) resolve.Name
	// Done must not block.
	Done func(Clip)
	// SoFar gets the clip as it grows, so that it can outlast a crash. It must not block, and may be nil.
	SoFar func(Clip)

	mu     sync.Mutex
	format audio.Format
	takes  []*take
	mono   []float32
	idle   *time.Timer // runs while a source with open takes sends nothing
}

// Samples takes whole frames.
func (r *Recorder) Samples(samples []float32, format audio.Format) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = nil
	if format != r.format {
		r.finish(func(*take) bool { return true })
		r.format = format
	}
	for _, t := range r.takes {
		r.mono = r.mono[:0]
		for i := t.channel; i < len(samples); i += format.Channels {
			r.mono = append(r.mono, samples[i])
		}
		t.add(r.mono)
	}
	r.finish((*take).over)
	r.showGrowth()
}

func (r *Recorder) showGrowth() {
	for _, t := range r.takes {
		if r.SoFar != nil && t.speechAt > t.shownAt && t.now-t.shownAt >= soFarEvery {
			t.shownAt = t.now
			r.SoFar(Clip{Alarms: slices.Clone(t.loops), Samples: t.speech(), After: t.now, Incomplete: true})
		}
	}
}

// Heard takes the events of the last samples.
func (r *Recorder) Heard(e event.Event) {
	if !e.KindInfo().Types.Has(event.Announcement) || !r.Wanted() {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if e.Type != event.Alarm || e.Repeat {
		for _, t := range r.takes {
			if t.channel == e.Channel && t.has(e.ID) {
				t.tonesAt = t.now
			}
		}
		return
	}
	name := r.Name(e)
	listed, covered := name.Source == resolve.SourceList, false
	r.finish(func(t *take) bool {
		if t.channel != e.Channel {
			return false
		}
		together := !t.spoken && t.now-t.tonesAt <= inARow
		ours, others := r.relation(t, name)
		// What follows another brigade's alarm is another brigade's address.
		mayBeOurs := listed && t.spoken && !others
		if !together && !ours && !mayBeOurs {
			return true
		}
		t.alarmAt, t.tonesAt = t.now, t.now
		if listed && (together || ours) {
			covered = true
			if !t.has(e.ID) {
				t.loops = append(t.loops, e)
			}
		}
		return false
	})
	if listed && !covered {
		r.begin(e)
	}
}

// relation tells what the lists say of a loop beside a take's. Without groups, they say neither.
func (r *Recorder) relation(t *take, loop resolve.Name) (ours, others bool) {
	for _, e := range t.loops {
		group := r.Name(e).Group
		ours = ours || e.ID == loop.ID || group != "" && group == loop.Group
		others = others || group != "" && loop.Group != ""
	}
	return ours, others && !ours
}

func (t *take) has(loop string) bool {
	return slices.ContainsFunc(t.loops, func(e event.Event) bool { return e.ID == loop })
}

func (r *Recorder) begin(alarm event.Event) {
	r.finish(func(t *take) bool { return len(r.takes) == maxTakes && t == r.takes[0] })
	if resampler, err := dsp.NewResampler(r.format.RateHz, rateHz); err == nil { // the pipeline has taken this rate already
		r.takes = append(r.takes, &take{channel: alarm.Channel, loops: []event.Event{alarm}, resampler: resampler})
	}
}

// Gap says that samples have stopped coming. Behind a squelch, that is how an announcement ends.
func (r *Recorder) Gap() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.idle != nil || len(r.takes) == 0 {
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(idleStep, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.idle != timer {
			return
		}
		for _, t := range r.takes {
			t.now += idleStep
		}
		r.finish((*take).over)
		r.showGrowth()
		if len(r.takes) > 0 {
			timer.Reset(idleStep)
		}
	})
	r.idle = timer
}

// Close ends the open takes.
func (r *Recorder) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finish(func(*take) bool { return true })
}

func (r *Recorder) finish(ends func(*take) bool) {
	var open []*take
	for _, t := range r.takes {
		if !ends(t) {
			open = append(open, t)
		} else if t.spoken {
			r.Done(Clip{Alarms: t.loops, Samples: t.speech(), After: t.now})
		}
	}
	r.takes = open
}
