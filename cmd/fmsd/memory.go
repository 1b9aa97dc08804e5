package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// Audio makes no garbage, so collecting early costs little and saves a Pi several megabytes.
const gcPercent = 30

// keepSmall trims the resident size. It is all best effort.
func keepSmall() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	// Starting touches every package once, and newer kernels map a cached binary 2 MB at a
	// time. Code is never written to, so it can be unmapped: what is in use comes back.
	self, _ := os.Executable()
	maps, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(maps)) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x r-xp", &from, &to); err == nil && strings.HasSuffix(line, " "+self+"\n") {
			unmapCode(from, to)
		}
	}
}

func unmapCode(from, to uintptr) {
	// The kernel maps no piece across two mappings, and a harmless flag on every other one keeps them apart.
	const piece = 256 << 10
	for at := from; at < to; at += 2 * piece {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, at, min(piece, to-at), unix.MADV_DONTDUMP)
	}
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_DONTNEED)
}
