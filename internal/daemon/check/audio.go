package check

import (
	"context"
	"fmt"
	"math"
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/input/stick"
	"fmsd/internal/rtlsdr"
	"fmsd/resolve"
)

const (
	// A source gets this long on top of the time that it is listened to: to start, and for a rate that looks wrong to show what it is.
	patience = 15 * time.Second

	quietDB = -45 // decodes, but wastes the card's range
	largeDC = 0.3
)

// sample is what a few seconds of a source were like. It is the receiver's tap.
type sample struct {
	receiver.Spec
	receiver  *receiver.Receiver
	condition health.Source
	err       error

	format audio.Format
	heard  time.Duration
	levels []dsp.Level
	events int
}

func (s *sample) Samples(samples []float32, format audio.Format) {
	if s.format = format; len(s.levels) != format.Channels {
		s.levels = make([]dsp.Level, format.Channels)
	}
	for i := range min(len(s.levels), len(samples)) {
		s.levels[i].Add(samples[i:], len(s.levels))
	}
	s.heard += time.Duration(len(samples)/format.Channels) * time.Second / time.Duration(format.RateHz)
}

func (s *sample) Heard(event.Event) { s.events++ }
func (s *sample) Gap()              {}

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
	var all []receiver.Options
	for _, spec := range receiver.Plan(c.Config) {
		s := &sample{Spec: spec}
		samples = append(samples, s)
		all = append(all, receiver.Options{
			Spec: spec, Pipeline: pipeline.Options{Decode: c.Config.Decode}, Emit: func(event.Event) {}, Tap: s,
			Memory: &stick.Memory{Dir: c.DataDir, ReadOnly: true}, Logger: c.Logger,
		})
	}
	receivers, failures := receiver.NewGroup(all).Probe(ctx, length)
	for i, s := range samples {
		s.receiver, s.err, s.condition = receivers[i], failures[i], receivers[i].Condition()
	}
	return samples
}

func (c Checker) judgeSettings(spec receiver.Spec) {
	if fm, ok := rtlsdr.ParseFM(spec.Audio.Command); ok && spec.Audio.Rate != 0 && spec.Audio.Rate != fm.RateHz {
		c.say(Note, "audio", "rtl_fm writes %d samples a second, so rate = %d is ignored: leave it out", fm.RateHz, spec.Audio.Rate)
	}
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
	c.say(OK, "audio", "%s, %v: %.1f s heard, %d transmissions decoded", name, s.format, s.heard.Seconds(), s.events)
	for _, f := range s.condition.Faults {
		if f.Code != health.FaultSilent && f.Code != health.FaultClipping { // the levels below say more
			c.say(Fix, "audio", "%s", f.Message)
		}
	}
	for _, f := range s.condition.Hints {
		c.say(Note, "audio", "%s", f.Message)
	}
	loudest, scopes := math.Inf(-1), s.receiver.Scope()
	for _, level := range s.levels {
		loudest = max(loudest, level.RMSdB())
	}
	for i, level := range s.levels {
		verdict, advice := judgeLevel(&level, i < len(scopes) && scopes[i].Clipping, loudest)
		c.say(verdict, "level", "channel %d: %.0f dBFS, peaks at %.0f: %s", i, level.RMSdB(), level.PeakDB(), advice)
	}
}

func judgeLevel(level *dsp.Level, clipping bool, loudest float64) (verdict, advice string) {
	switch {
	case clipping:
		return Fix, "clipping: turn down the receiver's volume, or the capture level in alsamixer"
	case level.RMSdB() < quietDB && loudest >= quietDB:
		return Note, "unused, which is fine with one receiver"
	case level.RMSdB() < meter.DeadDB:
		return Fix, "silent: open the squelch for this check, look at the cable, and unmute capture in alsamixer"
	case level.RMSdB() < quietDB:
		return Note, "too quiet, unless the squelch is closed: check the cable, and turn the volume up until open noise is at about -15 dBFS"
	case math.Abs(level.DC()) > largeDC:
		return Note, "a large DC offset: put a capacitor in the line, or tune the receiver to the middle of the channel"
	default:
		return OK, "good"
	}
}
