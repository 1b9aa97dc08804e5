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

	fmsCurve = slices.Concat(steps(-2, 8, 1), steps(10, 24, 2))

	// eitherCopy is the share at which one of two copies, each heard on its
	// own, is right nine times in ten.
	eitherCopy = 1 - math.Sqrt(0.1)
)

// Cases lists the experiments that this run can do, in the order of the report.
func (b *Bench) Cases() []Case {
	return slices.Concat(b.fmsCases(), impairmentCases(), combiningCases(), wrongCases(), b.zveiCases(), b.pocsagCases(),
		awkwardCases(), b.falseCases(), costCases(), b.liveCases())
}

func (b *Bench) fmsCases() []Case {
	cases := []Case{
		{"fms-white", FMS, sensitivity{title: "White noise", traffic: telegrams, target: target{5.5, 4.2}, curve: fmsCurve, half: true}.run},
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

func impairmentCases() []Case {
	impairments := []struct {
		name, title string
		channel     channel
	}{
		{"hum", "hum 12 dB above the signal", whiteThen(hum)},
		{"dc", "DC of six times the signal's peak", whiteThen(dcOffset)},
		{"clipping", "clipped at a quarter of the signal's peak", whiteThen(clipped)},
		{"quiet", "signal at -45 dBFS", whiteThen(quiet)},
		{"tilt-up", "sent with 1800 Hz 6 dB above 1200 Hz", sentWith(tilted(6))},
		{"tilt-down", "sent with 1800 Hz 6 dB below 1200 Hz", sentWith(tilted(-6))},
		{"preemphasis", "sent with pre-emphasis", sentWith(sim.PreEmphasis)},
		{"dull", "sent with de-emphasis", sentWith(sim.DeEmphasis)},
		{"speech", "under speech (signal to speech)", underSpeech},
		{"fm-speaker", "FM receiver at its loudspeaker output (carrier to noise)", discriminator.then(loudspeaker...)},
		{"fm-offtune", "FM receiver tuned 1.5 kHz off (carrier to noise)", fm(sim.FM{OffsetHz: 1500})},
		{"fm-fading", "FM receiver, vehicle at 50 km/h (mean carrier to noise)", fm(sim.FM{FadingHz: 4})},
	}
	cases := []Case{
		{"fms-clock", Impairments, sensitivity{title: "FMS, the clock 1 % fast or slow", traffic: offClock(12, 0.01, "")}.run},
	}
	for _, i := range impairments {
		cases = append(cases, Case{"fms-" + i.name, Impairments, sensitivity{title: "FMS, " + i.title, traffic: telegrams, channel: i.channel}.run})
	}
	return cases
}

func combiningCases() []Case {
	return []Case{
		{"text-single", Combining, sensitivity{title: "Kurztext of about 60 characters: one copy", traffic: texts(1), alone: true}.run},
		{"text-either", Combining, sensitivity{title: "Kurztext: either of two copies, each on its own", traffic: texts(1), share: eitherCopy, alone: true}.run},
		{"text-both", Combining, sensitivity{title: "Kurztext: two copies as they are sent", traffic: texts(2), alone: true}.run},
	}
}

func wrongCases() []Case {
	telegramTarget := target{0.001, 0.0001}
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
		{"cpu-noise", Cost, processorTime{"Processor time on noise", (*Bench).noiseAudio}.run},
		{"cpu-busy", Cost, processorTime{"Processor time on a busy channel", (*Bench).busyAudio}.run},
		{"allocations", Cost, allocations},
		{"memory", Cost, memory},
	}
}
