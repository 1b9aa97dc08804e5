package zvei

import (
	"fmt"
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
		"the base tone alone":   chord(5, 675),
		"the other tone alone":  chord(5, 1240),
		"one after the other":   slices.Concat(chord(2.5, 675), chord(2.5, 1240)),
		"too short":             chord(1.7, 675, 1240),
		"two sirens at once":    chord(5, 675, 1240, 1860),
		"a horn":                chord(5, 337, 674, 1011, 1348, 1685),
		"DTMF key 1":            chord(5, 697, 1209),
		"a beep":                chord(0.8, 2600),
		"a siren much later":    slices.Concat(pause(3), chord(5, 675, 1240)),
		"a pager much later":    slices.Concat(pause(3), must(encoder.Signal(SignalPager))),
		"repeat tones of a run": slices.Repeat(slices.Concat(sender{}.play(sim.NewRand(1), "1R1R1R1"), pause(0.3)), 4),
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
			louder := slices.Concat(pause(0.3), chord(0.25, 1400))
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

func TestSignalBelongsToItsOwnRow(t *testing.T) {
	x := framed(
		alarmOf("11111"), pause(3),
		alarmOf("22222"), must(encoder.Signal(SignalFire)), pause(0.6),
		sequence("33333"), pause(0.6), sequence("44444"), pause(0.6), sequence("33333"), pause(0.6), sequence("44444"), pause(0.6),
		must(encoder.Signal(SignalPager)))
	expect(t, x, "11111", "11111", "22222", "22222", "22222 fire", "33333", "44444", "33333", "44444", "33333 pager", "44444 pager")
}
