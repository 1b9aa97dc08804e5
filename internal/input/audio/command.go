package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
)

// captureCommand runs a program and reports its output, WAV or raw samples, until it ends.
// Its arguments may hold a password, so messages name only the program.
func captureCommand(argv []string, raw Format, out *frameWriter) error {
	name := filepath.Base(argv[0])
	var stderr lastLine
	cmd := exec.Command(argv[0], argv[1:]...)
	// The delay must let a busy machine read the last line, yet end before the supervisor sees a stall.
	cmd.Stderr, cmd.WaitDelay = io.MultiWriter(&stderr, os.Stderr), stallLimit/2
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	switch {
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("capture command %q not found; install it, and give the program and each argument as a string of its own", name)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("capture command %q may not be run; make it executable for this user, outside any home directory", name)
	case err != nil:
		return fmt.Errorf("capture command %q cannot be started: %w", name, explainFileError(err))
	}

	if err := relay(name, bufio.NewReaderSize(stdout, readAhead), raw, out); !errors.Is(err, io.EOF) && !errors.Is(err, ErrCutOff) {
		return fmt.Errorf("capture command %q: %w", name, err)
	}
	_ = cmd.Wait() // the state tells
	if line := stderr.String(); line != "" {
		return fmt.Errorf("capture command %q ended (%v): %s", name, cmd.ProcessState, line)
	}
	return fmt.Errorf("capture command %q ended (%v); it has to keep writing audio to its standard output", name, cmd.ProcessState)
}

func relay(name string, in *bufio.Reader, format Format, out *frameWriter) error {
	head, err := in.Peek(sniffBytes)
	if err != nil {
		return err
	}
	if kind := foreignKind(head); kind != "" {
		return fmt.Errorf("it writes %s, not audio; make it write WAV or raw 16-bit samples", kind)
	}
	read, err := rawReader(in, format)
	if isWAV(head) {
		var wav *wavReader
		wav, err = newWAVReader(in)
		format, read = wav.format, wav.read
	} else if kind := compressedKind(in); kind != "" {
		err = fmt.Errorf("it writes %s; make it write WAV or raw 16-bit samples", kind)
	}
	if err == nil {
		err = out.writeJSON(frameOpened, opening{name, format})
	}
	samples := make([]float32, 8192)
	var payload []byte
	for err == nil {
		var n int
		if n, err = read(samples); err == nil {
			payload = appendSigned16(payload[:0], samples[:n])
			err = out.write(frameSamples, payload)
		}
	}
	return err
}
