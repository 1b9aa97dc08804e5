package bench

import (
	"slices"

	"fmsd/internal/lab/sim"
)

var zveiCurve = slices.Concat(steps(-12, -3, 1), steps(0, 12, 2))

var zveiPlots = []plot{
	{"zvei-sensitivity.svg", "Single ZVEI sequences received right, in white noise", ebN0Axis, []line{
		{"zvei-white", ours, "fmsd", "ours"},
		{"zvei-white", theirs, "multimon-ng", "theirs"},
	}},
}

func (b *Bench) zveiCases() []Case {
	noLoops := target{0}
	return append([]Case{
		{"zvei-white", ZVEI, sensitivity{title: "White noise", traffic: sequences, target: target{-4, -6}, curve: zveiCurve, half: true}.run},
		{"zvei-offpitch", ZVEI, sensitivity{title: "2 % off pitch, 10 ms off length", traffic: offPitch, target: target{2, -3}}.run},
		{"zvei-fm", ZVEI, sensitivity{title: "FM receiver (carrier to noise)", traffic: sequences, channel: discriminator}.run},
		{"zvei-signal", ZVEI, sensitivity{title: "Alarm with its signal", traffic: signals, alone: true}.run},
		{"zvei-zvei2", ZVEI, sensitivity{title: "ZVEI2", traffic: inToneSet(builtinCaller("ZVEI2"))}.run},
		{"zvei-ccir", ZVEI, sensitivity{title: "CCIR", traffic: inToneSet(builtinCaller("CCIR"))}.run},
		{"zvei-eea", ZVEI, sensitivity{title: "EEA", traffic: inToneSet(builtinCaller("EEA"))}.run},
		{"zvei-own", ZVEI, sensitivity{title: "Own tone set", traffic: inToneSet(ownToneSet), alone: true}.run},
		{"zvei-strong", ZVEI, strong{"Off pitch, share right at 6 to 60 dB", offPitch, white, []float64{6, 20, 60}, 0}.run},
		{"zvei-deemphasis", ZVEI, sensitivity{title: "Loudspeaker output", traffic: sequences, channel: whiteThen(loudspeaker...)}.run},
		{"zvei-hum", ZVEI, sensitivity{title: "Hum 12 dB louder", traffic: sequences, channel: whiteThen(hum)}.run},
		{"zvei-dc", ZVEI, sensitivity{title: "DC offset", traffic: sequences, channel: whiteThen(dcOffset)}.run},
		{"zvei-clipping", ZVEI, sensitivity{title: "Clipped to a quarter", traffic: sequences, channel: whiteThen(clipped)}.run},
		{"zvei-preemphasis", ZVEI, sensitivity{title: "Sent with pre-emphasis", traffic: sequences, channel: sentWith(sim.PreEmphasis)}.run},
		{"zvei-dull", ZVEI, sensitivity{title: "Sent with de-emphasis", traffic: sequences, channel: sentWith(sim.DeEmphasis)}.run},
		{"zvei-speech", ZVEI, sensitivity{title: "Under speech (signal to speech)", traffic: sequences, channel: underSpeech}.run},
		{"alarm-either", ZVEI, sensitivity{title: "Either of two copies", traffic: sequences, share: eitherCopy, alone: true}.run},
		{"alarm-both", ZVEI, sensitivity{title: "Two copies added up", traffic: alarms}.run},
		{"wrong-zvei-white", Wrong, wrongEvents{title: "Loops, -11 to -5 dB",
			traffic: sequences, channel: white, levels: steps(-11, -5, 1), points: 3, target: noLoops}.run},
		{"wrong-zvei-offpitch", Wrong, wrongEvents{title: "Loops off pitch, -8 to -4 dB",
			traffic: offPitch, channel: white, levels: steps(-8, -4, 2), points: 2, target: noLoops}.run},
		{"wrong-zvei-fm", Wrong, wrongEvents{title: "Loops, fading FM, -4 to 4 dB",
			traffic: sequences, channel: fm(sim.FM{FadingHz: 4}), levels: steps(-4, 4, 4), points: 1, target: noLoops, alone: true}.run},
		{"wrong-zvei-lost", Wrong, wrongEvents{title: "Loops with one tone lost (none can be right), -4.5 dB",
			traffic: damaged(sequences, lostTone), channel: white, levels: []float64{-4.5}, points: 100, alone: true, ofSent: true}.run},
		{"wrong-zvei-alarm", Wrong, wrongEvents{title: "Two copies, -12 to -8 dB",
			traffic: alarms, channel: white, levels: steps(-12, -8, 2), points: 2, target: noLoops, alone: true}.run},
		{"wrong-zvei-neighbours", Wrong, wrongEvents{title: "Loops one digit apart, -10 to -6 dB",
			traffic: neighbours, channel: white, levels: steps(-10, -6, 2), points: 2, target: noLoops, alone: true}.run},
		{"latency-zvei", Cost, latency{"Last tone to event, -4 and 20 dB", sequences, []float64{-4, 20}}.run},
	}, awkwardZVEICases()...)
}
