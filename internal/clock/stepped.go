//go:build clockstep

package clock

import (
	"os"
	"strings"
	"time"
)

// Tests must not set the machine's clock. Their binary is built with the tag
// clockstep, and reads a file such as "-3h unsynchronised" instead.
func setting() (offset, state string) {
	text, _ := os.ReadFile(os.Getenv("FMSD_CLOCK_FILE"))
	offset, state, _ = strings.Cut(strings.TrimSpace(string(text)), " ")
	return offset, state
}

func step() time.Duration {
	offset, _ := setting()
	d, _ := time.ParseDuration(offset)
	return d
}

// Synchronised reports whether a time server vouches for Now.
func Synchronised() bool {
	if _, state := setting(); state != "" {
		return state == "synchronised"
	}
	return kernelSynchronised()
}
