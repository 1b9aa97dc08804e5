package announce_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/input/announce"
	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/resolve"
)

const rate = 8000

var groups = map[string]string{"51201": "Musterdorf", "51203": "Musterdorf", "51202": "Beispielheim", "51208": "", "51209": ""}

func recorder(done func(announce.Clip)) *announce.Recorder {
	return &announce.Recorder{Done: done, Wanted: func() bool { return true }, Name: func(e event.Event) resolve.Name {
		if group, listed := groups[e.ID]; listed {
			return resolve.Name{ID: e.ID, Source: resolve.SourceList, Group: group}
		}
		return resolve.Name{ID: e.ID, Source: resolve.SourceRaw}
	}}
}

// play takes loops, and seconds of talk (t), of squelch noise (n) or of hum (h), a siren (s), or a status and its
// acknowledgement (f), on the right channel.
func play(t *testing.T, r *announce.Recorder, script string) {
	random := sim.NewRand(7)
	for step := range strings.FieldsSeq(script) {
		seconds, _ := strconv.ParseFloat(step[1:], 64)
		var x []float32
		switch step[0] {
		case 't':
			var err error
			testkit.Need(t, "espeak-ng")
			if x, err = sim.Speech(t.Context(), random, seconds, rate); err != nil {
				t.Fatal(err)
			}
			sim.Scale(x, 0.2)
			sim.AddNoise(random, x, 0.005)
		case 'n':
			x = sim.Noise(random, sim.Samples(seconds, rate), 0.3)
		case 'h':
			x = sim.Noise(random, sim.Samples(seconds, rate), 0.003)
			sim.AddHum(x, 0.2, rate)
		case 's':
			part, _ := traffic.Sender{RateHz: rate, Amplitude: 0.5}.Send("51201 alarm fire")
			x = part.Samples
		case 'f':
			for _, telegram := range []string{"67990146 status 3", "67990146 ack"} {
				part, _ := traffic.Sender{RateHz: rate, Amplitude: 0.3}.Send(telegram)
				x = slices.Concat(x, sim.Noise(random, rate/5, 0.003), part.Samples, sim.Noise(random, rate/6, 0.3))
			}
		default:
			r.Samples(nil, audio.Format{RateHz: rate, Channels: 2})
			r.Heard(event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: step, Channel: 1})
		}
		for chunk := range slices.Chunk(x, 800) {
			stereo := make([]float32, 2*len(chunk))
			for i, sample := range chunk {
				stereo[2*i+1] = sample
			}
			r.Samples(stereo, audio.Format{RateHz: rate, Channels: 2})
		}
	}
}

func TestWhatIsKept(t *testing.T) {
	type clip struct {
		loops   string
		seconds float64
	}
	for name, c := range map[string]struct {
		script string
		want   []clip
	}{
		"speech, without the siren and the noise": {"51201 s n3 t8 n8 t8", []clip{{"51201", 8}}},
		"a pause does not end it":                 {"51201 t6 n4 t6 n6", []clip{{"51201", 12}}},
		"statuses are no speech":                  {"51201 f f f n20", nil},
		"speech long after statuses":              {"51201 n1 f f f n11 t6 f f f n6", []clip{{"51201", 6}}},
		"a word before it does not end it":        {"51201 t2 n12 t6 n6", []clip{{"51201", 8}}},
		"nobody speaks":                           {"51201 s n8 h8 n8 t5 n6", nil},
		"an unlisted loop":                        {"59999 t8 n6", nil},
		"a minute at most":                        {"51201 t70", []clip{{"51201", 59}}},
		"extended by our next loop":               {"51201 t40 51203 t40 n6", []clip{{"51201 51203", 80}}},
		"loops in a row share it":                 {"51201 n2 59999 n2 51202 t8 n6", []clip{{"51201 51202", 8}}},
		"an unlisted loop ends it":                {"51201 t6 59999 t20 n6", []clip{{"51201", 6}}},
		"a later unlisted alarm is not ours":      {"51201 n14 59999 t8 n6", nil},
		"another group gets its own":              {"51201 t6 51202 t12 n6", []clip{{"51201", 6}, {"51202", 12}}},
		"no groups: extended, and its own":        {"51208 t6 51209 t12 n6", []clip{{"51208", 18}, {"51209", 12}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var got []clip
			play(t, recorder(func(done announce.Clip) {
				var loops []string
				for _, e := range done.Alarms {
					loops = append(loops, e.ID)
				}
				got = append(got, clip{strings.Join(loops, " "), float64(len(done.Samples)) / float64(announce.Format.RateHz)})
				if peak := max(slices.Max(done.Samples), -slices.Min(done.Samples)); peak < 0.8 || peak > 1 {
					t.Errorf("its peak is %v", peak)
				}
			}), c.script)
			// The margins around speech are up to two seconds.
			if !slices.EqualFunc(got, c.want, func(a, b clip) bool {
				return a.loops == b.loops && a.seconds > b.seconds-1 && a.seconds < min(b.seconds+3, max(60.1, b.seconds+1.1))
			}) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

func TestASquelchEndsIt(t *testing.T) {
	t.Parallel()
	done := make(chan announce.Clip, 1)
	r := recorder(func(c announce.Clip) { done <- c })
	play(t, r, "51201 t4")
	r.Gap()
	play(t, r, "t4") // a gap alone ends nothing
	r.Gap()
	testkit.Eventually(t, "the clip", func() bool { return len(done) > 0 })
	if n := len((<-done).Samples); n < 7*announce.Format.RateHz {
		t.Errorf("%d samples", n)
	}
}

func TestItIsHandedOverAsItGrows(t *testing.T) {
	t.Parallel()
	var last announce.Clip
	r := recorder(func(announce.Clip) { t.Error("it has ended") })
	r.SoFar = func(c announce.Clip) { last = c }
	if play(t, r, "51201 s n3"); last.Samples != nil {
		t.Error("nobody has spoken yet")
	}
	if play(t, r, "t6"); !last.Incomplete || len(last.Samples) < 4*announce.Format.RateHz {
		t.Errorf("%d samples", len(last.Samples))
	}
}

// replay plays an off-air recording, for so many seconds at most.
func replay(t *testing.T, r *announce.Recorder, name string, seconds int) {
	file, err := audio.Open(t.Context(), testkit.Recording(t, name+".wav"), audio.Format{RateHz: rate, Channels: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	samples := make([]float32, 0, seconds*file.Format().RateHz)
	for err == nil && len(samples) < cap(samples) {
		var n int
		n, err = file.Read(samples[len(samples):cap(samples)])
		samples = samples[:len(samples)+n]
	}
	resampler, err := dsp.NewResampler(file.Format().RateHz, announce.Format.RateHz)
	if err != nil {
		t.Fatal(err)
	}
	r.Samples(resampler.Process(samples), announce.Format)
}

func TestOffAir(t *testing.T) {
	for names, want := range map[string]float64{
		"mission-1 mission-2 mission-3 mission-4":                0,
		"zvei-two-loops text-made status-and-ack":                0,
		"nothing-other-ffsk":                                     0,
		"mission-1 mission-2 mission-3 mission-4 nothing-speech": 10,
	} {
		var seconds float64
		r := recorder(func(c announce.Clip) { seconds += float64(len(c.Samples)) / float64(announce.Format.RateHz) })
		r.Samples(nil, announce.Format)
		r.Heard(event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "51201"})
		for name := range strings.FieldsSeq(names) {
			replay(t, r, name, 10)
		}
		if r.Close(); seconds < 0.9*want || seconds > 1.1*want {
			t.Errorf("%s: %.1f s were kept", names, seconds)
		}
	}
}
