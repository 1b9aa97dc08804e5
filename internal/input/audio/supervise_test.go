package audio

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == CaptureCommand {
		fmt.Fprintln(os.Stderr, ServeCapture())
		os.Exit(1)
	}
	m.Run()
}

// recorder notes what a Sink is told.
type recorder struct {
	Sink
	mu      sync.Mutex
	calls   []string
	samples []float32
	alive   int
	stop    func()
}

func supervised(t *testing.T, source Source) *recorder {
	t.Helper()
	r := &recorder{}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		_ = Capture{Source: source, Logger: slog.New(slog.DiscardHandler)}.Feed(ctx, []Sink{r})
	})
	r.stop = func() { cancel(); running.Wait() }
	t.Cleanup(func() {
		if r.stop(); t.Failed() {
			t.Logf("calls: %q", r.calls)
		}
	})
	return r
}

func (r *recorder) note(call string) { r.locked(func() { r.calls = append(r.calls, call) }) }

func (r *recorder) Opened(o Opening)            { r.note(fmt.Sprint("opened ", o.Name, ", ", o.Format)) }
func (r *recorder) Lost(err error)              { r.note("lost: " + err.Error()) }
func (r *recorder) Overflow()                   { r.note("overflow") }
func (r *recorder) Doubt(cure string)           { r.note("doubt: " + cure) }
func (r *recorder) Samples(s []float32)         { r.locked(func() { r.samples = append(r.samples, s...) }) }
func (r *recorder) Working()                    { r.locked(func() { r.alive++ }) }
func (*recorder) Idle(time.Duration, bool) bool { return true }

func (r *recorder) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// await waits for calls that contain these texts, in this order.
func (r *recorder) await(t *testing.T, texts ...string) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("%q", texts), func() bool {
		left := texts
		r.locked(func() {
			for _, call := range r.calls {
				if len(left) > 0 && strings.Contains(call, left[0]) {
					left = left[1:]
				}
			}
		})
		return len(left) == 0
	})
}

func script(text string, args ...string) Source {
	return Source{Command: append([]string{"sh", "-c", text, "sh"}, args...), Format: mono}
}

func TestCommandDeliversEverySampleAndIsRestarted(t *testing.T) {
	t.Parallel()
	stereo := Format{48000, 2}
	want := tone(stereo, 50000)
	for name, c := range map[string]struct {
		content []byte
		format  Format
	}{
		"raw": {appendSigned16(nil, want), mono},
		"WAV": {plainWAV(stereo, want), stereo},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := supervised(t, Source{Command: []string{"cat", saved(t, "$HOME; no shell *", c.content)}, Format: mono})
			opened := "opened cat, " + c.format.String()
			r.await(t, opened, `lost: capture command "cat" ended (exit status 0)`, opened)
			r.stop()
			if len(r.samples) <= len(want) || !slices.Equal(r.samples[:len(want)], want) {
				t.Errorf("the %d samples do not begin with those of the command", len(r.samples))
			}
		})
	}
}

func TestCommandFaultsAreExplained(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for want, source := range map[string]Source{
		`"no-such-program" not found; install it`: {Command: []string{"no-such-program"}, Format: mono},
		"may not be run; make it executable":      {Command: []string{saved(t, "not-executable", nil)}, Format: mono},
		"(exit status 1): No supported devices found": script(
			"yes Tuning | head -n 300 >&2; echo No supported devices found. >&2; echo >&2; exit 1", "password"),
		"(exit status 1): rtsp://radio.example:554: Connection refused": script(
			`echo "$1: Connection refused" >&2; exit 1`, "rtsp://user:password@radio.example:554/password?key=password"),
		"it writes text, not audio":               script("yes Usage"),
		"delivers no audio (it last said: Tuned)": script("echo Tuned >&2; exec sleep 600"),
		"ended (signal: killed); it has to keep":  script("kill -9 $$"),
		"process ended unasked (signal: killed)":  script("kill -9 $PPID"),
		"use 8000 to 192000 Hz":                   {Command: []string{"cat", saved(t, "a", plainWAV(Format{4000, 1}, tone(mono, 999)))}, Format: mono},
		"delivers no audio; it has to write":      script("head -c 9000 /dev/zero; kill -STOP $PPID"),
	} {
		t.Run(want, func(t *testing.T) {
			r := supervised(t, source)
			r.await(t, want)
			r.stop()
			if all := strings.Join(r.calls, " "); strings.Contains(all, "\n") || strings.Contains(all, "password") {
				t.Errorf("more than one line, or an argument, in %q", all)
			}
		})
	}
}

func TestASquelchDoesNotHideAStickThatSaysItIsGone(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	source := script(`head -c 9000 /dev/zero; echo "cb transfer status: 1, canceling..." >&2; exec sleep 600`)
	source.Squelch = true
	supervised(t, source).await(t, "opened", "dropped off the USB")
}

func running(pid string) bool {
	stat, err := os.ReadFile(filepath.Join("/proc", pid, "stat"))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func TestHangingCommandIsReplacedAndLeavesNothingBehind(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	pids := saved(t, "pids", nil)
	r := supervised(t, script(`trap "" TERM; sleep 600 & echo $PPID $$ $! >>"$1"; head -c 9000 /dev/zero; wait`, pids))
	r.await(t, "opened", "delivers no audio", "opened")
	r.stop()
	if r.alive < 10 {
		t.Errorf("Working was called %d times during %v of silence", r.alive, stallLimit)
	}
	text, _ := os.ReadFile(pids)
	if started := strings.Fields(string(text)); len(started) < 6 {
		t.Errorf("processes: %v", started)
	} else {
		testkit.Eventually(t, "all processes to end", func() bool { return !slices.ContainsFunc(started, running) })
	}
}

func TestSlowCommandGetsItsTime(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := supervised(t, script("sleep 6; head -c 9000 /dev/zero"))
	r.await(t, "lost", "opened")
	r.stop()
	if !strings.HasPrefix(r.calls[1], "opened") {
		t.Error("Lost was called again for the same reason")
	}
}
