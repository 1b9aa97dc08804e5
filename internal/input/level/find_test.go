package level

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fmsd/internal/input/meter"
)

// A rig is a card whose lowest step mutes, and whose other steps are spread evenly over rangeDB.
type rig struct {
	top     int
	rangeDB float64
	// sound gives a channel at full volume, at so many seconds into the search.
	sound func(channel int, seconds float64) meter.Sound

	took    time.Duration
	highest int
}

func (r *rig) levelDB(atTopDB float64, step int) float64 {
	if step == 0 {
		return -120
	}
	return min(atTopDB-r.rangeDB*float64(r.top-step)/float64(r.top), 0)
}

func (r *rig) listen(steps []int, length time.Duration) (sounds []meter.Sound, err error) {
	for channel := range 2 {
		s := r.sound(channel, r.took.Seconds())
		s.LevelDB = r.levelDB(s.LevelDB, steps[min(channel, len(steps)-1)])
		s.Hums = s.Hums && s.LevelDB > -45
		sounds = append(sounds, s)
	}
	r.took, r.highest = r.took+settling+length, max(r.highest, slices.Max(steps))
	return sounds, nil
}

func steady(left, right meter.Sound) func(int, float64) meter.Sound {
	return func(channel int, _ float64) meter.Sound { return []meter.Sound{left, right}[channel] }
}

var nothing, hum = meter.Sound{LevelDB: -80}, meter.Sound{LevelDB: 3, Hums: true}

func TestNoiseIsBroughtToItsTargetOnAnyCard(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		r := &rig{top: []int{8, 16, 35, 127, 6928, 65536}[random.IntN(6)], rangeDB: 24 + 36*random.Float64()}
		left := meter.Sound{LevelDB: targetDB + r.rangeDB*(0.15+0.7*random.Float64())}
		right := meter.Sound{LevelDB: targetDB + r.rangeDB*(0.15+0.7*random.Float64())}
		r.sound = steady(left, right)
		steps, unused, err := find([]int{random.IntN(r.top + 1), random.IntN(r.top + 1)}, r.top, r.listen)
		if err != nil || unused != nil || r.took > 12*time.Second {
			t.Fatalf("%+v: %v, %v unused", r, err, unused)
		}
		for i, s := range []meter.Sound{left, right} {
			if got := r.levelDB(s.LevelDB, steps[i]); got > targetDB+nearDB || got < targetDB-max(nearDB, r.rangeDB/float64(r.top)) {
				t.Fatalf("%+v: channel %d ends at %.1f dBFS", r, i, got)
			}
		}
	}
}

func TestOnlySteadyNoiseIsTakenForAnOpenSquelch(t *testing.T) {
	noise := meter.Sound{LevelDB: 0}
	for name, c := range map[string]struct {
		sound func(int, float64) meter.Sound
		want  error
	}{
		"silence":                      {steady(nothing, nothing), errQuiet},
		"the hiss of a closed squelch": {steady(meter.Sound{LevelDB: -25}, nothing), errQuiet},
		"hum":                          {steady(hum, nothing), errHum},
		"a loudspeaker's output":       {steady(noise, meter.Sound{LevelDB: 40}), errLoud},
		"speech":                       {steady(meter.Sound{SwingDB: 12}, nothing), errUnsteady},
		"a call that quiets the noise at first": {func(channel int, seconds float64) meter.Sound {
			return meter.Sound{LevelDB: -80*float64(channel) - 30*max(math.Copysign(1, 2.5-seconds), 0)}
		}, errUnsteady},
	} {
		r := &rig{top: 40, rangeDB: 40, sound: c.sound}
		if steps, _, err := find([]int{12, 12}, r.top, r.listen); !errors.Is(err, c.want) || r.highest == r.top {
			t.Errorf("%s: got %v, %v, and step %d was tried", name, steps, err, r.highest)
		}
	}
}

func TestChannelsWithoutAReceiver(t *testing.T) {
	noise := meter.Sound{LevelDB: 2}
	for name, c := range map[string]struct {
		left, right         meter.Sound
		start, want, unused []int
	}{
		"silent":                               {noise, nothing, []int{20, 40}, []int{20, 40}, []int{1}},
		"humming":                              {hum, noise, []int{3, 20}, []int{3, 20}, []int{0}},
		"one slider, and louder hum":           {meter.Sound{LevelDB: 9, Hums: true}, noise, []int{20}, []int{20}, nil},
		"one slider for two receivers":         {meter.Sound{LevelDB: -10}, noise, []int{20}, []int{20}, nil},
		"a card that has just too little gain": {meter.Sound{LevelDB: -20}, nothing, []int{40}, []int{36}, nil},
	} {
		r := &rig{top: 40, rangeDB: 40, sound: steady(c.left, c.right)}
		if steps, unused, err := find(c.start, r.top, r.listen); err != nil || !slices.Equal(steps, c.want) || !slices.Equal(unused, c.unused) {
			t.Errorf("%s: got %v, %v unused, %v", name, steps, unused, err)
		}
	}
}
