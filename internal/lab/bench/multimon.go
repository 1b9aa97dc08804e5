package bench

import (
	"context"
	"fmt"
	"math/bits"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"fmsd/fms"
)

// multimonArgs are what BOSWatch passes.
var multimonArgs = strings.Fields("-q -a FMSFSK -a ZVEI1 -f alpha -t raw")

func (b *Bench) hearMultimon(ctx context.Context, s *scene, pcm []byte) ([]heard, error) {
	args, parse := slices.Clone(multimonArgs), parseMultimon
	if s.protocol != nil {
		args, parse = slices.Clone(s.protocol.multimonArgs), s.protocol.parseMultimon
	}
	for _, set := range s.toneSets {
		args[slices.Index(args, "ZVEI1")] = set.Name
	}
	// On a pipe, what it hears depends on how the reads happen to fall.
	path, remove, err := tempFile(".raw", pcm)
	if err != nil {
		return nil, err
	}
	defer remove()
	cmd := exec.CommandContext(ctx, b.Multimon, append(args, path)...)
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmd, err)
	}
	return parse(string(out)), nil
}

// parseMultimon reads its output as BOSWatch does: every telegram that it calls
// correct, repaired or not, and the first five tones of every sequence.
func parseMultimon(out string) []heard {
	var events []heard
	for line := range strings.Lines(out) {
		if _, telegram, ok := strings.Cut(line, "FMS: "); ok {
			if word, err := strconv.ParseUint(telegram[:min(12, len(telegram))], 16, 48); err == nil && strings.Contains(telegram, "CRC correct") {
				events = append(events, heard{content: telegramContent(telegramOf(word)), at: -1, told: -1})
			}
		}
		// A telegram may be printed into the middle of a line of tones.
		if mode, tones, _ := strings.Cut(line, ": "); mode != "FMS" {
			if loop, ok := loopOf(tones); ok {
				events = append(events, heard{content: content{id: loop}, at: -1, told: -1})
			}
		}
	}
	return events
}

func telegramOf(word uint64) fms.Telegram {
	digits := bits.ReverseBytes32(uint32(word))
	return fms.Telegram{
		ID:        fms.ID(digits&0x0F0F0F0F<<4 | digits&0xF0F0F0F0>>4),
		Status:    uint8(word >> 32 & 0xF),
		Baustufe:  uint8(word >> 36 & 1),
		Direction: fms.Direction(word >> 37 & 1),
		TKI:       fms.TKI(word >> 38 & 3),
	}
}

func loopOf(tones string) (string, bool) {
	if len(tones) < 5 {
		return "", false
	}
	loop := []byte(tones[:5])
	for i, tone := range loop {
		if tone == 'E' && i > 0 {
			loop[i] = loop[i-1]
		} else if tone < '0' || tone > '9' {
			return "", false
		}
	}
	return string(loop), true
}
