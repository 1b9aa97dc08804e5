package receiver

import (
	"fmt"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/arrival"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/radio/demod"
)

const (
	// After a pause of this length the decoders give up what they hold. Senders that work in bursts pause for less.
	pauseFrom          = 2 * time.Second
	squelchedPauseFrom = time.Second
	// A doubt about a gap holds samples back for this long at most, and no more than twice what a full pipe holds.
	maxDoubt = time.Second
	maxHeld  = 1 << 20
)

// pipeLimits are for a writer on this machine.
var pipeLimits = arrival.Limits{GapFrom: 300 * time.Millisecond, CatchUp: 150 * time.Millisecond, MayLead: true}

// A stream feeds the pipeline, and finds what only arrival times tell of a live source: its gaps and its true rate.
type stream struct {
	options pipeline.Options
	now     func() time.Duration

	decoded func(samples []float32, events []event.Event)
	flushed func(events []event.Event)
	missed  func(length time.Duration, isGap bool)
	rerated func() // the rate in force, or what is known of it, has changed

	pipeline       *pipeline.Pipeline
	stated, format audio.Format // format: as it is decoded
	squelched      bool
	unflushed      bool // time has passed since the last gap
	unended        bool // the decoders hold samples

	arrivals arrival.Watch
	held     []float32 // while it is in doubt whether a gap lies before them

	gauge    rateGauge
	evidence rateEvidence
}

// rateEvidence is what speaks for and against the rate in force.
type rateEvidence struct {
	measured bool // the clock bears it out
	heard    bool // anything was decoded at it
	proven   bool // and had check bits
	oddHz    int  // the measured rate, where it is another that cannot be followed
	likelyHz int  // at which a refused sequence of tones would have been a loop
}

// open starts the stream, or takes it up again after a loss.
func (s *stream) open(o audio.Opening) error {
	format, live := o.Format, o.Live
	s.interrupt()
	if format != s.stated {
		s.stated, s.format = format, format
	}
	s.evidence = rateEvidence{}
	if s.pipeline != nil {
		return s.pipeline.SetFormat(s.format.RateHz, s.format.Channels)
	}
	options := s.options
	options.RateHz, options.Channels, options.Live = format.RateHz, format.Channels, live
	options.Refused = func(r health.Refusal) {
		if s.options.Refused != nil {
			s.options.Refused(r)
		}
		if r.LikelyRateHz != 0 {
			s.evidence.likelyHz = r.LikelyRateHz
			s.rerated()
		}
	}
	p, err := pipeline.New(options)
	if err == nil {
		s.pipeline, s.options.Live = p, live
	}
	return err
}

// take takes whole frames.
func (s *stream) take(samples []float32) {
	if !s.options.Live {
		s.decode(demod.Audio{Voice: samples})
		return
	}
	now, frames, wasInDoubt := s.now(), len(samples)/s.format.Channels, s.arrivals.InDoubt()
	if lost := s.arrivals.Note(now, s.length(len(samples))); lost > 0 && !s.squelched {
		s.missed(lost, false)
	}
	switch {
	case s.arrivals.InDoubt() && (len(s.held) > 0 || !wasInDoubt && s.unflushed): // after a flush there is nothing to keep apart
		s.held = append(s.held, samples...)
		if s.arrivals.DoubtLength() > maxDoubt || len(s.held) > maxHeld {
			s.idle(pipeLimits.CatchUp)
		}
	case len(s.held) > 0:
		s.held = append(s.held, samples...)
		s.release()
	default:
		s.decode(demod.Audio{Voice: samples})
	}
	if s.gauge.note(now, frames) && !s.arrivals.InDoubt() {
		s.judgeRate()
	}
}

func (s *stream) length(samples int) time.Duration {
	return time.Duration(samples/s.format.Channels) * time.Second / time.Duration(s.format.RateHz)
}

// idle is told that the source is empty, and for how long it has been. It reports whether the next samples are urgent.
func (s *stream) idle(silence time.Duration) (hurry bool) {
	if !s.options.Live || s.pipeline == nil {
		return true
	}
	if gap := s.arrivals.Empty(silence); gap > 0 {
		if len(s.held) > 0 {
			s.flush(s.squelched)
			s.release()
		}
		if s.gauge.restart(); !s.squelched {
			s.missed(gap, true)
		}
	}
	if silence >= pauseFrom || s.squelched && silence >= squelchedPauseFrom {
		s.flush(s.squelched)
	}
	return s.arrivals.InDoubt() || s.pipeline.Busy()
}

// interrupt ends a stretch of samples at a gap that the source has announced.
func (s *stream) interrupt() {
	s.idle(pipeLimits.CatchUp) // which settles any doubt
	s.flush(false)
	s.arrivals.Restart()
	s.gauge.restart()
}

func (s *stream) flush(isPause bool) {
	end := (*pipeline.Pipeline).Gap
	if isPause { // nothing was missed, so a text may still follow its alarm
		end = (*pipeline.Pipeline).Pause
	}
	if s.unflushed {
		s.unflushed, s.unended = false, false
		s.flushed(s.weigh(end(s.pipeline)))
	}
}

func (s *stream) release() {
	if len(s.held) > 0 {
		s.pipeline.HeldBack(s.now() - s.arrivals.Last())
		s.decode(demod.Audio{Voice: s.held})
		s.held = nil
	}
}

func (s *stream) decode(heard demod.Audio) {
	s.unflushed, s.unended = true, true
	s.decoded(heard.Voice, s.weigh(s.pipeline.ProcessDemodulated(heard)))
}

// skip ends a transmission, and lets frames pass in which nothing was sent.
func (s *stream) skip(frames int) {
	if s.unended {
		s.unended = false
		s.decoded(nil, s.weigh(s.pipeline.Flush()))
	}
	s.unflushed = true
	s.pipeline.Skip(frames)
}

func (s *stream) weigh(events []event.Event) []event.Event {
	for _, e := range events {
		s.evidence.heard, s.evidence.likelyHz = true, 0
		s.evidence.proven = s.evidence.proven || e.Kind != event.ZVEI
	}
	return events
}

// judgeRate follows the measured rate, unless what was decoded shows the present one to be right.
func (s *stream) judgeRate() {
	measuredHz, rateHz := s.gauge.verdict(s.format.RateHz, s.stated.RateHz)
	pace, isFinal, before := measuredHz/float64(s.format.RateHz), s.gauge.isFull(), s.evidence
	// Tones can pass for a loop at a rate that is a little off, but not at one that is far off.
	isRight := s.evidence.proven || s.evidence.heard && pace > oddPace
	switch {
	case rateHz == s.format.RateHz:
		s.evidence.measured, s.evidence.oddHz = true, 0
	case rateHz != 0 && !isRight:
		s.interrupt()
		if s.pipeline.SetFormat(rateHz, s.format.Channels) == nil {
			s.format.RateHz, s.evidence = rateHz, rateEvidence{measured: true}
			s.pipeline.Retime()
			s.rerated()
			return
		}
	case isFinal:
		s.evidence.measured, s.evidence.oddHz = false, 0
		if pace < 1-2*rateTolerance || pace > 1+2*rateTolerance && pace < maxLivePace && !isRight {
			s.evidence.oddHz = roundHz(measuredHz)
		}
	}
	if isFinal {
		s.gauge.restart()
	}
	if s.evidence != before {
		s.rerated()
	}
}

// measuring reports whether the rate looks wrong so far, with no verdict yet.
func (s *stream) measuring() bool {
	pace := measure(s.gauge.points) / float64(s.format.RateHz)
	paceIsOdd := pace < maxLivePace && !within(rateTolerance, pace, 1)
	undecided := !s.evidence.measured && s.evidence.oddHz == 0
	return s.gauge.span() > pipeLimits.GapFrom && paceIsOdd && undecided
}

// reportRate adds what is wrong with the rate. setting is the cure, with a %d for the right one.
func (s *stream) reportRate(source *health.Source, setting string) {
	e := s.evidence
	if s.format != s.stated {
		source.AddFault(health.FaultRateFollowed, "the audio comes at %d samples a second, not %d, and is now decoded at that rate: %s",
			s.format.RateHz, s.stated.RateHz, fmt.Sprintf(setting, s.format.RateHz))
	}
	switch about := (e.oddHz + 500) / 1000 * 1000; {
	case e.oddHz != 0 && e.proven:
		source.AddFault(health.FaultOverflow, "only about %d of %d samples a second arrive: stop other programs, and check the power supply", about, s.format.RateHz)
	case e.oddHz != 0:
		source.AddFault(health.FaultRate, "the audio comes at about %d samples a second, not %d: set rate and channels to what is written (rtl_fm: -s)", about, s.format.RateHz)
	case e.likelyHz != 0 && (e.measured || e.proven):
		source.AddHint(health.FaultRate, "tones were refused that would be a loop at %d samples a second, though %d seems right: check the sender's tone set", e.likelyHz, s.format.RateHz)
	case e.likelyHz != 0:
		source.AddFault(health.FaultRate, "tones were refused that would be a loop at %d samples a second, not %d: if that is the audio's rate, %s",
			e.likelyHz, s.format.RateHz, fmt.Sprintf(setting, e.likelyHz))
	}
}
