package bench

import (
	"fmt"
	"time"

	"fmsd/internal/lab/sim"
	"fmsd/zvei"
)

// caller is the way a dispatcher sends five-tone sequences.
type caller struct {
	set        zvei.ToneSet
	pitchError float64
}

func builtinCaller(name string) caller {
	set, _ := zvei.LookupToneSet(name)
	return caller{set: set}
}

var bosCaller = builtinCaller("ZVEI1")

const alarmPauseSeconds = 0.6

func (c caller) audio(r *sim.Rand, loop string) []float32 {
	return sim.Tones(r, c.tonesHz(loop), c.set.ToneLength.Seconds(), rateHz)
}

func (c caller) tonesHz(loop string) []float64 {
	tonesHz := make([]float64, len(loop))
	for i := range loop {
		tonesHz[i] = c.set.DigitHz[loop[i]-'0'] * (1 + c.pitchError)
		if i > 0 && tonesHz[i] == tonesHz[i-1] {
			tonesHz[i] = c.set.RepeatHz * (1 + c.pitchError)
		}
	}
	return tonesHz
}

// send appends a pause and a random loop, in so many copies.
func (c caller) send(r *sim.Rand, s *scene, copies int) string {
	loop := randomLoop(r)
	s.pause(r, 0.7, 1)
	s.send(content{id: loop}, c.audio(r, loop))
	for range copies - 1 {
		s.pause(r, alarmPauseSeconds-0.02, alarmPauseSeconds+0.02)
		s.again(c.audio(r, loop))
	}
	return loop
}

func randomLoop(r *sim.Rand) string { return fmt.Sprintf("%05d", r.IntN(100_000)) }

var (
	sequences = repeated(func(r *sim.Rand, s *scene) { bosCaller.send(r, s, 1) })
	alarms    = repeated(func(r *sim.Rand, s *scene) { bosCaller.send(r, s, 2) })

	// offPitch is at the four corners of what the standard allows.
	offPitch = repeated(func(r *sim.Rand, s *scene) {
		c := caller{set: bosCaller.set, pitchError: sim.Pick(r, -0.02, 0.02)}
		c.set.ToneLength = sim.Pick(r, 60*time.Millisecond, 80*time.Millisecond)
		c.send(r, s, 1)
	})

	// ownToneSet is none of the built-in ones.
	ownToneSet = caller{set: zvei.ToneSet{
		Name: "own", DigitHz: [10]float64{2200, 970, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000},
		RepeatHz: 825, ToneLength: 70 * time.Millisecond,
	}}
)

// inToneSet is single sequences, for a receiver that is set to their tones.
func inToneSet(c caller) traffic {
	return repeated(func(r *sim.Rand, s *scene) {
		s.toneSets = []zvei.ToneSet{c.set}
		c.send(r, s, 1)
	})
}

// neighbours are single sequences that differ from the one before in one digit,
// and follow it as a second copy would. They tempt a receiver that combines
// copies to make a third loop of the two.
func neighbours(r *sim.Rand, s *scene, n int) error {
	loop := []byte(randomLoop(r))
	for range n {
		digit := &loop[r.IntN(len(loop))]
		*digit = '0' + (*digit-'0'+byte(1+r.IntN(9)))%10
		s.pause(r, alarmPauseSeconds-0.02, alarmPauseSeconds+0.02)
		sent := s.send(content{id: string(loop)}, bosCaller.audio(r, string(loop)))
		// Taken with the next for a pair, it is placed there: a second late, but no wrong loop.
		sent.End += sent.End - sent.Start + sim.Samples(alarmPauseSeconds, rateHz)
	}
	return nil
}

// signals are whole alarms, of which only the pager or siren signal counts.
func signals(r *sim.Rand, s *scene, n int) error {
	for range n {
		signal := sim.Pick(r, zvei.SignalPager, zvei.SignalFire, zvei.SignalTest,
			zvei.SignalCivilAlarm, zvei.SignalWarning, zvei.SignalAllClear)
		audio, err := zvei.Encoder{RateHz: rateHz, Amplitude: 1}.Signal(signal)
		if err != nil {
			return err
		}
		loop := bosCaller.send(r, s, 2)
		s.sent[len(s.sent)-1].uncounted = true
		s.pause(r, alarmPauseSeconds-0.02, alarmPauseSeconds+0.02)
		s.send(content{id: loop, detail: string(signal)}, audio)
	}
	return nil
}
