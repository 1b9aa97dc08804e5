package receiver

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/pipeline"
)

const ms = time.Millisecond

// bench is a receiver whose clock the test moves.
type bench struct {
	*Receiver
	clock   time.Duration
	samples int
	gapsAt  []int // in samples
}

type tap struct{ *bench }

func (t tap) Samples(samples []float32, _ audio.Format) { t.samples += len(samples) }
func (t tap) Heard(event.Event)                         {}
func (t tap) Gap()                                      { t.gapsAt = append(t.gapsAt, t.samples) }

func newBench(t *testing.T, statedHz int) *bench {
	t.Helper()
	b, decode := &bench{}, config.Default().Decode
	decode.Modes = []string{"fms"}
	b.Receiver = New(Options{Pipeline: pipeline.Options{Decode: decode}, Tap: tap{b}})
	b.stream.now, b.lastSign, b.airTime.since = func() time.Duration { return b.clock }, 0, 0
	if err := b.Open("test", audio.Format{RateHz: statedHz, Channels: 1}, true); err != nil {
		t.Fatal(err)
	}
	return b
}

// write lets time pass, as the pipe reports it, and then delivers samples.
func (b *bench) write(after time.Duration, frames int) {
	for silence := 250 * ms; silence < after; silence += 250 * ms {
		b.Idle(silence, false)
	}
	b.clock += after
	for piece := range slices.Chunk(make([]float32, frames), 8192) {
		b.Samples(piece)
	}
	b.Idle(0, false)
}

func (b *bench) play(length time.Duration, rateHz int) {
	for range length / (100 * ms) {
		b.write(100*ms, rateHz/10)
	}
}

// codes leaves out that the test's samples are silent.
func (b *bench) codes() (codes []string) {
	for _, f := range b.Condition().Faults {
		if f.Code != health.FaultSilent {
			codes = append(codes, f.Code)
		}
	}
	return codes
}

func TestAGapIsToldFromALateWriter(t *testing.T) {
	const rate = 8000
	for name, c := range map[string]struct {
		play func(*bench)
		lost time.Duration
	}{
		"half a second is missing":  {func(b *bench) { b.write(600*ms, rate/10) }, 500 * ms},
		"three seconds are":         {func(b *bench) { b.write(3100*ms, rate/10) }, 3 * time.Second},
		"held up, then all at once": {func(b *bench) { b.write(1500*ms, rate*3/2) }, 0},
		"held up, then piece by piece": {func(b *bench) {
			b.write(1000*ms, rate/10)
			for range 10 {
				b.write(10*ms, rate/10)
			}
		}, 0},
		"bursts of a second": {func(b *bench) {
			for range 20 {
				b.write(time.Second, rate)
			}
		}, 0},
		"the daemon was held up": {func(b *bench) { b.clock += 20 * time.Second; b.write(0, 20*rate) }, 0},
		"written ahead":          {func(b *bench) { b.write(100*ms, rate); b.write(1000*ms, rate/10) }, 0},
	} {
		b := newBench(t, rate)
		b.play(2*time.Second, rate)
		c.play(b)
		b.play(12*time.Second, rate)
		var want []int
		if c.lost > 0 {
			want = []int{2 * rate}
		}
		lost := time.Duration(b.Condition().AirTimeLost * float64(b.clock))
		if !slices.Equal(b.gapsAt, want) || (lost-c.lost).Abs() > 50*ms || b.stream.length(b.samples) != b.clock-c.lost {
			t.Errorf("%s: gaps at %v, want %v; %v lost, %v decoded in %v", name, b.gapsAt, want, lost, b.stream.length(b.samples), b.clock)
		}
	}
}

func TestTheMeasuredRateIsFollowed(t *testing.T) {
	for _, c := range []struct {
		statedHz, trueHz, wantHz int
		within                   time.Duration
		fault                    string
	}{
		{22050, 24000, 24000, 9 * time.Second, health.FaultRateFollowed},
		{22050, 48000, 48000, 9 * time.Second, health.FaultRateFollowed},
		{48000, 44100, 44100, 17 * time.Second, health.FaultRateFollowed},
		{22050, 16000, 16000, 31 * time.Second, health.FaultRateFollowed}, // its buffer beats against its blocks
		{22050, 25000, 25000, 31 * time.Second, health.FaultRateFollowed},
		{22050, 19000, 22050, 31 * time.Second, health.FaultRate}, // as likely to be a loss of samples
		{22050, 22060, 22050, 40 * time.Second, ""},
	} {
		b, random := newBench(t, c.statedHz), rand.New(rand.NewPCG(1, 2))
		// Like rtl_fm: 130 ms at a time, through a buffer of 2048 samples, on a machine that is now and then busy.
		for made, written := 130*ms, 0; made < c.within; made += 130 * ms {
			frames := int(made.Seconds()*float64(c.trueHz))/2048*2048 - written
			b.write(max(made+time.Duration(random.ExpFloat64()*float64(10*ms))-b.clock, ms), frames)
			written += frames
		}
		if got := b.Condition().RateHz; got != c.wantHz || strings.Join(b.codes(), " ") != c.fault {
			t.Errorf("%+v: decodes at %d Hz, with %q", c, got, b.codes())
		}
	}
}

func TestARateAtWhichTelegramsDecodeIsKept(t *testing.T) {
	for trueHz, want := range map[int]string{16000: health.FaultOverflow, 44100: ""} {
		b := newBench(t, 22050)
		b.stream.weigh([]event.Event{{Kind: event.FMS}})
		b.play(31*time.Second, trueHz)
		if got := b.Condition().RateHz; got != 22050 || strings.Join(b.codes(), " ") != want {
			t.Errorf("at a pace of %d Hz: decodes at %d Hz, with %q", trueHz, got, b.codes())
		}
	}
}

func TestHealthLooksBackTenMinutes(t *testing.T) {
	const rate = 8000
	b := newBench(t, rate)
	expect := func(when string, share float64, codes ...string) {
		t.Helper()
		if got := b.Condition().AirTimeLost; math.Abs(got-share) > 0.01 || !slices.Equal(b.codes(), codes) {
			t.Fatalf("%s: %v lost, with %q; want %v and %q", when, got, b.codes(), share, codes)
		}
	}
	outage := func(length time.Duration) {
		b.Lost(errors.New("unplugged"))
		b.clock += length
	}
	b.play(30*time.Second, rate)
	outage(30 * time.Second)
	expect("during an outage", 0.5, health.FaultAudioLost)
	b.play(time.Minute, rate)
	expect("after one outage", 0.25)

	outage(10 * time.Second)
	expect("during the second", 40.0/130, health.FaultUnsteady)
	b.clock += 20 * time.Second
	expect("when that lasts", 60.0/150, health.FaultAudioLost, health.FaultUnsteady)
	b.play(9*time.Minute, rate)
	expect("nine minutes on", 30.0/600, health.FaultUnsteady)
	b.play(time.Minute, rate)
	expect("ten minutes on", 0)

	for range manyFailures {
		expect("after brief failures", 0)
		outage(300 * ms)
		b.play(10*time.Second, rate)
	}
	expect("after many", 0, health.FaultUnsteady)
}

func TestASquelchCostsNoAirTimeButDoesNotHideADeadChannel(t *testing.T) {
	b := newBench(t, 8000)
	b.options.Audio = config.Default().Audio
	_ = b.Open("test", b.stream.format, true)
	pause := func(length time.Duration) health.Source {
		b.write(100*ms, 800)
		for silence := time.Minute; silence <= length; silence += time.Minute {
			b.clock += time.Minute
			b.Idle(silence, true)
		}
		return b.Condition()
	}
	if got := pause(5 * time.Hour); got.Audio != health.OK || len(got.Faults)+len(got.Hints) > 0 || got.AirTimeLost > 0 {
		t.Errorf("after five hours: %+v", got)
	}
	if got := pause(20 * time.Hour); got.Audio != health.Silent || !got.Quiet {
		t.Errorf("after a day: %+v", got)
	}
}

func TestTwoSourcesOnOneChannelAlarmOnce(t *testing.T) {
	var got []string
	emit := func(e event.Event) {
		got = append(got, fmt.Sprint(e.Source, e.Status, map[bool]string{true: "r"}[e.Repeat]))
	}
	var all []Options
	for _, name := range []string{"a", "b"} {
		all = append(all, Options{Spec: Spec{Name: name}, Emit: emit, Logger: slog.Default()})
	}
	g, began := NewGroup(all), time.Now()
	for _, heard := range []struct {
		by     int
		second float64
		status string
		repeat bool
	}{{0, 0, "", false}, {1, 0, "", false}, {1, 2, "4", false}, {0, 4, "", true}, {1, 30, "", false}} {
		g.receivers[heard.by].emit([]event.Event{{
			Kind: event.FMS, ID: "62654519", Status: cmp.Or(heard.status, "3"), Repeat: heard.repeat,
			Offset: heard.second, Time: began.Add(time.Duration(heard.second) * time.Second),
		}})
	}
	if want := "a3 b3r b4 a3 b3"; strings.Join(got, " ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
