package bench

import (
	"math"
	"slices"
	"strings"

	"fmsd/internal/lab/sim"
)

var (
	discriminator = fm(sim.FM{})
	loudspeaker   = []effect{sim.DeEmphasis, sim.VoiceBand}

	fmsCurve  = slices.Concat(steps(-2, 8, 1), steps(10, 24, 2))
	zveiCurve = slices.Concat(steps(-12, -3, 1), steps(0, 12, 2))

	// eitherCopy is the share at which one of two copies, each heard on its
	// own, is right nine times in ten.
	eitherCopy = 1 - math.Sqrt(0.1)
)

// Cases lists the experiments that this run can do, in the order of the report.
func (b *Bench) Cases() []Case {
	return slices.Concat(b.fmsCases(), zveiCases(), impairmentCases(), combiningCases(), wrongCases(), awkwardCases(), b.falseCases(), costCases())
}

func (b *Bench) fmsCases() []Case {
	cases := []Case{
		{"fms-white", FMS, sensitivity{title: "White noise", traffic: telegrams, target: target{5.5, 4.2}, curve: fmsCurve}.run},
		{"fms-deemphasis", FMS, sensitivity{title: "The same, then de-emphasis and a 300-3000 Hz filter",
			traffic: telegrams, channel: whiteThen(loudspeaker...), target: target{7, 5}}.run},
		{"fms-dispatcher", FMS, sensitivity{title: "8 preamble ones, the clock 0.3 % fast or slow",
			traffic: dispatchers, target: target{7, 5}}.run},
		{"fms-fm", FMS, sensitivity{title: "FM receiver (carrier to noise)",
			traffic: telegrams, channel: discriminator, target: target{5, 3.5}, curve: steps(-1, 16, 1)}.run},
	}
	if b.Recordings != "" {
		cases = append(cases, Case{"fms-offair", FMS, sensitivity{title: "Off-air telegrams with noise added, unaided",
			traffic: offAir(b.Recordings), target: target{6, 4.5}}.run})
	}
	return append(cases,
		Case{"fms-fleet", FMS, sensitivity{title: "From a listed fleet of 200", traffic: listedFleet, target: target{3.5, 2.5}, curve: fmsCurve}.run},
		Case{"fms-heard", FMS, sensitivity{title: "From 20 unlisted vehicles, each heard clearly before", traffic: latelyHeard, alone: true}.run},
		Case{"fms-strong", FMS, strong{"Share right at 12, 15, 20, 30 and 60 dB", telegrams, white, []float64{12, 15, 20, 30, 60}, 0.999}.run},
	)
}

func zveiCases() []Case {
	return []Case{
		{"zvei-white", ZVEI, sensitivity{title: "One sequence in white noise", traffic: sequences, target: target{-4, -6}, curve: zveiCurve}.run},
		{"zvei-offpitch", ZVEI, sensitivity{title: "2 % high or low, with tones of 60 or 80 ms", traffic: offPitch, target: target{2, -3}}.run},
		{"zvei-fm", ZVEI, sensitivity{title: "FM receiver (carrier to noise)", traffic: sequences, channel: discriminator}.run},
		{"zvei-signal", ZVEI, sensitivity{title: "A whole alarm with the right pager or siren signal", traffic: signals, alone: true}.run},
		{"zvei-zvei2", ZVEI, sensitivity{title: "Tone set ZVEI2", traffic: inToneSet(builtinCaller("ZVEI2"))}.run},
		{"zvei-ccir", ZVEI, sensitivity{title: "Tone set CCIR", traffic: inToneSet(builtinCaller("CCIR"))}.run},
		{"zvei-eea", ZVEI, sensitivity{title: "Tone set EEA", traffic: inToneSet(builtinCaller("EEA"))}.run},
		{"zvei-own", ZVEI, sensitivity{title: "A user's own tone set", traffic: inToneSet(ownToneSet), alone: true}.run},
		{"zvei-strong", ZVEI, strong{"Share right at 6, 20 and 60 dB, off pitch and length as above", offPitch, white, []float64{6, 20, 60}, 0}.run},
	}
}

func impairmentCases() []Case {
	impairments := []struct {
		name, title string
		channel     channel
		fmsOnly     bool
	}{
		{"hum", "hum 12 dB above the signal", whiteThen(hum), false},
		{"dc", "DC of six times the signal's peak", whiteThen(dcOffset), false},
		{"clipping", "clipped at a quarter of the signal's peak", whiteThen(clipped), false},
		{"quiet", "signal at -45 dBFS", whiteThen(quiet), true},
		{"tilt-up", "sent with 1800 Hz 6 dB above 1200 Hz", sentWith(tilted(6)), true},
		{"tilt-down", "sent with 1800 Hz 6 dB below 1200 Hz", sentWith(tilted(-6)), true},
		{"preemphasis", "sent with pre-emphasis", sentWith(sim.PreEmphasis), false},
		{"dull", "sent with de-emphasis", sentWith(sim.DeEmphasis), false},
		{"speech", "under speech (signal to speech)", underSpeech, false},
		{"fm-speaker", "FM receiver at its loudspeaker output (carrier to noise)", discriminator.then(loudspeaker...), true},
		{"fm-offtune", "FM receiver tuned 1.5 kHz off (carrier to noise)", fm(sim.FM{OffsetHz: 1500}), true},
		{"fm-fading", "FM receiver, vehicle at 50 km/h (mean carrier to noise)", fm(sim.FM{FadingHz: 4}), true},
	}
	forFMS := []Case{
		{"fms-clock", Impairments, sensitivity{title: "FMS, the clock 1 % fast or slow", traffic: offClock(12, 0.01, "")}.run},
	}
	forZVEI := []Case{
		{"zvei-deemphasis", Impairments, sensitivity{title: "ZVEI, de-emphasis and a 300-3000 Hz filter",
			traffic: sequences, channel: whiteThen(loudspeaker...)}.run},
	}
	for _, i := range impairments {
		forFMS = append(forFMS, Case{"fms-" + i.name, Impairments, sensitivity{title: "FMS, " + i.title, traffic: telegrams, channel: i.channel}.run})
		if !i.fmsOnly {
			forZVEI = append(forZVEI, Case{"zvei-" + i.name, Impairments, sensitivity{title: "ZVEI, " + i.title, traffic: sequences, channel: i.channel}.run})
		}
	}
	return append(forFMS, forZVEI...)
}

func combiningCases() []Case {
	return []Case{
		{"alarm-either", Combining, sensitivity{title: "Alarm: either of two copies, each on its own", traffic: sequences, share: eitherCopy, alone: true}.run},
		{"alarm-both", Combining, sensitivity{title: "Alarm: two copies as they are sent", traffic: alarms}.run},
		{"text-single", Combining, sensitivity{title: "Kurztext of about 60 characters: one copy", traffic: texts(1), alone: true}.run},
		{"text-either", Combining, sensitivity{title: "Kurztext: either of two copies, each on its own", traffic: texts(1), share: eitherCopy, alone: true}.run},
		{"text-both", Combining, sensitivity{title: "Kurztext: two copies as they are sent", traffic: texts(2), alone: true}.run},
	}
}

func wrongCases() []Case {
	telegramTarget, noLoops := target{0.001, 0.0001}, target{0}
	return []Case{
		{"wrong-fms-white", Wrong, wrongEvents{title: "Telegrams in white noise, 0 to 5 dB",
			traffic: telegrams, channel: white, levels: steps(0, 5, 1), points: 10, target: telegramTarget}.run},
		{"wrong-fms-fm", Wrong, wrongEvents{title: "Telegrams under FM clicks, 0 to 5 dB",
			traffic: telegrams, channel: discriminator, levels: steps(0, 5, 1), points: 10, target: telegramTarget}.run},
		{"wrong-fms-fading", Wrong, wrongEvents{title: "Telegrams under FM clicks and fading, 2 to 10 dB",
			traffic: telegrams, channel: fm(sim.FM{FadingHz: 4}), levels: steps(2, 10, 4), points: 5, target: telegramTarget}.run},
		{"wrong-fms-fleet", Wrong, wrongEvents{title: "Telegrams from a listed fleet, -2 to 3 dB",
			traffic: listedFleet, channel: white, levels: steps(-2, 3, 1), points: 10, target: telegramTarget, alone: true}.run},
		{"wrong-stranger", Wrong, wrongEvents{title: "Strangers one digit off, taken for a listed vehicle, 3.5 dB",
			traffic: strangers, channel: white, levels: []float64{3.5}, points: 5, target: target{0.01}, alone: true, onlyBent: true}.run},
		{"wrong-stranger-clear", Wrong, wrongEvents{title: "Clear telegrams of such strangers, 9 and 15 dB",
			traffic: strangers, channel: white, levels: []float64{9, 15}, points: 2, target: target{0}, alone: true}.run},
		{"wrong-text", Wrong, wrongEvents{title: "Texts in two copies with any wrong character, 1 to 5 dB",
			traffic: texts(2), channel: white, levels: steps(1, 5, 2), points: 1, alone: true}.run},
		{"wrong-zvei-white", Wrong, wrongEvents{title: "Loops in white noise, -11 to -5 dB",
			traffic: sequences, channel: white, levels: steps(-11, -5, 1), points: 3, target: noLoops}.run},
		{"wrong-zvei-offpitch", Wrong, wrongEvents{title: "Loops off pitch and length, -8 to -4 dB",
			traffic: offPitch, channel: white, levels: steps(-8, -4, 2), points: 2, target: noLoops}.run},
		{"wrong-zvei-fm", Wrong, wrongEvents{title: "Loops under FM clicks and fading, -4 to 4 dB",
			traffic: sequences, channel: fm(sim.FM{FadingHz: 4}), levels: steps(-4, 4, 4), points: 1, target: noLoops, alone: true}.run},
		{"wrong-zvei-lost", Wrong, wrongEvents{title: "Weak loops with one tone lost whole, so that noise may stand in, -4.5 dB",
			traffic: damaged(sequences, lostTone), channel: white, levels: []float64{-4.5}, points: 100, alone: true}.run},
		{"wrong-zvei-alarm", Wrong, wrongEvents{title: "Loops in two copies, -12 to -8 dB",
			traffic: alarms, channel: white, levels: steps(-12, -8, 2), points: 2, target: noLoops, alone: true}.run},
		{"wrong-zvei-neighbours", Wrong, wrongEvents{title: "Loops one digit apart, sent like two copies, -10 to -6 dB",
			traffic: neighbours, channel: white, levels: steps(-10, -6, 2), points: 2, target: noLoops, alone: true}.run},
	}
}

func (b *Bench) falseCases() []Case {
	cases := []Case{
		{"false-noise", False, falseEvents{"White noise", 100 * 60, whiteNoise}.run},
		{"false-squelch", False, falseEvents{"FM receiver, with silent carriers coming and going", 60, squelchNoise}.run},
		{"false-speech", False, falseEvents{"Speech by espeak-ng in many voices", 3 * 60, speech}.run},
	}
	if b.Recordings != "" {
		cases = append(cases, Case{"false-recorded", False, falseEvents{"Recorded speech and satellite FFSK, at varied speed", 60, recordedNothing(b.Recordings)}.run})
	}
	for _, in := range sim.Interferers() {
		name := strings.ToLower(strings.ReplaceAll(in.Name, " ", "-"))
		cases = append(cases, Case{"false-" + name, False, falseEvents{strings.ToUpper(in.Name[:1]) + in.Name[1:], 60, interference(in)}.run})
	}
	return cases
}

func costCases() []Case {
	return []Case{
		{"latency-fms", Cost, latency{"From the end of a telegram to its event, at 5 and 20 dB", telegrams, []float64{5, 20}}.run},
		{"latency-zvei", Cost, latency{"From the end of a tone sequence to its event, at -4 and 20 dB", sequences, []float64{-4, 20}}.run},
		{"cpu-noise", Cost, processorTime{"Processor time on noise", (*Bench).noiseAudio}.run},
		{"cpu-busy", Cost, processorTime{"Processor time on a busy channel", (*Bench).busyAudio}.run},
		{"allocations", Cost, allocations},
		{"memory", Cost, memory},
	}
}
