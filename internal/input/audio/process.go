package audio

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"syscall"
	"time"

	"fmsd/internal/mixer"
	"fmsd/internal/rtlsdr"

	"golang.org/x/sys/unix"
)

const (
	// lastWords is how long a busy machine may take to read what a process said as it ended.
	lastWords = time.Second
)

// process is the parent's side of a capture process.
type process struct {
	cmd             *exec.Cmd
	stdin           io.WriteCloser
	report, samples *pipe // samples: those of a command
	frames          *bufio.Reader
	stderr          *LastLine
	exited          chan struct{}
}

// startProcess starts the job. The pipes call idle while they wait.
func startProcess(ctx context.Context, j job, idle idleFunc, logger *slog.Logger) (_ *process, err error) {
	fm, isFM := rtlsdr.ParseFM(j.Source.Command)
	p := &process{exited: make(chan struct{}), stderr: NewLastLine(logger, !isFM || fm.Corrected)} // a script may run anything
	defer func() {
		if err != nil {
			p.closePipes()
			err = fmt.Errorf("the capture process does not start: %w", err)
		}
	}()
	p.cmd = &exec.Cmd{
		Path:        "/proc/self/exe", // stays this very program when an upgrade has replaced its file
		Args:        []string{"fmsd", CaptureCommand},
		Env:         childEnvironment(),
		Stderr:      p.stderr,
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
		WaitDelay:   lastWords,
	}
	for _, ours := range []**pipe{&p.report, &p.samples} {
		var ends [2]int // not of os.Pipe, which would put them into the runtime's poller
		if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
			return nil, err
		}
		childEnd := os.NewFile(uintptr(ends[1]), "pipe")
		defer childEnd.Close()
		p.cmd.ExtraFiles = append(p.cmd.ExtraFiles, childEnd)
		if *ours, err = newPipe(ctx, ends[0], idle); err != nil {
			_ = unix.Close(ends[0])
			return nil, err
		}
	}
	p.frames = bufio.NewReaderSize(p.report, frameHeaderBytes+maxPayloadBytes)
	stdin, err := p.cmd.StdinPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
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

// next waits for a frame. An error is that of idle, or says why the process ended.
func (p *process) next() (kind byte, payload []byte, err error) {
	kind, payload, err = readFrame(p.frames)
	switch {
	case kind == frameFault:
		err = errors.New(string(payload))
	case errors.Is(err, io.EOF):
		err = errors.New("the capture process stopped reporting")
		if p.awaitExit(2 * lastWords) {
			err = fmt.Errorf("the capture process ended unasked (%v); if that happens again, look at the debug log", p.cmd.ProcessState)
		}
	}
	return kind, payload, err
}

// order has the card's controls set. If the process is dead, next says so.
func (p *process) order(controls []mixer.Control) { _ = json.NewEncoder(p.stdin).Encode(controls) }

// dismiss tells the process to end, with all that it started.
func (p *process) dismiss() { _ = p.stdin.Close() }

// stop ends the process and all that it started. It reports false for one that is stuck in the kernel.
func (p *process) stop() bool {
	defer p.closePipes()
	p.dismiss()
	if p.awaitExit(commandGrace + tick/2) {
		return true
	}
	p.killGroup()
	return p.awaitExit(tick)
}

func (p *process) closePipes() {
	for _, ours := range []*pipe{p.report, p.samples} {
		if ours != nil {
			ours.close()
			_ = unix.Close(ours.stream)
		}
	}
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
