package bench

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// emulatedVariable holds, one a line, the qemu commands that run fmsd as built for ARM.
const emulatedVariable = "FMSD_EMULATED"

// stickARM counts the instructions that a second of signal takes. It subtracts those for a shorter recording,
// which leaves out the start of the program.
func stickARM(ctx context.Context, b *Bench, _ string) (Result, error) {
	const shortSeconds, longSeconds = 0.5, 4.5 // of the programme's alarm
	dir, err := os.MkdirTemp("", "fmsd-bench-")
	if err != nil {
		return Result{}, err
	}
	defer os.RemoveAll(dir)
	var rows []Row
	for line := range strings.Lines(strings.TrimSpace(os.Getenv(emulatedVariable))) {
		command := strings.Fields(line)
		for _, c := range []struct {
			channels []int64
			busy     int
		}{{eightChannels[7:], 1}, {eightChannels, 1}, {eightChannels, 8}} {
			var counts []float64
			for _, seconds := range []float64{shortSeconds, longSeconds} {
				r, err := b.recordProgramme(dir, c.channels, c.busy, seconds)
				if err != nil {
					return Result{}, err
				}
				count, err := countInstructions(ctx, slices.Concat(command, r.decodeArgs(), []string{r.path}))
				if err != nil {
					return Result{}, err
				}
				counts = append(counts, float64(count))
			}
			rows = append(rows, Row{Fmsd: fmt.Sprintf("%s, %d of %d channels busy: %.1f million instructions a second",
				filepath.Base(command[len(command)-1]), c.busy, len(c.channels), (counts[1]-counts[0])/(longSeconds-shortSeconds)/1e6)})
		}
	}
	if len(rows) == 0 {
		return Result{}, errors.New(emulatedVariable + " is not set: run this through \"scripts/bench stick\"")
	}
	return Result{Rows: rows}, nil
}

// countInstructions has qemu log each block of code as it is translated, and each time that it runs.
func countInstructions(ctx context.Context, command []string) (int64, error) {
	cmd := exec.CommandContext(ctx, command[0], slices.Concat([]string{"-d", "in_asm,exec,nochain"}, command[1:])...)
	// An idle thread spins for a time, not for a number of instructions.
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	log, err := cmd.StderrPipe()
	if err != nil {
		return 0, err
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	count, err := addUpBlocks(log)
	if err = errors.Join(err, cmd.Wait()); err != nil {
		return 0, fmt.Errorf("%s: %w", cmd, err)
	}
	return count, nil
}

// addUpBlocks reads a log with entries of two kinds:
//
//	IN: name
//	0x004005a0:  d503201f  nop
//	0x004005a4:  ...
//
//	Trace 0: 0x7f3c40000100 [00000000/004005a0/00000001/00000000] name
func addUpBlocks(log io.Reader) (total int64, err error) {
	lengths := map[string]int64{} // by address
	var translating string
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 1<<20), 0)
	for lines.Scan() {
		switch line := lines.Bytes(); {
		case bytes.HasPrefix(line, []byte("Trace ")):
			_, rest, _ := bytes.Cut(line, []byte("/"))
			address, _, _ := bytes.Cut(rest, []byte("/"))
			total += lengths[string(bytes.TrimLeft(address, "0"))]
		case bytes.HasPrefix(line, []byte("IN:")):
			translating = ""
		case bytes.HasPrefix(line, []byte("0x")):
			if translating == "" {
				address, _, _ := bytes.Cut(line[2:], []byte(":"))
				translating = string(bytes.TrimLeft(address, "0"))
				lengths[translating] = 0
			}
			lengths[translating]++
		}
	}
	if total == 0 {
		return 0, errors.New("qemu's log lists no instructions")
	}
	return total, lines.Err()
}
