package receiver

import (
	"errors"
	"time"

	"fmsd/internal/input/audio"
	"fmsd/internal/radio/demod"
)

// This file makes a Receiver an audio.Sink.

// Open starts a stream for a caller that brings the samples itself.
func (r *Receiver) Open(device string, format audio.Format, live bool) error {
	return r.open(audio.Opening{Name: device, Format: format, Live: live})
}

// Opened starts a stream, or takes it up again after a loss.
func (r *Receiver) Opened(o audio.Opening) {
	if err := r.open(o); err != nil {
		r.giveUp(err)
	}
}

func (r *Receiver) open(o audio.Opening) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	o.Live = o.Live && r.options.Pipeline.Start.IsZero()
	if err := r.stream.open(o); err != nil {
		return err
	}
	r.device, r.hasHeader, r.metered, r.doubt = o.Name, o.HasHeader, audio.Format{}, ""
	r.stream.rerated()
	return nil
}

// Samples takes whole frames.
func (r *Receiver) Samples(samples []float32) {
	r.pass(len(samples), func() { r.stream.take(samples) })
}

// Demodulated takes the audio of a stick's channel.
func (r *Receiver) Demodulated(heard demod.Audio) {
	r.pass(len(heard.Voice), func() { r.stream.decode(heard) })
}

// WantsPager reports whether POCSAG is listened for.
func (r *Receiver) WantsPager() bool { return len(r.settings().Bauds()) > 0 }

// Quiet lets frames pass in which a stick's channel had no carrier.
func (r *Receiver) Quiet(frames int) {
	r.pass(frames, func() {
		r.stream.skip(frames)
		for left := frames; left > 0 && r.options.Tap != nil; left -= len(silence) {
			r.options.Tap.Samples(silence[:min(left, len(silence))], r.stream.format)
		}
	})
}

var silence [4096]float32

// pass runs the step that takes so many samples, and then lets a recording wait for the outputs.
func (r *Receiver) pass(samples int, step func()) {
	r.locked(func() {
		if r.stream.pipeline != nil {
			r.signOfLife(r.stream.length(samples))
			r.silence = 0
			step()
		}
		if r.probeIsDone() {
			r.probed()
		}
	})
	if r.Working(); r.pace != nil && r.mayWait() {
		r.pace()
	}
}

// signOfLife notes that the source has been working, for this long at least.
func (r *Receiver) signOfLife(length time.Duration) {
	r.lastSign = r.stream.now()
	if !r.flowing {
		r.airTime.up(max(r.lastSign-length, r.airTime.downSince))
		r.flowing, r.lost = true, nil
		r.options.Changed()
	}
}

// Idle is told that the input is empty, and for how long it has been.
func (r *Receiver) Idle(silence time.Duration, squelched bool) (hurry bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream.squelched = squelched
	if squelched && silence >= squelchedPauseFrom {
		r.signOfLife(0)
		if r.meter != nil {
			r.meter.Pause(max(silence-r.silence, 0))
		}
		r.paused, r.silence = r.paused+max(silence-r.silence, 0), silence
	}
	hurry = r.stream.idle(silence)
	if r.probeIsDone() {
		r.probed()
	}
	return hurry || r.probed != nil
}

// Gap ends a stretch of samples, and emits what the decoders still hold.
func (r *Receiver) Gap() { r.locked(r.stream.interrupt) }

// Missed counts samples that the input knows to be lost.
func (r *Receiver) Missed(length time.Duration, isGap bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if isGap {
		r.stream.interrupt()
		r.overflows, r.overflowAt = r.overflows+1, r.listened()
	}
	r.missed(length, isGap)
}

// Doubt keeps a fault that holds until something is decoded.
func (r *Receiver) Doubt(cure string) {
	r.locked(func() { r.doubt = cure })
	r.options.Changed()
}

// Overflow marks a gap of unknown length.
func (r *Receiver) Overflow() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream.interrupt()
	r.airTime.down(r.lastSign)
	r.flowing, r.overflows, r.overflowAt = false, r.overflows+1, r.listened()
}

// Lost makes a fault of err until samples come again.
func (r *Receiver) Lost(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream.interrupt()
	r.airTime.down(r.lastSign)
	if r.lost == nil && r.stream.pipeline != nil {
		r.airTime.fail(r.stream.now(), err.Error())
	}
	r.flowing, r.lost, r.silence = false, err, 0
	if r.options.Changed(); r.probed != nil {
		r.probed()
	}
	// A slip in the name is not cured by waiting.
	if errors.Is(err, audio.ErrAmbiguous) && r.stream.pipeline == nil && !r.options.Patient {
		r.giveUp(err)
	}
}
