package zvei

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"fmsd/internal/lab/sim"
)

func chord(seconds float64, tonesHz ...float64) []float32 {
	x := pause(seconds)
	for _, hz := range tonesHz {
		sim.AddTone(x, hz, level/2, 0, rate)
	}
	return x
}

// humps is noise around each frequency, as a hoarse voice has it.
func humps(middlesHz ...float64) []float32 {
	r, x := sim.NewRand(1), pause(5)
	for _, middle := range middlesHz {
		for off := -55.0; off <= 55; off += r.Between(0.5, 1.5) {
			sim.AddTone(x, middle+off, level/20, r.Between(0, 2*math.Pi), rate)
		}
	}
	return x
}

func alarmOf(loop string) []float32 { return append(must(encoder.Alarm(loop, "")), pause(0.6)...) }

func TestSignals(t *testing.T) {
	r := sim.NewRand(1)
	channels := map[string]func(x []float32){
		"clean":        func([]float32) {},
		"weak":         func(x []float32) { noisy(r, x, -2) },
		"de-emphasis":  func(x []float32) { noisy(r, x, 5); sim.DeEmphasis(x, rate); sim.VoiceBand(x, rate) },
		"pre-emphasis": func(x []float32) { sim.PreEmphasis(x, rate); noisy(r, x, 15) },
		"clipped":      func(x []float32) { sim.Clip(x, level/3) },
		"hum":          func(x []float32) { sim.AddHum(x, 3*level, rate) },
	}
	for _, name := range []string{"clean", "weak", "de-emphasis", "pre-emphasis", "clipped", "hum"} {
		t.Run(name, func(t *testing.T) {
			for _, signal := range []Signal{SignalPager, SignalFire, SignalTest, SignalCivilAlarm, SignalWarning, SignalAllClear} {
				e := Encoder{RateHz: rate, Amplitude: level, PitchError: sim.Pick(r, -0.02, 0, 0.02)}
				x := framed(must(e.Alarm("26411", signal)))
				channels[name](x)
				expect(t, x, "26411", "26411", "26411 "+string(signal))
			}
		})
	}
}

func TestSirenFrequencies(t *testing.T) {
	for hz, signal := range map[float64]string{1240: "fire", 1860: "test", 825: "civil_alarm", 2280: "warning", 1010: "all_clear"} {
		expect(t, framed(alarmOf("12345"), chord(2, 675, hz)), "12345", "12345", "12345 "+signal)
	}
}

func TestAlarmDoesNotWaitForItsSignal(t *testing.T) {
	d := must(NewDecoder(rate))
	if got := d.Decode(slices.Concat(sequence("12345"), pause(0.05))); !slices.Equal(summary(got), []string{"12345"}) {
		t.Fatalf("got %+v", got)
	}
	got := d.Decode(slices.Concat(pause(0.55), chord(5, 675, 1240)))
	if len(got) != 1 || got[0].Signal != SignalFire || got[0].Start < 0.9*rate || got[0].Start > rate || got[0].End > 3.1*rate {
		t.Errorf("got %+v, want a fire signal from 0.95 s, known 2 s later", got)
	}
}

func TestWhatIsNoSignal(t *testing.T) {
	for name, x := range map[string][]float32{
		"the base tone alone":        chord(5, 675),
		"the other tone alone":       chord(5, 1240),
		"one after the other":        slices.Concat(chord(2.5, 675), chord(2.5, 1240)),
		"too short":                  chord(1.7, 675, 1240),
		"two sirens at once":         chord(5, 675, 1240, 1860),
		"a horn":                     chord(5, 337, 674, 1011, 1348, 1685),
		"DTMF key 1":                 chord(5, 697, 1209),
		"a faint siren":              scaled(chord(5, 675, 1240), 0.03),
		"one of its tones faint":     mixed(chord(5, 675), scaled(chord(5, 1240), 20)),
		"a siren off pitch":          chord(5, 675, 1203),
		"two pulses":                 pulses(2, 0.237, 0.237),
		"pulses far apart":           pulses(3, 0.2, 0.7),
		"pulses under a louder tone": mixed(pulses(5, 0.237, 0.237), scaled(chord(2.4, 900, 1450, 1900), 6)),
		"long repeat tones of a run": slices.Repeat(slices.Concat(sender{seconds: 0.12}.play(sim.NewRand(1), "1R1R1R1"), pause(0.3)), 2),
		"two partners, one louder":   mixed(chord(5, 675, 1240), scaled(chord(5, 1860), 0.8)),
		"a two-tone horn":            slices.Repeat(slices.Concat(note(2600, 0.15, 1), note(1400, 0.3, 1)), 5),
		"two humps of noise":         humps(675, 1240),
		"a beep":                     chord(0.8, 2600),
		"a siren much later":         slices.Concat(pause(8), chord(5, 675, 1240)),
		"a pager much later":         slices.Concat(pause(3), must(encoder.Signal(SignalPager))),
		"repeat tones of a run":      slices.Repeat(slices.Concat(sender{}.play(sim.NewRand(1), "1R1R1R1"), pause(0.3)), 4),
	} {
		t.Run(name, func(t *testing.T) { expect(t, framed(alarmOf("12345"), x), "12345", "12345") })
	}
	t.Run("a whistle that was there before", func(t *testing.T) {
		x := framed(alarmOf("12345"), pause(4))
		sim.AddTone(x, 2610, level/3, 0, rate)
		expect(t, x, "12345", "12345")
	})
	t.Run("a whistle that louder tones cover now and then", func(t *testing.T) {
		for _, hz := range []float64{2570, 2600, 2630} {
			louder := slices.Concat(pause(0.3), chord(0.25, 900, 1400, 1900))
			x := slices.Concat(louder, louder, pause(0.3))
			sim.Scale(x, 3)
			sim.AddTone(x, hz, level/2, 0, rate)
			expect(t, framed(alarmOf("12345"), x), "12345", "12345")
		}
	})
	t.Run("no loop before it", func(t *testing.T) {
		expect(t, framed(must(encoder.Signal(SignalPager)), must(encoder.Signal(SignalFire))))
	})
}

func TestSteadyPagerTone(t *testing.T) {
	expect(t, framed(alarmOf("12345"), chord(5, 2600)), "12345", "12345", "12345 pager")
}

func TestThirtyLoopsShareOneSignal(t *testing.T) {
	var x []float32
	var alarms, signals []string
	for i := range 30 {
		loop := fmt.Sprint(26100 + i)
		x = append(x, alarmOf(loop)...)
		alarms, signals = append(alarms, loop, loop), append(signals, loop+" pager")
	}
	x = framed(x, must(encoder.Signal(SignalPager)))
	expect(t, noisy(sim.NewRand(2), x, 10), append(alarms, signals...)...)
}

func TestPagerSignalBelongsToItsOwnRow(t *testing.T) {
	x := framed(
		alarmOf("11111"), pause(3),
		alarmOf("22222"), must(encoder.Signal(SignalPager)), pause(0.6),
		sequence("33333"), pause(0.6), sequence("44444"), pause(0.6), sequence("33333"), pause(0.6), sequence("44444"), pause(0.6),
		must(encoder.Signal(SignalPager)))
	expect(t, x, "11111", "11111", "22222", "22222", "22222 pager", "33333", "44444", "33333", "44444", "33333 pager", "44444 pager")
}

func TestSignalWithNoPause(t *testing.T) {
	r := sim.NewRand(3)
	for _, c := range []struct {
		signal Signal
		x      []float32
	}{
		{SignalPager, must(encoder.Signal(SignalPager))},
		{SignalPager, pulses(8, 0.125, 0.375)},
		{SignalFire, chord(3, 675, 1240)},
		{SignalTest, mixed(scaled(chord(3, 675), 0.4), scaled(chord(3, 1860), 1.6))}, // as after pre-emphasis
	} {
		// The last tones lie closest to the signals', or are the same.
		for _, loop := range []string{"51201", "51233", "51213", "51207", "11111", randomLoop(r)} {
			expect(t, noisy(r, framed(sender{}.send(r, loop), c.x), sim.Pick(r, 20.0, 100)), loop, loop+" "+string(c.signal))
		}
	}
	t.Run("nor before the next loop", func(t *testing.T) {
		expect(t, framed(pulses(2, 0.237, 0.237), note(pagerHz, 0.237, 1), sequence("12345")), "12345")
	})
}

func TestFourTonesAndASignalAreNoLoop(t *testing.T) {
	for _, signal := range [][]float32{pulses(5, 0.237, 0.237), pulses(5, 0.125, 0.375), note(pagerHz, 3, 1), chord(3, 675, 1860)} {
		expect(t, framed(exactly("1234"), signal))
	}
}

func TestSirenStaysArmed(t *testing.T) {
	fire := chord(5, 675, 1240)
	for _, seconds := range []float64{1.9, 3.4, 7} {
		expect(t, framed(alarmOf("51201"), pause(seconds), fire), "51201", "51201", "51201 fire")
	}
	t.Run("through the pager signal", func(t *testing.T) {
		expect(t, framed(alarmOf("51201"), must(encoder.Signal(SignalPager)), pause(0.6), fire), "51201", "51201", "51201 pager", "51201 fire")
	})
	t.Run("but not through the next alarm", func(t *testing.T) {
		expect(t, framed(sequence("51201"), pause(0.6), pulses(4, 0.237, 0.237), alarmOf("51202"), fire), "51201", "51201 pager", "51202", "51202", "51202 fire")
	})
	t.Run("nor through one that was not read", func(t *testing.T) {
		expect(t, framed(sequence("51201"), pause(0.6), pulses(4, 0.237, 0.237), mixed(exactly("51202"), note(2000, 0.07, 0.9)), pause(0.6), fire), "51201", "51201 pager")
	})
	t.Run("for eight seconds", func(t *testing.T) {
		var x []float32
		var want []string
		for i := range 10 {
			loop := fmt.Sprint(51201 + i)
			x, want = append(x, alarmOf(loop)...), append(want, loop, loop)
		}
		expect(t, framed(x, fire), append(want, "51207 fire", "51208 fire", "51209 fire", "51210 fire")...)
	})
}
