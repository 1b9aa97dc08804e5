package pipeline_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/resolve"
)

const rate = 22050

var start = time.Date(2026, 12, 23, 18, 59, 50, 0, time.UTC) // a Wednesday

// air returns descriptions, separated by commas, as audio with pauses of 0.3 s.
func air(t testing.TB, descriptions string) []float32 {
	t.Helper()
	samples := sim.Silence(0.3, rate)
	for description := range strings.SplitSeq(descriptions, ",") {
		part, err := traffic.Sender{RateHz: rate, Amplitude: 0.3}.Send(description)
		if err != nil {
			t.Fatal(err)
		}
		samples = slices.Concat(samples, part.Samples, sim.Silence(part.Pause.Seconds()+0.3, rate))
	}
	return samples
}

func noisy(samples []float32, ebN0 float64, seed uint64) []float32 {
	samples = slices.Clone(samples)
	sim.AddNoise(sim.NewRand(seed), samples, sim.NoiseRMS(0.3, ebN0, rate))
	return samples
}

func interleave(left, right []float32) []float32 {
	frames := make([]float32, 2*max(len(left), len(right)))
	for i, x := range left {
		frames[2*i] = x
	}
	for i, x := range right {
		frames[2*i+1] = x
	}
	return frames
}

func open(t testing.TB, channels int, change ...func(*pipeline.Options)) *pipeline.Pipeline {
	t.Helper()
	options := pipeline.Options{RateHz: rate, Channels: channels, Decode: config.Default().Decode, Start: start}
	for _, c := range change {
		c(&options)
	}
	p, err := pipeline.New(options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func all(p *pipeline.Pipeline, samples []float32) []event.Event {
	return append(slices.Clone(p.Process(samples)), p.Flush()...)
}

// outline gives each event as a word, with a * for a repeat.
func outline(events []event.Event) string {
	var words []string
	for _, e := range events {
		word := map[string]string{event.Status: e.Status, event.Alarm: e.ID, event.Signal: e.Signal}[e.Type]
		if word == "" {
			word = e.Type
		}
		if e.Repeat {
			word += "*"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func TestRepeats(t *testing.T) {
	for sent, want := range map[string]string{
		"62654519 3,62654519 ack,62654519 3,62654519 ack,62654519 talk": "3 ack 3* ack* talk",
		"62654519 3,62654519 4,62654519 3":                              "3 4 3",
		"62654519 3,62654520 3,62654519 tki=II 3":                       "3 3 3",
		"62654519 3,pause 9s,62654519 3,pause 10s,62654519 3":           "3 3* 3",
		"62654519 text A,62654519 text A,62654519 text B":               "text text* text",
		"51234 once,51235 once,51234 once,51235 once":                   "51234 51235 51234* 51235*",
		"51234,51235 alarm fire":                                        "51234 51234* 51235 51235* fire fire",
	} {
		if got := outline(all(open(t, 1), air(t, sent))); got != want {
			t.Errorf("%s: got %s, want %s", sent, got, want)
		}
	}
}

func TestEachChannelIsAReceiverAndSharedTrafficCountsOnce(t *testing.T) {
	shared := air(t, "62654519 3,62654519 3,62654519 text Übung,51234 alarm pager")
	late := append(sim.Silence(0.008, rate), shared...)
	events := all(open(t, 2), interleave(noisy(shared, 12, 1), noisy(late, 25, 2)))
	if got := outline(events); got != "3 3* text 51234 51234* pager" || events[0].Channel != 1 {
		t.Errorf("got %s, the first from channel %d", got, events[0].Channel)
	}

	events = all(open(t, 2), interleave(air(t, "62654519 3"), air(t, "62654520 4")))
	if got := outline(events); got != "3 4" || events[0].Channel != 0 || events[1].Channel != 1 {
		t.Errorf("two vehicles at once gave %+v", events)
	}
}

func TestTheWholeCopyOfATextWins(t *testing.T) {
	const text = "Zimmerbrand Musterstrasse 12 im zweiten Obergeschoss links"
	whole := air(t, "62654519 text "+text)
	for _, cutAt := range []float64{0.36, 0.5, 0.8} {
		cut := slices.Clone(whole)
		clear(cut[sim.Samples(cutAt, rate):])
		events := all(open(t, 2), interleave(noisy(cut, 25, 1), noisy(whole, 14, 2)))
		if len(events) != 1 || events[0].Text != text || events[0].Incomplete {
			t.Errorf("cut at %v s: got %+v", cutAt, events)
		}
	}
}

func TestADamagedCopyOfAWholeTextIsARepeat(t *testing.T) {
	whole, other := air(t, "62654519 text Zimmerbrand Musterstrasse 12 links"), air(t, "62654519 text Kellerbrand Musterstrasse 12 links")
	cut := func(samples []float32) []float32 {
		return slices.Concat(samples[:sim.Samples(0.56, rate)], sim.Silence(1, rate))
	}
	for want, samples := range map[string][]float32{
		"text text* text*": slices.Concat(whole, cut(whole), whole),
		"text text text":   slices.Concat(whole, cut(other), other),
	} {
		if events := all(open(t, 1), noisy(samples, 20, 1)); outline(events) != want || !events[1].Incomplete {
			t.Errorf("want %s, got %+v", want, events)
		}
	}
}

func TestBufferSizesChangeNothing(t *testing.T) {
	testkit.Seeded(t)
	left := air(t, "62654519 3,51234 once,62654519 text Ölspur")
	inputs := map[int][]float32{1: noisy(left, 12, 1), 2: interleave(noisy(left, 12, 1), noisy(left, 12, 2))}
	describe := func(events []event.Event) (s string) {
		for _, e := range events {
			s += fmt.Sprintln(e.Offset, e.Channel, e.Summary())
		}
		return s
	}
	want := map[int]string{1: describe(all(open(t, 1), inputs[1])), 2: describe(all(open(t, 2), inputs[2]))}
	if strings.Count(want[1], "\n") != 3 || strings.Count(want[2], "\n") != 3 {
		t.Fatalf("in one buffer: %v", want)
	}
	rapid.Check(t, func(rt *rapid.T) {
		channels := rapid.IntRange(1, 2).Draw(rt, "channels")
		p := open(t, channels)
		var events []event.Event
		for chunk := range slices.Chunk(inputs[channels], channels*rapid.IntRange(1, 9000).Draw(rt, "frames")) {
			events = append(events, p.Process(chunk)...)
		}
		if got := describe(append(events, p.Flush()...)); got != want[channels] {
			rt.Fatalf("got\n%swant\n%s", got, want[channels])
		}
	})
}

func TestNamesAndTestWindows(t *testing.T) {
	names, err := resolve.New(resolve.Options{
		Lists:       []string{testkit.WriteFile(t, "list.csv", "fms,description\n62654519,Florian Muster 19\n")},
		StatusTexts: []resolve.StatusText{{Prefix: "6", FromVehicle: map[string]string{"7": "Einsatzgebunden"}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	events := all(open(t, 1, func(o *pipeline.Options) {
		o.Names = func() *resolve.Resolver { return names }
		o.Decode.TestWindows = []config.TestWindow{{Day: "Mi", From: "19:00", To: "19:10"}}
	}), air(t, "51234 once,pause 10s,51235 once,62654519 7"))
	if len(events) != 3 || events[0].Test || !events[1].Test || events[2].Test {
		t.Fatalf("got %+v", events)
	}
	e := events[2]
	if e.Name != "Florian Muster 19" || e.NameSource != "list" || e.StatusText != "Einsatzgebunden" || e.Time.Sub(start).Seconds() < e.Offset-0.001 {
		t.Fatalf("got %+v", e)
	}
}

func TestASignalIsATestIfItsAlarmWas(t *testing.T) {
	for window, want := range map[[2]string]bool{{"18:50", "18:59:52"}: true, {"18:59:52", "19:10"}: false} {
		events := all(open(t, 1, func(o *pipeline.Options) {
			o.Decode.TestWindows = []config.TestWindow{{Day: "Mi", From: window[0], To: window[1]}}
		}), air(t, "51234 alarm fire"))
		if len(events) != 3 || events[0].Test != want || events[2].Test != want {
			t.Errorf("%v: got %+v", window, events)
		}
	}
}

func TestAnotherCardGoesOnWhereTheLastStopped(t *testing.T) {
	p, first := open(t, 1), air(t, "62654519 3")
	p.Process(first)
	p.Gap()
	if err := p.SetFormat(48000, 2); err != nil {
		t.Fatal(err)
	}
	events := all(p, interleave(nil, sim.Resample(first, rate, 48000)))
	if outline(events) != "3*" || events[0].Offset < float64(len(first))/rate+0.3 {
		t.Fatalf("got %+v", events)
	}
}

func TestNoAllocationForABuffer(t *testing.T) {
	noise := sim.Noise(sim.NewRand(1), 20*rate, 0.2)
	for channels := 1; channels <= 2; channels++ {
		p, at := open(t, channels, func(o *pipeline.Options) { o.Start, o.Live = time.Time{}, true }), 0
		p.Process(noise)
		if n := testing.AllocsPerRun(200, func() { p.Process(noise[at : at+2048]); at += 2048 }); n != 0 {
			t.Errorf("%d channels: %v allocations a buffer", channels, n)
		}
	}
}
