package check

import (
	"fmt"
	"math"

	"fmsd/internal/health"
	"fmsd/internal/input/receiver"
	"fmsd/internal/rtlsdr"
)

// judgeRadio says in words what the set-up view shows of a stick's channel.
func (c Checker) judgeRadio(r *health.Radio) {
	channel := rtlsdr.DescribeChannel(r.FrequencyHz)
	switch {
	case r.Transmissions > 0:
		c.say(OK, "signal", "%s: the last transmission was %.0f dB over the noise, and %+.1f kHz beside the channel", channel, r.LastSNRdB, float64(r.OffsetHz)/1000)
	case r.Carrier:
		c.say(Note, "signal", "%s: a carrier %.0f dB over the noise, with nothing on it", channel, r.SNRdB)
	default:
		c.say(Note, "signal", "%s: only noise; listen longer with --duration, and press a status in a vehicle meanwhile", channel)
	}
	origin := map[bool]string{true: "as set", false: "as found"}
	crystal := "the crystal's error will be found from the first transmission"
	if r.PPM != nil {
		crystal = fmt.Sprintf("the crystal is %+.0f ppm off, which is made up for", *r.PPM)
	}
	if r.GainDB == nil {
		c.say(OK, "stick", "%s", crystal)
	} else {
		c.say(OK, "stick", "gain %.1f dB, %s; %s", *r.GainDB, origin[r.GainIsSet], crystal)
	}
}

// judgeFM looks at a source that is an rtl_fm command.
func (c Checker) judgeFM(spec receiver.Spec) {
	fm, isFM := rtlsdr.ParseFM(spec.Audio.Command)
	if !isFM {
		return
	}
	if spec.Audio.Rate != 0 && spec.Audio.Rate != fm.RateHz {
		c.say(Note, "audio", "rtl_fm writes %d samples a second, so rate = %d is ignored: leave it out", fm.RateHz, spec.Audio.Rate)
	}
	if spec.Audio.Squelch && !fm.Squelched {
		c.say(Note, "audio", "rtl_fm has no squelch (-l), so squelch = true is ignored: leave it out")
	}
	if !fm.Filtered {
		c.say(Note, "audio", `rtl_fm decodes nothing once the next channel is 20 dB stronger: add "-F", "9"`)
	}
	if hz, err := rtlsdr.ParseFrequency(fmt.Sprint(fm.Hz)); err == nil {
		c.say(Note, "audio", "fmsd hears more by itself, and finds gain and frequency error: replace command by tune = %q", rtlsdr.ChannelName(hz))
	}
}

// judgeTuning stands in for the level of rtl_fm, which no knob changes. Its DC offset shows how far it is mistuned.
func (c Checker) judgeTuning(scope health.Scope, rateHz int) {
	if scope.Level == health.LevelMistuned {
		c.say(Fix, "signal", "a signal lies about %.0f kHz beside rtl_fm's frequency: correct it with -p, or use tune", math.Abs(scope.DCOffset)*float64(rateHz)/1000)
	}
}
