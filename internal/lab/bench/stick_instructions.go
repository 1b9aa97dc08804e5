package bench

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// emulatedVariable holds, one a line, the qemu commands that run fmsd as built for ARM.
const emulatedVariable = "FMSD_EMULATED"

// stickARM counts the instructions that a second of signal takes. It subtracts those for a shorter recording,
// which leaves out the start of the program.
func stickARM(ctx context.Context, b *Bench, _ string) (Result, error) {
	const shortSeconds, longSeconds = 1, 2 // the second between has the programme's five tones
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
		}{{eightChannels[7:], 1}, {eightChannels, 1}} {
			var counts []float64
			for _, seconds := range []float64{shortSeconds, longSeconds} {
				r, err := b.recordProgramme(dir, c.channels, c.busy, seconds)
				if err != nil {
					return Result{}, err
				}
				count, err := countInstructions(ctx, command, append(r.decodeArgs(), r.path))
				if err != nil {
					return Result{}, err
				}
				counts = append(counts, float64(count))
				b.trace("%s: %d instructions", r.path, count)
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

// counted matches the functions that work on the signal: fmsd's, those in C, and what they use of the library.
// Go's scheduler is left out, since it runs by the clock, which hardly slows down under qemu.
var counted = regexp.MustCompile(`^(fmsd/|math[./]|slices\.|runtime\.(memmove|memclr|cgocall|cgoCheck)|[a-z_]+(\.(constprop|isra|part)\.\d+)*$)`)

// signalCode returns their addresses in a binary, as qemu takes them.
func signalCode(binary string) (string, error) {
	file, err := elf.Open(binary)
	if err != nil {
		return "", err
	}
	defer file.Close()
	symbols, err := file.Symbols()
	if err != nil {
		return "", err
	}
	symbols = slices.DeleteFunc(symbols, func(s elf.Symbol) bool { return elf.ST_TYPE(s.Info) != elf.STT_FUNC || s.Size == 0 })
	slices.SortFunc(symbols, func(a, b elf.Symbol) int { return cmp.Compare(a.Value, b.Value) })
	var ranges []string
	var from uint64
	for _, s := range symbols {
		if wanted := counted.MatchString(s.Name); wanted && from == 0 {
			from = s.Value
		} else if !wanted && from != 0 {
			ranges, from = append(ranges, fmt.Sprintf("%#x..%#x", from, s.Value-1)), 0
		}
	}
	if last := symbols[len(symbols)-1]; from != 0 {
		ranges = append(ranges, fmt.Sprintf("%#x..%#x", from, last.Value+last.Size))
	}
	return strings.Join(ranges, ","), nil
}

// countInstructions has qemu log each block of code as it is translated, and each time that it runs.
func countInstructions(ctx context.Context, command, args []string) (int64, error) {
	ranges, err := signalCode(command[len(command)-1])
	if err != nil {
		return 0, err
	}
	cmd := exec.CommandContext(ctx, command[0], slices.Concat([]string{"-d", "in_asm,exec,nochain", "-dfilter", ranges}, command[1:], args)...)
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
