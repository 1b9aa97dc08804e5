package receiver

import (
	"errors"
	"math"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/health"
	"fmsd/internal/input/pipeline"
	"fmsd/resolve"
)

const (
	// overflowShown is how much audio must pass before an overflow stops being a fault.
	overflowShown = time.Minute
	// An unsteady source's outages are part of that one fault, until one has lasted this long.
	longOutage = 30 * time.Second
)

// Report is the health report's part for a receiver that runs alone.
func (r *Receiver) Report(report *health.Report) { report.AddSources(r.Condition()) }

// Condition returns how the source is doing.
func (r *Receiver) Condition() health.Source {
	r.mu.Lock()
	defer r.mu.Unlock()
	now, decode := r.stream.now(), r.settings()
	if decode.POCSAG.OnlyListed && r.stream.pipeline != nil {
		// The calls of others show that the channel is heard.
		if unlisted := r.stream.pipeline.Unlisted(); unlisted != r.unlisted {
			r.unlisted, r.telegramAt, r.doubt = unlisted, r.listened(), ""
		}
	}
	s := health.Source{
		Name: r.options.Label(), Modes: decode.Modes, Device: r.device, RateHz: r.stream.format.RateHz,
		Strengths: r.strengths, Overflows: r.overflows, AirTimeLost: r.airTime.share(now),
	}
	for _, refused := range r.refusals {
		s.Refusals = append(s.Refusals, health.AgedRefusal{Refusal: refused.Refusal, AgeSeconds: math.Round((now - refused.at).Seconds())})
	}
	if r.channel != nil {
		r.channel.Report(&s)
	}
	unsteady := r.airTime.isUnsteady(now)
	if r.lost == nil {
		r.reportAudio(&s)
	} else {
		var nothing dsp.Level
		s.Faults, s.Hints = nil, nil
		s.Audio, s.LevelDBFS, s.PeakDBFS = health.Lost, nothing.RMSdB(), nothing.PeakDB()
		if !unsteady || now-r.airTime.downSince >= longOutage {
			s.AddFault(health.FaultAudioLost, "%v", r.lost)
		}
	}
	if unsteady {
		s.AddFault(health.FaultUnsteady, "the source keeps failing, and about %.0f %% of the air time was lost lately; the last time: %s",
			roughPercent(s.AirTimeLost), r.airTime.cause)
	}
	if names := r.stream.options.Names; names != nil {
		if err := CheckRICs(decode, names()); err != nil {
			s.AddFault(health.FaultNoRICs, "%v", err)
		}
	}
	if r.stream.pipeline != nil {
		s.TextRICOffers = r.stream.pipeline.TextRICOffers()
	}
	if len(s.TextRICOffers) > 0 {
		s.AddHint(health.HintTextRIC, "a listed RIC was called without text, and a text to %s followed: if that is the network's text RIC, "+
			"name it in the settings under Express-Alarm, or in decode.pocsag.text_rics", s.TextRICOffers[0].RIC)
	}
	return s
}

func (r *Receiver) reportAudio(s *health.Source) {
	if r.meter != nil {
		r.meter.Report(s)
	}
	if r.level != nil {
		r.level.Report(s)
	}
	if r.doubt != "" {
		s.AddFault(health.FaultUntuned, "%s", r.doubt)
	}
	r.stream.reportRate(s, rateCure(r.hasHeader, "set rate = %d"))
	now, quietAfter := r.listened(), r.options.Audio.QuietAfter.Duration
	if r.overflows > 0 && now-r.overflowAt < overflowShown {
		s.AddFault(health.FaultOverflow, "samples were lost on their way: stop other programs, and check the plug and the power supply")
	}
	s.Quiet = quietAfter > 0 && now-r.telegramAt >= quietAfter
	if s.Quiet {
		s.AddFault(health.FaultQuiet, "nothing was decoded for %v: check antenna and frequency, or raise quiet_after", quietAfter)
	}
	onlyFaintNoise := r.meter != nil && r.meter.Faint() && !r.anyTelegram
	noSquelch := !r.stream.squelched && !r.options.Audio.Squelch
	if s.Audio == health.OK && onlyFaintNoise && noSquelch {
		s.AddHint(health.HintFaint, "there has been nothing but faint noise: unless the squelch is closed, check the cable and turn up the volume")
	}
}

// roughPercent keeps a message from changing at every look.
func roughPercent(share float64) float64 {
	if share < 0.1 {
		return math.Ceil(100 * share)
	}
	return 10 * math.Round(10*share)
}

// CheckRICs finds the setting under which every pager alarm would be dropped.
func CheckRICs(decode config.Decode, names *resolve.Resolver) error {
	if decode.POCSAG.OnlyListed && len(decode.Bauds()) > 0 && len(names.RICs()) == 0 {
		return errors.New("only listed RICs are kept, and no list has one, so every pager alarm is dropped: list yours, or switch decode.pocsag.only_listed off")
	}
	return nil
}

// Squelched reports whether the source was last seen to wait behind a squelch.
func (r *Receiver) Squelched() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stream.squelched
}

// Scope returns each channel's level and spectrum, or nothing without audio.
func (r *Receiver) Scope() []health.Scope {
	r.mu.Lock()
	if r.lost != nil || r.stream.pipeline == nil {
		r.mu.Unlock()
		return nil
	}
	finish := r.channel.Scope
	if r.meter != nil {
		finish = r.meter.Scope()
	}
	r.mu.Unlock()
	scopes := finish()
	for i, scope := range scopes {
		if isCard := len(r.options.Audio.Command) == 0 && r.options.Audio.Input == ""; scope.Level == health.LevelDC && !isCard {
			scopes[i].Level = health.LevelMistuned
		}
	}
	return scopes
}

// Counts returns how much audio was decoded, and the candidates that were dropped.
func (r *Receiver) Counts() (time.Duration, map[pipeline.Rejection]uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stream.pipeline == nil {
		return 0, nil
	}
	return r.stream.pipeline.Position(), r.stream.pipeline.Rejections()
}
