package level

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/internal/mixer"
)

var errReadOnly = errors.New("read-only")

// readOnly is a memory that can store nothing.
type readOnly struct{ cards []mixer.Setting }

func (m *readOnly) Cards() *[]mixer.Setting                { return &m.cards }
func (*readOnly) RememberCard(mixer.Setting, string) error { return errReadOnly }

// A capture plays the capture process of a mono card with 60 steps of 1 dB.
type capture struct {
	*Keeper
	step atomic.Int64
}

func newCapture(stored ...mixer.Setting) *capture {
	return &capture{Keeper: &Keeper{Memory: &readOnly{stored}, Reserve: func(string) {}, Logger: slog.New(slog.DiscardHandler)}}
}

// run opens the card at this step, and gives noise for so long.
func (c *capture) run(step int, length time.Duration) {
	defer c.Closed()
	card := mixer.Card{Name: "PnP", Channels: 1, Locked: true, Controls: []mixer.Control{{Name: "Capture Volume", Top: 60, Steps: []int{step}}}}
	random, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, 800)
	orders, due := c.Opened(card), true
	for end := time.Now().Add(length); time.Now().Before(end); orders, due = c.Orders() {
		if due {
			card.Controls = orders
			c.step.Store(int64(orders[0].Steps[0]))
			c.Answered(card)
		}
		time.Sleep(100 * time.Millisecond)
		for i := range samples {
			samples[i] = float32(random.NormFloat64() * math.Pow(10, float64(c.step.Load()-60)/20))
		}
		c.Samples(samples, 8000)
	}
}

func TestALevelThatCannotBeStoredHoldsAllTheSame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCapture()
		c.run(18, time.Second)
		if c.run(60, time.Second); c.step.Load() != 18 {
			t.Errorf("the card is at step %d after it was plugged in again", c.step.Load())
		}
	})
}

func TestASearchThatIsCutShortLeavesTheLevel(t *testing.T) {
	for name, c := range map[string]struct {
		card, browser time.Duration // how long each stays
		want          error
	}{
		"the result cannot be saved": {20 * time.Second, time.Minute, errReadOnly},
		"the browser leaves":         {20 * time.Second, 2 * time.Second, context.Canceled},
		"the card is pulled":         {2 * time.Second, time.Minute, errCardLost},
	} {
		synctest.Test(t, func(t *testing.T) {
			card := newCapture(mixer.Setting{Name: "PnP"}) // stored without its volume
			go func() {
				card.run(18, c.card)
				card.run(60, 2*time.Second)
			}()
			time.Sleep(time.Second / 4)
			ctx, leave := context.WithCancel(t.Context())
			defer time.AfterFunc(c.browser, leave).Stop()
			time.AfterFunc(time.Second, func() {
				if err := card.Set(ctx, mixer.Value{Percent: []float64{5}}, nil); !errors.Is(err, errFinding) {
					t.Errorf("a change during the search: %v", err)
				}
			})
			_, err := card.Find(ctx, func(mixer.Setting) error { return errReadOnly })
			if time.Sleep(time.Second / 2); !errors.Is(err, c.want) || card.step.Load() != 18 {
				t.Errorf("%s: got %v, and step %d", name, err, card.step.Load())
			}
			time.Sleep(time.Minute)
		})
	}
}

func TestReservationsFollowTheSources(t *testing.T) {
	dir := filepath.Join(t.TempDir(), reservationsDir)
	if err := errors.Join(os.Mkdir(dir, 0o750), os.WriteFile(filepath.Join(dir, "upgraded"), nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("RUNTIME_DIRECTORY", "/run/another:"+dir)
	r := ServiceReservations(slog.Default())
	expect := func(want ...string) {
		t.Helper()
		var got []string
		files, _ := os.ReadDir(dir)
		for _, file := range files {
			got = append(got, file.Name())
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	r.KeepOnly([]string{"4m", "2m"})
	expect("upgraded")
	r.Reserve("4m", "upgraded")
	r.Reserve("2m", "1-2:1.0")
	r.Reserve("2m", "1-3:1.0")
	expect("1-3:1.0", "upgraded")
	r.KeepOnly([]string{"2m"})
	expect("1-3:1.0")
}
