package pipeline

import (
	"math/rand/v2"
	"testing"
	"time"

	"fmsd/internal/clock"
)

// world is a machine whose time the test moves.
type world struct {
	timeline
	up, step, position time.Duration
}

var booted = time.Date(2026, 12, 21, 0, 0, 0, 0, time.UTC)

func newWorld() *world {
	w := &world{up: time.Hour}
	w.timeline = timeline{
		live: true,
		now:  func() time.Time { return booted.Add(w.up + w.step) },
		mark: func() clock.Instant { return clock.Instant{Boot: "b", Up: w.up} },
	}
	return w
}

// hear lets audio take some time on the air, and reach us after a further delay.
func (w *world) hear(audio, takes, delay time.Duration) {
	w.up += takes + delay
	w.arrived(w.position, w.position+audio)
	w.position += audio
	w.up -= delay
}

func (w *world) requireRight(t *testing.T, what string) {
	t.Helper()
	date, heard := w.when(w.position - time.Second)
	if off := date.Sub(w.now().Add(-time.Second)); off.Abs() > 50*time.Millisecond || (w.up-heard.Up-time.Second).Abs() > 50*time.Millisecond {
		t.Fatalf("%s: the date is %v off, the age %v", what, off, w.up-heard.Up)
	}
}

func TestTimesFollowADriftingCardForWeeks(t *testing.T) {
	for _, drift := range []time.Duration{-200 * time.Microsecond, 200 * time.Microsecond} {
		w, random := newWorld(), rand.New(rand.NewPCG(1, 2))
		for range 21 * 24 * 3600 {
			w.hear(time.Second, time.Second+drift, time.Duration(random.IntN(40))*time.Millisecond)
		}
		w.requireRight(t, "after three weeks")
	}
}

func TestTimesSurviveGapsStepsAndStalls(t *testing.T) {
	w := newWorld()
	steady := func(seconds int) {
		for range 10 * seconds {
			w.hear(100*time.Millisecond, 100*time.Millisecond, 0)
		}
	}
	steady(25)
	w.requireRight(t, "at first")

	before := w.withGaps(w.position)
	w.interrupt()
	w.up += time.Minute
	steady(2)
	w.requireRight(t, "after a gap")
	if got := w.withGaps(w.position) - before; got != 62*time.Second {
		t.Fatalf("62 s with a gap count as %v", got)
	}

	for _, w.step = range []time.Duration{5 * time.Hour, -5 * time.Hour} {
		steady(1)
		w.requireRight(t, "after a step")
	}

	for i := range 30 { // the reader was held up for 3 s, and nothing was lost
		w.hear(100*time.Millisecond, 100*time.Millisecond, time.Duration(29-i)*100*time.Millisecond)
		w.requireRight(t, "while catching up")
	}
}

func TestARecordingOnAPipeKeepsItsSpacing(t *testing.T) {
	w := newWorld()
	w.hear(time.Second, time.Millisecond, 0)
	first, _ := w.when(0)
	for range 30_000 {
		w.hear(time.Second, time.Millisecond, 0)
	}
	last, heard := w.when(w.position)
	if last.Sub(first) != w.position || heard.Up != w.up {
		t.Fatalf("%v of audio span %v, and were heard %v from now", w.position, last.Sub(first), heard.Up-w.up)
	}
}

func TestPositionsDoNotOverflow(t *testing.T) {
	const tenYears = 10 * 365 * 24 * time.Hour
	if got := duration(int64(tenYears/time.Second)*192000+96000, 192000); got != tenYears+time.Second/2 {
		t.Fatalf("got %v", got)
	}
}
