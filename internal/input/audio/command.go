package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"fmsd/internal/rtlsdr"
)

// runCommand runs a program to its end. It writes straight to the daemon, since a relay would cost as much as the decoding.
// Its arguments may hold a password, so messages name only the program.
func runCommand(argv []string, out *frameWriter) error {
	name := filepath.Base(argv[0])
	samples := os.NewFile(samplesFD, "samples")
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdout, cmd.Stderr = samples, os.Stderr
	err := cmd.Start()
	_ = samples.Close() // or the daemon would never see the end
	switch {
	case (errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist)) && name == "rtl_fm":
		return errors.New(`capture command "rtl_fm" not found; install it with "sudo apt install rtl-sdr"`)
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("capture command %q not found; install it, and give the program and each argument as a string of its own", name)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("capture command %q may not be run; make it executable for this user, outside any home directory", name)
	case err != nil:
		return fmt.Errorf("capture command %q cannot be started: %w", name, ExplainFileError(err))
	}
	_ = cmd.Wait() // the state tells
	return out.write(frameEnded, []byte(cmd.ProcessState.String()))
}

// openOutput waits for a command's first bytes, and returns the reader for what they begin: WAV or raw samples.
func openOutput(in *bufio.Reader, raw Format) (*pcm, func([]float32) (int, error), error) {
	head, err := in.Peek(sniffBytes)
	if err != nil {
		return nil, nil, err
	}
	if kind := foreignKind(head); kind != "" {
		return nil, nil, fmt.Errorf("it writes %s, not audio; make it write WAV or raw 16-bit samples", kind)
	}
	if isWAV(head) {
		wav, err := newWAVReader(in)
		return &wav.pcm, wav.read, err
	}
	if kind := compressedKind(in); kind != "" {
		return nil, nil, fmt.Errorf("it writes %s; make it write WAV or raw 16-bit samples", kind)
	}
	p := rawPCM(in, raw)
	return p, p.readToEnd, raw.Check()
}

// runsSquelchedFM looks for an rtl_fm with a squelch in a process group, where a script may have started it.
func runsSquelchedFM(group int) bool {
	dirs, _ := filepath.Glob("/proc/[0-9]*") // the pattern is sound
	for _, dir := range dirs {
		stat, _ := os.ReadFile(dir + "/stat") // it may have ended
		// After the name in brackets come state, parent and group.
		if fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:])); len(fields) < 3 || fields[2] != strconv.Itoa(group) {
			continue
		}
		argv, _ := os.ReadFile(dir + "/cmdline")
		if fm, _ := rtlsdr.ParseFM(strings.Split(string(argv), "\x00")); fm.Squelched {
			return true
		}
	}
	return false
}
