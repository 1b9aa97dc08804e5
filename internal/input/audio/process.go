package audio

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const (
	// tick is the longest wait for a frame, and so how quickly a stop is noticed.
	tick = 200 * time.Millisecond
	// PortAudio prints some 80 lines at every start, and without end when a card is pulled.
	maxDebugLines = 200
)

// process is the parent's side of a capture process.
type process struct {
	cmd    *exec.Cmd
	stdin  io.Closer
	report *os.File
	frames *bufio.Reader
	stderr lastLine
	exited chan struct{}
}

func startProcess(j job, logger *slog.Logger) (_ *process, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("the capture process does not start: %w", err)
		}
	}()
	self, err := executable()
	if err != nil {
		return nil, err
	}
	report, childEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childEnd.Close()
	enlargePipe(childEnd)

	p := &process{report: report, frames: bufio.NewReaderSize(report, 2*maxPayloadBytes), exited: make(chan struct{})}
	lines := 0
	p.stderr.each = func(line string) {
		if lines < maxDebugLines {
			lines++
			logger.Debug("capture process", "stderr", line)
		}
	}
	p.cmd = &exec.Cmd{
		Path:        self,
		Args:        []string{"fmsd", CaptureCommand},
		Env:         childEnvironment(),
		Stderr:      &p.stderr,
		ExtraFiles:  []*os.File{childEnd},
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
		WaitDelay:   tick,
	}
	stdin, err := p.cmd.StdinPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		_ = report.Close()
		return nil, err
	}
	p.stdin = stdin
	go func() {
		defer close(p.exited)
		_ = json.NewEncoder(stdin).Encode(j) // if it is dead already, next says so
		_ = p.cmd.Wait()
		p.killGroup() // what it started, if it crashed
	}()
	return p, nil
}

// childEnvironment keeps a capture command from speaking to systemd in the daemon's name,
// and PortAudio from starting a JACK server.
func childEnvironment() []string {
	return append(os.Environ(), "NOTIFY_SOCKET=", "JACK_NO_START_SERVER=1")
}

// next waits a tick for a frame, and then returns os.ErrDeadlineExceeded. Other errors say why the process ended.
func (p *process) next() (kind byte, payload []byte, err error) {
	if err := p.report.SetReadDeadline(time.Now().Add(tick)); err != nil {
		return 0, nil, err
	}
	kind, payload, err = readFrame(p.frames)
	switch {
	case kind == frameFault:
		err = errors.New(string(payload))
	case errors.Is(err, io.EOF):
		err = errors.New("the capture process stopped reporting")
		if p.awaitExit(2 * tick) {
			err = fmt.Errorf("the capture process ended unasked (%v); if that happens again, look at the debug log", p.cmd.ProcessState)
		}
	}
	return kind, payload, err
}

// stop ends the process and all that it started. It reports false for one that is stuck in the kernel.
func (p *process) stop() bool {
	defer p.report.Close()
	_ = p.stdin.Close()
	if p.awaitExit(commandGrace + tick/2) {
		return true
	}
	p.killGroup()
	return p.awaitExit(tick)
}

func (p *process) killGroup() { _ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) }

func (p *process) awaitExit(limit time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}
