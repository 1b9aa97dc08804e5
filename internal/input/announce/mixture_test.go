package announce

import (
	"slices"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/resolve"
)

// A mixture is what a receiver hears after a loop.
type mixture struct {
	samples []float32
	keyed   []sim.Span
	speech  sim.Span // empty if nobody speaks
	audible []int    // the frames in which the speech is within 20 dB of its mean level
}

const mixturePeak = 0.4

// mix makes one from a seed. Even seeds have 4 to 10 s of speech, which begins after 1 to 17 s.
func mix(tb testing.TB, seed uint64, cnrDB float64) mixture {
	r := sim.NewRand(seed)
	var m mixture
	if seed%2 == 0 {
		m.addTraffic(tb, r, r.Between(1, 17))
		m.addSpeech(tb, r)
		m.addTraffic(tb, r, 7)
	} else {
		m.addTraffic(tb, r, 22)
	}
	m.samples = sim.FM{RateHz: rateHz, Peak: mixturePeak, CNRdB: cnrDB, FadingHz: sim.Pick(r, 0.0, 0, 0, 2)}.Receive(r, m.samples, m.keyed...)
	if hasSquelch := r.IntN(2) == 0; hasSquelch {
		closed, tail := 0, sim.Samples(r.Between(0.02, 0.2), rateHz)
		for _, s := range m.keyed {
			clear(m.samples[min(closed, s.Start):s.Start])
			closed = min(s.End+tail, len(m.samples))
		}
		clear(m.samples[closed:])
	}
	if isSpeaker := r.IntN(2) == 0; isSpeaker {
		sim.DeEmphasis(m.samples, rateHz)
		sim.VoiceBand(m.samples, rateHz)
	}
	sim.AddHum(m.samples, sim.Pick(r, 0, 0.003, 0.03), rateHz)
	sim.AddNoise(r, m.samples, 0.0005)
	return m
}

// transmit adds a sound, with bare carrier before and after it.
func (m *mixture) transmit(r *sim.Rand, sound []float32) sim.Span {
	start := len(m.samples)
	m.samples = append(m.samples, sim.Silence(r.Between(0.03, 0.25), rateHz)...)
	span := sim.Span{Start: len(m.samples), End: len(m.samples) + len(sound)}
	m.samples = slices.Concat(m.samples, sound, sim.Silence(r.Between(0.01, 0.15), rateHz))
	m.keyed = append(m.keyed, sim.Span{Start: start, End: len(m.samples)})
	m.samples = append(m.samples, sim.Silence(r.Between(0.02, 0.3), rateHz)...)
	return span
}

func (m *mixture) addSpeech(tb testing.TB, r *sim.Rand) {
	testkit.Need(tb, "espeak-ng")
	speech, err := sim.Speech(tb.Context(), r, r.Between(4, 10), rateHz)
	if err != nil {
		tb.Fatal(err)
	}
	sim.VoiceBand(speech, rateHz)
	sim.PreEmphasis(speech, rateHz)
	sim.Scale(speech, r.Between(0.2, 0.4)*mixturePeak/sim.RMS(speech))
	sim.Clip(speech, 1.4*mixturePeak)
	m.speech = m.transmit(r, speech)
	floor := sim.RMS(speech) * sim.Gain(-20)
	for frame := m.speech.Start/frameSamples + 1; frame < m.speech.End/frameSamples; frame++ {
		if sim.RMS(m.samples[frame*frameSamples:][:frameSamples]) > floor {
			m.audible = append(m.audible, frame)
		}
	}
}

// addTraffic adds so many seconds of all but speech.
func (m *mixture) addTraffic(tb testing.TB, r *sim.Rand, seconds float64) {
	send := func(description string) []float32 {
		part, err := traffic.Sender{RateHz: rateHz, Amplitude: mixturePeak}.Send(description)
		if err != nil {
			tb.Fatal(err)
		}
		return part.Samples
	}
	end := len(m.samples) + sim.Samples(seconds, rateHz)
	for len(m.samples) < end {
		switch id := sim.Pick(r, "67990146", "67990130", "67990219"); r.IntN(10) {
		case 0:
			m.transmit(r, send(id+" text B2 Zimmerbrand Lindenweg 12 Musterdorf Person im 2. OG"))
		case 1:
			m.transmit(r, send("51201 alarm "+sim.Pick(r, "pager", "fire", "test")))
		case 2:
			other := sim.Pick(r, sim.Interferers()[2:]...).Burst(r, rateHz) // no tunes and horns
			sim.Scale(other, mixturePeak)
			m.transmit(r, other)
		case 3:
			m.transmit(r, sim.Silence(r.Between(0, 1), rateHz))
		default:
			for range 1 + r.IntN(2) {
				m.transmit(r, send(id+" status "+sim.Pick(r, "1", "3", "4", "5")))
				m.transmit(r, send(id+" ack"))
			}
		}
		m.samples = append(m.samples, sim.Silence(sim.Pick(r, 0, r.Between(0, 2)), rateHz)...)
	}
	m.samples = m.samples[:end]
	m.keyed = slices.DeleteFunc(m.keyed, func(s sim.Span) bool { return s.Start >= end })
	for i := range m.keyed {
		m.keyed[i].End = min(m.keyed[i].End, end)
	}
}

type score struct {
	unspoken, invented   int // mixtures without speech, and those that gave a clip
	spoken, whole        int // mixtures with speech, and those of which 95 % was kept
	audible, heard, junk int // frames: of speech, of kept speech, and kept beside the speech
}

func (s *score) add(m mixture) {
	r := &Recorder{
		Wanted: func() bool { return true }, Done: func(Clip) {},
		Name: func(event.Event) resolve.Name { return resolve.Name{Source: resolve.SourceList} },
	}
	r.Samples(nil, Format)
	r.Heard(event.Event{Kind: event.ZVEI, Type: event.Alarm, ID: "51201"})
	take := r.takes[0]
	for chunk := range slices.Chunk(m.samples, rateHz/10) {
		r.Samples(chunk, audio.Format{RateHz: rateHz, Channels: 1})
	}
	kept := take.kept()
	if len(m.audible) == 0 {
		s.unspoken++
		if slices.Contains(kept, true) {
			s.invented++
		}
		return
	}
	heard := 0
	for frame, isKept := range kept {
		if isKept && slices.Contains(m.audible, frame) {
			heard++
		}
		if at := frame * frameSamples; isKept && (at < m.speech.Start || at > m.speech.End) {
			s.junk++
		}
	}
	s.spoken, s.audible, s.heard = s.spoken+1, s.audible+len(m.audible), s.heard+heard
	if 100*heard >= 95*len(m.audible) {
		s.whole++
	}
}

func TestOnlySpeechIsKeptOfMixtures(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates minutes of radio")
	}
	var s score
	for seed := range uint64(12) {
		s.add(mix(t, seed, 25))
	}
	if s.invented > 0 || s.whole < s.spoken || s.junk > 2*secondFrames*s.spoken {
		t.Errorf("%+v", s)
	}
}

// BenchmarkMixtures gives the figures of docs/announcement.md.
func BenchmarkMixtures(b *testing.B) {
	for i, level := range []struct {
		name  string
		cnrDB float64
	}{{"25dB", 25}, {"10dB", 10}} {
		b.Run(level.name, func(b *testing.B) {
			var s score
			for seed := range uint64(60) {
				s.add(mix(b, uint64(1000*(i+1))+seed, level.cnrDB))
			}
			b.ReportMetric(float64(s.invented), "clips-without-speech")
			b.ReportMetric(float64(s.whole), "whole")
			b.ReportMetric(100*float64(s.heard)/float64(s.audible), "%-of-speech")
			b.ReportMetric(float64(s.junk)*frameTime.Seconds()/float64(s.spoken), "s-other/clip")
		})
	}
}
