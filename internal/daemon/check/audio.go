package check

import (
	"context"
	"errors"
	"io"
	"math"
	"time"

	"fmsd/config"
	"fmsd/dsp"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/meter"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
)

const (
	// A source gets this long to start, on top of the time that it is listened to.
	startPatience = 10 * time.Second

	quietDB       = -45  // decodes, but wastes the card's range
	rateTolerance = 0.25 // a few seconds are too short to be stricter
	largeDC       = 0.3
)

// sample is what a few seconds of a source were like.
type sample struct {
	name      string
	format    audio.Format
	levels    []dsp.Level
	meter     *meter.Meter
	pipeline  *pipeline.Pipeline
	events    int
	overflows int
	rate      receiver.RateGauge
	err       error
}

// Audio listens to the source for a while. Without one it only says so.
func (c Checker) Audio(ctx context.Context, length time.Duration, hasSource bool) {
	if !hasSource {
		c.say(Note, "audio", `there is no source to listen to: give --device with a name from "fmsd devices"`)
		return
	}
	s := c.listen(ctx, length)
	switch {
	case s.err != nil:
		c.say(Fix, "audio", "%v", s.err)
		return
	case s.pipeline == nil || s.pipeline.Position() == 0:
		c.say(Fix, "audio", "no samples came: check the source, and run rtl_fm without a squelch")
		return
	}
	s.events += len(s.pipeline.Flush())
	c.say(OK, "audio", "%s, %v: %.1f s heard, %d transmissions decoded", s.name, s.format, s.pipeline.Position().Seconds(), s.events)
	if err := s.rate.Check(rateTolerance); err != nil && len(c.Config.Audio.Command) > 0 {
		c.say(Fix, "audio", "%v", err)
	}
	if s.overflows > 0 {
		c.say(Fix, "audio", "samples were lost %d times: stop other programs, and check the power supply", s.overflows)
	}
	loudest, scopes := math.Inf(-1), s.meter.Scope()()
	for _, level := range s.levels {
		loudest = max(loudest, level.RMSdB())
	}
	for i, level := range s.levels {
		verdict, advice := judgeLevel(&level, scopes[i].Clipping, loudest)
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
		return Note, "too quiet, unless the squelch is closed: with it open, turn the level up to about -15 dBFS"
	case math.Abs(level.DC()) > largeDC:
		return Note, "a large DC offset: put a capacitor in the line, or tune the receiver to the middle of the channel"
	default:
		return OK, "good"
	}
}

func (c Checker) listen(ctx context.Context, length time.Duration) *sample {
	ctx, done := context.WithTimeout(ctx, length+startPatience)
	defer done()
	s := &sample{}
	sink := audio.Sink{
		Opened: func(name string, format audio.Format) {
			s.name, s.format, s.levels = name, format, make([]dsp.Level, format.Channels)
			s.rate.RateHz, s.meter = format.RateHz, meter.New(format.RateHz, format.Channels, 0)
			if s.pipeline, s.err = pipeline.New(pipeline.Options{RateHz: format.RateHz, Channels: format.Channels, Decode: c.Config.Decode}); s.err != nil {
				done()
			}
		},
		Samples: func(samples []float32) {
			if ctx.Err() != nil || len(samples) == 0 {
				return
			}
			s.meter.Add(samples)
			for i := range s.levels {
				s.levels[i].Add(samples[i:], len(s.levels))
			}
			s.events += len(s.pipeline.Process(samples))
			s.rate.Note(s.pipeline.Position())
			if s.pipeline.Position() >= length {
				done()
			}
		},
		Overflow: func() { s.overflows++ },
		Lost: func(err error) {
			if ctx.Err() == nil {
				s.err = err
			}
			done()
		},
	}
	if c.Config.Audio.Input == "" {
		audio.Supervise(ctx, receiver.Source(c.Config.Audio), sink, c.Logger)
	} else if err := play(ctx, c.Config.Audio, sink); err != nil && !errors.Is(err, io.EOF) {
		sink.Lost(err)
	}
	return s
}

func play(ctx context.Context, source config.Audio, sink audio.Sink) error {
	file, err := audio.Open(ctx, source.Input, receiver.RawFormat(source))
	if err != nil {
		return err
	}
	defer file.Close()
	sink.Opened(source.Input, file.Format())
	for buffer := make([]float32, 1024*file.Format().Channels); ctx.Err() == nil; {
		n, err := file.Read(buffer)
		if err != nil {
			return err
		}
		sink.Samples(buffer[:n])
	}
	return nil
}
