package stick

import (
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"fmsd/internal/input/audio"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
	"fmsd/internal/radio/demod"
)

const ms = time.Millisecond

// counter notes where in a channel's time the gaps lie.
type counter struct {
	audio.Sink
	frames int
	gapsAt []time.Duration
}

func (c *counter) Quiet(frames int)          { c.frames += frames }
func (c *counter) Demodulated(a demod.Audio) { c.frames += len(a.Voice) }
func (*counter) WantsPager() bool            { return false }
func (*counter) Working()                    {}
func (c *counter) time() time.Duration {
	return time.Duration(c.frames) * time.Second / radio.ChannelRate
}

func (c *counter) Missed(_ time.Duration, isGap bool) {
	if isGap {
		c.gapsAt = append(c.gapsAt, c.time())
	}
}

// newBench returns a stick at 1.024 MS/s, where a burst lasts 128 ms, with a clock that the test moves.
func newBench(t *testing.T, memory *Memory) (*Stick, *counter, *time.Duration) {
	t.Helper()
	s, sink, clock := New(Options{ChannelsHz: []int64{86_435_000}, Memory: memory, Logger: slog.Default()}), &counter{}, new(time.Hour)
	s.band, s.bytesPerSecond = band.Band{CenterHz: 86_600_000, RateHz: 1_024_000}, 2_048_000
	s.sinks, s.retry, s.arrivals.Limits, s.now = []audio.Sink{sink}, audio.NewRetry(s.Logger, sink), s.limits(), func() time.Duration { return *clock }
	if err := s.recognise("test"); err != nil {
		t.Fatal(err)
	}
	return s, sink, clock
}

func TestOneDroppedBurstIsAGapAndALateOneIsNot(t *testing.T) {
	const burst = 128 * ms
	raw := slices.Repeat([]byte{127, 128, 128, 127}, burstBytes/4)
	for name, c := range map[string]struct {
		waits []time.Duration // before the bursts that follow the third
		want  []time.Duration
	}{
		"dropped":   {[]time.Duration{2 * burst}, []time.Duration{3 * burst}},
		"held up":   {[]time.Duration{4 * burst, 0, 0, 0}, nil},
		"slowly so": {[]time.Duration{3 * burst, 96 * ms, 96 * ms, 96 * ms, 96 * ms, 96 * ms, 96 * ms, 96 * ms, 96 * ms}, nil},
	} {
		s, sink, clock := newBench(t, nil)
		waits := slices.Concat([]time.Duration{burst, burst, burst}, c.waits, slices.Repeat([]time.Duration{burst}, 12))
		for _, wait := range waits {
			*clock += wait
			for piece := range slices.Chunk(raw, burstBytes/8) {
				s.take(piece)
				s.idle(0)
			}
		}
		if s.interrupt(); !slices.Equal(sink.gapsAt, c.want) || sink.time() != time.Duration(len(waits))*burst {
			t.Errorf("%s: gaps at %v in %v, want %v", name, sink.gapsAt, sink.time(), c.want)
		}
	}
}

func TestAConnectionThatFallsBehindIsGivenUpBeforeItsServerDropsSamples(t *testing.T) {
	s, _, clock := newBench(t, nil)
	ours, theirs := net.Pipe()
	defer ours.Close()
	go func() {
		defer theirs.Close()
		for range 100 {
			_, _ = theirs.Write(make([]byte, burstBytes/2+1)) // which ends within a sample
		}
	}()
	began := *clock
	err := s.read(&connection{Conn: ours}, func(raw []byte) {
		if *clock += 2 * s.length(len(raw)); len(raw)%2 != 0 {
			t.Fatal("half a sample was passed on")
		}
	})
	if lag := (*clock - began) / 2; !errors.Is(err, errTooSlow) || lag < maxLag || lag >= queueLength {
		t.Errorf("%v behind: %v", lag, err)
	}
}

func TestOtherServicesAreNotTakenForRtlTCP(t *testing.T) {
	ours, theirs := net.Pipe()
	defer ours.Close()
	go func() { _, _ = theirs.Write([]byte("SSH-2.0-OpenSSH_9.2\r\n")) }()
	if _, err := greet(ours); err == nil {
		t.Error("it was")
	}
}

func TestADriftIsSeldomWritten(t *testing.T) {
	memory := &Memory{Dir: t.TempDir()}
	path := filepath.Join(memory.Dir, memoryFile)
	if err := os.WriteFile(path, []byte(`{"test": {"ppm": 5`), 0o600); err != nil { // damaged
		t.Fatal(err)
	}
	s, _, clock := newBench(t, memory)
	writes, last := 0, knowledge{}
	for minute := range 24 * 60 {
		*clock += time.Minute
		s.options.RememberedPPM = new(50 + float64(minute%7))
		if s.remember(false); s.known != last {
			writes, last = writes+1, s.known
		}
	}
	if err := memory.save(); err != nil {
		t.Fatal(err)
	}
	if got := memory.recall("test"); writes > 5 || got.PPM == nil || *got.PPM != *last.PPM || memory.recall("another") != (knowledge{}) {
		t.Errorf("%d writes in a day, which leave %+v", writes, got)
	}
}
