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
	return slices.Concat(b.fmsCases(), wrongCases(), awkwardCases(), b.zveiCases(), b.pocsagCases(),
		b.falseCases(), costCases(), b.liveCases())
}

func (b *Bench) fmsCases() []Case {
	cases := []Case{
		{"fms-white", FMS, sensitivity{title: "White noise", traffic: telegrams, target: target{5.2, 4.2}, curve: fmsCurve, half: true}.run},
		{"fms-fleet", FMS, sensitivity{title: "200 listed vehicles", traffic: listedFleet, target: target{3.6, 2.5}, curve: fmsCurve}.run},
		{"fms-mixed", FMS, sensitivity{title: "The same, among other levels", traffic: amongOthers, half: true, alone: true}.run},
		{"fms-heard", FMS, sensitivity{title: "20 vehicles heard before", traffic: latelyHeard, target: target{3.6}, alone: true}.run},
		{"fms-acked", FMS, sensitivity{title: "Sent twice, clearly acknowledged", traffic: acknowledged, target: target{0.5, -1},
			curve: slices.Concat(steps(-4, 3, 1), []float64{6}), alone: true}.run},
		{"fms-deemphasis", FMS, sensitivity{title: "De-emphasis, 300-3000 Hz", traffic: telegrams, channel: whiteThen(loudspeaker...), target: target{5.3, 5}}.run},
		{"fms-dispatcher", FMS, sensitivity{title: "Short preamble, clock ±0.3 %", traffic: dispatchers, target: target{5.3, 5}}.run},
		{"fms-clock", FMS, sensitivity{title: "Clock ±1 %", traffic: offClock(12, 0.01, ""), target: target{5.7}}.run},
		{"fms-fm", FMS, sensitivity{title: "FM receiver", traffic: telegrams, channel: discriminator, target: target{2.6}, curve: steps(-1, 16, 1)}.run},
	}
	if b.Recordings != "" {
		cases = append(cases, Case{"fms-offair", FMS, sensitivity{title: "Off-air, noise added", traffic: offAir(b.Recordings), target: target{5.9, 4.5}}.run})
	}
	for _, i := range impairments {
		cases = append(cases, Case{"fms-" + i.name, FMS, sensitivity{title: i.title, traffic: telegrams, channel: i.channel, target: target{i.requiredDB}}.run})
	}
	return append(cases,
		Case{"text-single", FMS, sensitivity{title: "Kurztext, 60 characters", traffic: texts(1), target: target{7.4}, alone: true}.run},
		Case{"text-both", FMS, sensitivity{title: "Kurztext sent twice", traffic: texts(2), target: target{5.7}, alone: true}.run},
		Case{"fms-strong", FMS, strong{"Share right, 12-60 dB", telegrams, white, []float64{12, 15, 20, 30, 60}, 0.999}.run},
	)
}

var impairments = []struct {
	name, title string
	channel     channel
	requiredDB  float64
}{
	{"fm-speaker", "FM, loudspeaker output", discriminator.then(loudspeaker...), 3.4},
	{"fm-offtune", "FM, 1.5 kHz off", fm(sim.FM{OffsetHz: 1500}), 3.1},
	{"fm-fading", "FM, fading at 50 km/h", fm(sim.FM{FadingHz: 4}), 15.4},
	{"hum", "Hum 12 dB louder", whiteThen(hum), 6.8},
	{"dc", "DC offset", whiteThen(dcOffset), 5.4},
	{"clipping", "Clipped by 12 dB", whiteThen(clipped), 6.7},
	{"quiet", "At -45 dBFS", whiteThen(quiet), 5.3},
	{"tilt-up", "1800 Hz sent +6 dB", sentWith(tilted(6)), 7},
	{"tilt-down", "1800 Hz sent -6 dB", sentWith(tilted(-6)), 6.8},
	{"preemphasis", "Sent with pre-emphasis", sentWith(sim.PreEmphasis), 5.5},
	{"dull", "Sent with de-emphasis", sentWith(sim.DeEmphasis), 5.1},
	{"speech", "Under speech", underSpeech, 4.3},
}

func wrongCases() []Case {
	telegramTarget := target{0.001, 0.0001}
	return []Case{
		{"wrong-fms-white", Wrong, wrongEvents{title: "Telegrams, 0-5 dB",
			traffic: telegrams, channel: white, levels: steps(0, 5, 1), points: 20, target: telegramTarget}.run},
		{"wrong-fms-fleet", Wrong, wrongEvents{title: "Listed vehicles, -2 to 4 dB",
			traffic: listedFleet, channel: white, levels: steps(-2, 4, 1), points: 20, target: telegramTarget, alone: true}.run},
		{"wrong-fms-mixed", Wrong, wrongEvents{title: "The same, levels mixed",
			traffic: damaged(listedFleet, anyGain(-4, 4)), channel: white, levels: []float64{2}, points: 40, target: telegramTarget, alone: true}.run},
		{"wrong-fms-acked", Wrong, wrongEvents{title: "Acknowledged, -3 to 1 dB",
			traffic: acknowledged, channel: white, levels: steps(-3, 1, 1), points: 4, target: telegramTarget, alone: true}.run},
		{"wrong-fms-fm", Wrong, wrongEvents{title: "FM, 0-5 dB",
			traffic: telegrams, channel: discriminator, levels: steps(0, 5, 1), points: 4, target: telegramTarget}.run},
		{"wrong-fms-fading", Wrong, wrongEvents{title: "FM fading, 2-10 dB",
			traffic: telegrams, channel: fm(sim.FM{FadingHz: 4}), levels: steps(2, 10, 4), points: 4, target: telegramTarget}.run},
		{"wrong-fms-slip", Wrong, wrongEvents{title: "Up to 8 ms dropped, 5-25 dB", traffic: damaged(telegrams, slip(0.008)), channel: white,
			levels: []float64{5, 7, 12, 25}, theirLevels: []float64{12, 25}, points: 10, target: target{0.03, 0.005}}.run},
		{"wrong-stranger", Wrong, wrongEvents{title: "Strangers taken for listed neighbours, 3.5 dB",
			traffic: strangers, channel: white, levels: []float64{3.5}, points: 5, target: target{0.01}, alone: true, onlyBent: true}.run},
		{"wrong-stranger-clear", Wrong, wrongEvents{title: "The same, 9-15 dB",
			traffic: strangers, channel: white, levels: []float64{9, 15}, points: 2, target: target{0}, alone: true}.run},
		{"wrong-text", Wrong, wrongEvents{title: "Texts, 1-5 dB",
			traffic: texts(2), channel: white, levels: steps(1, 5, 2), points: 1, alone: true}.run},
	}
}

func (b *Bench) falseCases() []Case {
	cases := []Case{
		{"false-noise", False, falseEvents{"White noise", 100 * 60, whiteNoise}.run},
		{"false-squelch", False, falseEvents{"FM, silent carriers", 60, squelchNoise}.run},
		{"false-speech", False, falseEvents{"Synthetic speech", 3 * 60, speech}.run},
	}
	if b.Recordings != "" {
		cases = append(cases, Case{"false-recorded", False, falseEvents{"Recorded speech and FFSK", 60, recordedNothing(b.Recordings)}.run})
	}
	for _, in := range sim.Interferers() {
		name := strings.ToLower(strings.ReplaceAll(in.Name, " ", "-"))
		cases = append(cases, Case{"false-" + name, False, falseEvents{strings.ToUpper(in.Name[:1]) + in.Name[1:], 60, interference(in)}.run})
	}
	return append(cases, Case{"false-acks", False, acknowledgementsAlone})
}

func costCases() []Case {
	return []Case{
		{"latency-fms", Cost, latency{"Delay of a telegram", telegrams, []float64{5, 20}}.run},
		{"cpu-noise", Cost, processorTime{"Processor time, noise", (*Bench).noiseAudio}.run},
		{"cpu-busy", Cost, processorTime{"Processor time, busy", (*Bench).busyAudio}.run},
		{"allocations", Cost, allocations},
		{"memory", Cost, memory},
	}
}
