package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/level"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/input/stick"
	"fmsd/internal/mixer"
	"fmsd/internal/rtlsdr"
	"fmsd/internal/settings"
	"fmsd/resolve"
)

// A source gets this long on top of the time that it is listened to: to start, and for a rate that looks wrong to show what it is.
const patience = 15 * time.Second

// sample is what a few seconds of a source were like. It is the receiver's tap.
type sample struct {
	receiver.Spec
	receiver  *receiver.Receiver
	condition health.Source
	keeper    *level.Keeper
	mixer     *level.State // while it was heard
	err       error

	format audio.Format
	heard  time.Duration
	levels []dsp.Level
	events int
}

func (s *sample) Samples(samples []float32, format audio.Format) {
	s.format = format
	if s.keeper != nil {
		s.mixer = s.keeper.State()
	}
	if len(s.levels) != format.Channels {
		s.levels = make([]dsp.Level, format.Channels)
	}
	for i := range min(len(s.levels), len(samples)) {
		s.levels[i].Add(samples[i:], len(s.levels))
	}
	s.heard += time.Duration(len(samples)/format.Channels) * time.Second / time.Duration(format.RateHz)
}

func (s *sample) Heard(event.Event) { s.events++ }
func (s *sample) Gap()              {}

// storedCards has a card set as the daemon would set it, and stores nothing.
type storedCards struct{ all *[]mixer.Setting }

func (s storedCards) Cards() *[]mixer.Setting                { return s.all }
func (storedCards) RememberCard(mixer.Setting, string) error { return nil }

// Audio listens to the sources for a while, all at once as the daemon would. Without one it only says so.
func (c Checker) Audio(ctx context.Context, length time.Duration, hasSource bool) {
	if !hasSource {
		c.say(Note, "audio", `there is no source to listen to: give --device with a name from "fmsd devices", or --tune with a channel`)
		return
	}
	samples := c.listen(ctx, length)
	for _, s := range samples {
		about := c
		if len(samples) > 1 {
			about.Show = func(f Finding) {
				f.Text = fmt.Sprintf("source %q: %s", s.Label(), f.Text)
				c.Show(f)
			}
		}
		about.judgeSettings(s.Spec)
		about.judgeSample(s)
	}
}

func (c Checker) listen(ctx context.Context, length time.Duration) (samples []*sample) {
	ctx, done := context.WithTimeout(ctx, length+patience)
	defer done()
	stored, _ := settings.Read(c.DataDir) // Settings has said so
	cards := storedCards{new(stored.Mixers())}
	var all []receiver.Options
	for _, spec := range receiver.Plan(c.Config) {
		s := &sample{Spec: spec}
		samples = append(samples, s)
		all = append(all, receiver.Options{
			Spec: spec, Pipeline: pipeline.Options{Decode: c.Config.Decode}, Emit: func(event.Event) {}, Tap: s,
			Memory: &stick.Memory{Dir: c.DataDir, ReadOnly: true}, Cards: cards, Logger: c.Logger,
		})
	}
	group := receiver.NewGroup(all)
	for _, s := range samples {
		s.keeper = group.Level(s.Label())
	}
	receivers, failures := group.Probe(ctx, length)
	for i, s := range samples {
		s.receiver, s.err, s.condition = receivers[i], failures[i], receivers[i].Condition()
	}
	return samples
}

func (c Checker) judgeSettings(spec receiver.Spec) {
	c.judgeFM(spec)
	if decode := spec.Decode(c.Config.Decode); decode.POCSAG.OnlyListed {
		if names, err := resolve.New(c.Config.Resolve.Options()); err == nil { // or Lists has said so
			if err := receiver.CheckRICs(decode, names); err != nil {
				c.say(Fix, "lists", "%v", err)
			}
		}
	}
}

func (c Checker) judgeSample(s *sample) {
	name := s.condition.Device + s.Audio.Input
	switch {
	case s.err != nil:
		c.say(Fix, "audio", "%v", s.err)
		return
	case s.heard == 0 && s.receiver.Squelched():
		c.say(Note, "audio", "%s runs, and its squelch stayed closed: leave the squelch out to have the level checked", name)
		return
	case s.heard == 0:
		c.say(Fix, "audio", "no samples came: check the source, and switch any squelch off")
		return
	}
	if s.condition.Radio == nil {
		name = fmt.Sprintf("%s, %v", name, s.format)
	}
	c.say(OK, "audio", "%s: %.1f s heard, %d transmissions decoded", name, s.heard.Seconds(), s.events)
	for _, f := range s.condition.Faults {
		if levelsSayMore := f.Code == health.FaultSilent || f.Code == health.FaultClipping; !levelsSayMore || s.condition.Radio != nil {
			c.say(Fix, "audio", "%s", f.Message)
		}
	}
	for _, f := range s.condition.Hints {
		c.say(Note, "audio", "%s", f.Message)
	}
	if s.condition.Radio != nil {
		c.judgeRadio(s.condition.Radio)
	} else {
		c.judgeMixer(s.mixer)
		c.judgeLevels(s)
	}
	c.judgeReception(s.condition)
}

func (c Checker) judgeMixer(state *level.State) {
	switch {
	case state == nil:
	case state.Fault != "":
		c.say(Fix, "level", "%s", state.Fault)
	case state.Volume == nil:
		c.say(Note, "level", "the card has no capture volume, so the receiver's volume sets the level")
	default:
		c.say(OK, "level", "%v", state.Volume.Value)
	}
}

// levelAdvice has a verdict and the words for each of health's levels.
var levelAdvice = map[string][2]string{
	health.LevelGood:     {OK, "good"},
	health.LevelClipping: {Fix, "clipping: turn down the receiver's volume, or the capture level in the browser, under /setup"},
	health.LevelLoud:     {Note, "nearly clipping: turn it down a little"},
	health.LevelQuiet:    {Note, "too quiet, unless the squelch is closed: check the cable, and have the level found in the browser, under /setup, or turn the volume up until open noise is at about -18 dBFS"},
	health.LevelSilent:   {Fix, "silent: open the squelch for this check, and look at the cable, and at the capture level in the browser, under /setup"},
	health.LevelHum:      {Fix, "mostly hum: check the cable and its ground, or put a 1:1 transformer in the line"},
	health.LevelDC:       {Note, "a large DC offset: put a capacitor in the line, or tune the receiver to the middle of the channel"},
	health.LevelMistuned: {Note, "a large DC offset: tune the receiver to the middle of the channel"},
}

func (c Checker) judgeLevels(s *sample) {
	scopes := s.receiver.Scope()
	for i := range scopes {
		scopes[i].Level = meter.JudgeWhole(&s.levels[i], scopes[i].Level)
	}
	isFaint := func(scope health.Scope) bool {
		return scope.Level == health.LevelQuiet || scope.Level == health.LevelSilent
	}
	anyInUse := slices.ContainsFunc(scopes, func(scope health.Scope) bool { return !isFaint(scope) })
	_, isFM := rtlsdr.ParseFM(s.Audio.Command)
	for i, scope := range scopes {
		advice := levelAdvice[scope.Level]
		if isFaint(scope) && anyInUse {
			advice = [2]string{Note, "unused, which is fine with one receiver"}
		}
		if isFM && advice[0] != Fix {
			c.judgeTuning(scope, s.format.RateHz)
		} else {
			c.say(advice[0], "level", "channel %d: %.0f dBFS, peaks at %.0f: %s", i, s.levels[i].RMSdB(), s.levels[i].PeakDB(), advice[1])
		}
	}
}

// judgeReception gives the verdict of the pages and the health report. A fault has had its own line.
func (c Checker) judgeReception(source health.Source) {
	switch v := source.Verdict(); {
	case v.Grade == health.GradeGood:
		c.say(OK, "verdict", "reception is good")
	case len(source.Faults) > 0 && v.Cause != health.CauseNothingYet && v.Cause != health.CauseWeak:
		c.say(Fix, "verdict", "reception: %s, for the reason above", v.Grade)
	default:
		c.say(Note, "verdict", "reception: %s; %s", v.Grade, v.Message)
	}
}
