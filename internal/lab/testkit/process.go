package testkit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/event"
)

var build = sync.OnceValues(func() (string, error) {
	path := filepath.Join(Root(), "bin", "test", "fmsd")
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return "", err
	}
	// The packages' tests run side by side, and share one binary.
	cmd := exec.Command("flock", path+".lock", "go", "build", "-race="+cmp.Or(os.Getenv("FMSD_RACE"), "0"),
		"-buildvcs=false", "-tags", "clockstep", "-o", path, "./cmd/fmsd")
	cmd.Dir = Root()
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building fmsd: %w\n%s", err, out)
	}
	return path, nil
})

// Binary builds fmsd and returns its path. It differs from a release only in that a Clock can step its time.
func Binary(t testing.TB) string {
	t.Helper()
	Slow(t)
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Process is a running program. It is killed when the test ends, and a failed test shows its stderr.
type Process struct {
	Cmd   *exec.Cmd
	Stdin io.WriteCloser // unless Cmd.Stdin was set

	t              testing.TB
	stdout, stderr output
	exited         chan struct{}
}

// Command prepares fmsd with a home directory of its own. Add to its Env, then call StartCommand.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(Binary(t), args...)
	cmd.Env = append(os.Environ(), "HOME="+t.TempDir(), "XDG_STATE_HOME=", "STATE_DIRECTORY=", "NOTIFY_SOCKET=", "TZ=Europe/Berlin")
	return cmd
}

// Start runs fmsd in the background. Give a daemon "--listen" with FreePort, or with "".
func Start(t testing.TB, args ...string) *Process {
	t.Helper()
	return StartCommand(t, Command(t, args...))
}

// Run runs fmsd to its end, with nothing on its standard input.
func Run(t testing.TB, args ...string) (stdout, stderr string, exitCode int) {
	t.Helper()
	p := Start(t, args...)
	_ = p.Stdin.Close()
	exitCode = p.Wait()
	return p.Stdout(), p.Stderr(), exitCode
}

// StartCommand runs any program in the background.
func StartCommand(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{Cmd: cmd, t: t, exited: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = &p.stdout
	}
	cmd.Stderr, cmd.WaitDelay = &p.stderr, 5*time.Second
	var err error
	if cmd.Stdin == nil {
		p.Stdin, err = cmd.StdinPipe()
	}
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatalf("%v (scripts/test installs what the tests need)", err)
	}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		if _, race, found := strings.Cut(p.Stderr(), "WARNING: DATA RACE"); found {
			t.Errorf("a data race: %.5000s", race)
		}
		if text := p.Stderr(); t.Failed() && text != "" {
			t.Logf("stderr of %s %s:\n%s", filepath.Base(cmd.Path), strings.Join(cmd.Args[1:], " "), text[max(0, len(text)-3000):])
		}
	})
	return p
}

// Stdout returns all that the program has printed so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns all that the program has logged so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) { _ = p.Cmd.Process.Signal(signal) }

// Exited reports whether the program has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Wait returns the exit code.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Fatalf("%s did not end within %v", p.Cmd.Path, Patience)
	}
	return p.Cmd.ProcessState.ExitCode()
}

// Stop ends the program as systemd would, and returns the exit code.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Kill is kill -9.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Events parses the whole lines of output in --format json.
func Events(t testing.TB, lines string) []event.Event {
	t.Helper()
	var all []event.Event
	for line := range strings.Lines(lines[:strings.LastIndexByte(lines, '\n')+1]) {
		var e event.Event
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatalf("%q is not an event: %v", line, err)
		}
		all = append(all, e)
	}
	return all
}

type output struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.String()
}

// Clock steps the date that a test's fmsd sees, and leaves the machine's alone.
type Clock struct {
	t    testing.TB
	path string
}

// NewClock returns a clock that starts right and synchronised. Add its Env to a Command's.
func NewClock(t testing.TB) *Clock {
	t.Helper()
	return &Clock{t, WriteFile(t, "clock", "0s synchronised")}
}

// Env returns the variable that ties a process to this clock.
func (c *Clock) Env() string { return "FMSD_CLOCK_FILE=" + c.path }

// Set puts the clock this far from the true time.
func (c *Clock) Set(offset time.Duration, synchronised bool) {
	c.t.Helper()
	state := "unsynchronised"
	if synchronised {
		state = "synchronised"
	}
	if err := os.Rename(WriteFile(c.t, "clock", offset.String()+" "+state), c.path); err != nil {
		c.t.Fatal(err)
	}
}
