package audio

import (
	"encoding/json"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"fmsd/internal/mixer"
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

// A job is what the capture process reads on standard input. Orders for the mixer follow it, and the end of that input tells it to stop.
type job struct {
	List   bool
	Source Source
	Mixer  bool // take the card's
}

// ServeCapture is the capture process. PortAudio can hang or crash where no goroutine can be
// stopped; a process can always be replaced. It leads a process group, which it takes along
// when it ends, and it ends with its parent, even one that is killed.
// It returns only if it was not started by this package.
func ServeCapture() error {
	var j job
	input := json.NewDecoder(os.Stdin)
	var stat syscall.Stat_t
	if syscall.Fstat(reportFD, &stat) != nil || stat.Mode&syscall.S_IFMT != syscall.S_IFIFO ||
		syscall.Getpgrp() != os.Getpid() || input.Decode(&j) != nil {
		return errors.New(`this command is for fmsd's own use; "fmsd run" listens to a sound card`)
	}
	syscall.CloseOnExec(reportFD)
	syscall.CloseOnExec(samplesFD)
	_ = os.WriteFile("/proc/self/comm", []byte("fmsd-capture"), 0) // or top and the journal show "exe"
	out := &frameWriter{w: os.NewFile(reportFD, "report")}
	// The parent decides when to stop, also when a service manager signals every process.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)

	finished, orders := make(chan struct{}), make(chan []mixer.Control, 1) // each is answered before the next
	go func() {
		defer close(finished)
		if err := j.run(orders, out); err != nil {
			_ = out.write(frameFault, []byte(err.Error())) // fails only if nobody listens
		}
	}()
	readOrders(input, orders) // even after a command's end, since what it has started may write on
	if j.Source.isCommand() {
		_ = syscall.Kill(0, syscall.SIGTERM)
		select {
		case <-finished:
		case <-time.After(commandGrace):
		}
	}
	return syscall.Kill(0, syscall.SIGKILL)
}

// readOrders returns at the end of the input.
func readOrders(input *json.Decoder, orders chan<- []mixer.Control) {
	for {
		var next []mixer.Control
		if input.Decode(&next) != nil {
			return
		}
		orders <- next
	}
}

func (j job) run(orders <-chan []mixer.Control, out *frameWriter) error {
	switch {
	case j.List:
		return listCards(out)
	case j.Source.isCommand():
		return runCommand(j.Source.Command, out)
	}
	return captureCard(j, orders, out)
}
