package audio

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// CaptureCommand is the argument with which the program is started as its own capture
// process. The program must then call ServeCapture.
const CaptureCommand = "capture"

const (
	reportFD  = 3 // not stdout, where audio libraries print
	samplesFD = 4 // for a command's output

	// A command gets this long to release its hardware before it is killed.
	commandGrace = 500 * time.Millisecond
)

// A job is what the capture process reads on standard input. The end of that input tells it to stop.
type job struct {
	List   bool
	Source Source
}

// ServeCapture is the capture process. PortAudio can hang or crash where no goroutine can be
// stopped; a process can always be replaced. It leads a process group, which it takes along
// when it ends, and it ends with its parent, even one that is killed.
// It returns only if it was not started by this package.
func ServeCapture() error {
	var j job
	var stat syscall.Stat_t
	if syscall.Fstat(reportFD, &stat) != nil || stat.Mode&syscall.S_IFMT != syscall.S_IFIFO ||
		syscall.Getpgrp() != os.Getpid() || json.NewDecoder(os.Stdin).Decode(&j) != nil {
		return errors.New(`this command is for fmsd's own use; "fmsd run" listens to a sound card`)
	}
	syscall.CloseOnExec(reportFD)
	syscall.CloseOnExec(samplesFD)
	_ = os.WriteFile("/proc/self/comm", []byte("fmsd-capture"), 0) // or top and the journal show "exe"
	out := &frameWriter{w: os.NewFile(reportFD, "report")}
	// The parent decides when to stop, also when a service manager signals every process.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)

	finished := make(chan struct{})
	go func() {
		defer close(finished)
		if err := j.run(out); err != nil {
			_ = out.write(frameFault, []byte(err.Error())) // fails only if nobody listens
		}
	}()
	_, _ = io.Copy(io.Discard, os.Stdin) // even after a command's end, since what it has started may write on
	if j.Source.isCommand() {
		_ = syscall.Kill(0, syscall.SIGTERM)
		select {
		case <-finished:
		case <-time.After(commandGrace):
		}
	}
	return syscall.Kill(0, syscall.SIGKILL)
}

func (j job) run(out *frameWriter) error {
	switch {
	case j.List:
		return listCards(out)
	case j.Source.isCommand():
		return runCommand(j.Source.Command, out)
	}
	return captureCard(j.Source.Device, j.Source.Card, out)
}
