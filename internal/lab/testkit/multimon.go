package testkit

import (
	"os/exec"
	"slices"
	"testing"
)

// Multimon plays 16-bit samples at 22050 Hz to the installed multimon-ng, and returns what it prints.
// They go by way of a file: on a pipe, what it hears depends on how its reads happen to fall.
// It reads every type but raw through a pipe from sox.
func Multimon(t testing.TB, pcm []byte, args ...string) string {
	t.Helper()
	Need(t, "multimon-ng")
	path := WriteFile(t, "audio.raw", string(pcm))
	out, err := exec.CommandContext(t.Context(), "multimon-ng", slices.Concat(args, []string{"-t", "raw", path})...).Output()
	if err != nil {
		t.Fatalf("multimon-ng, from the Debian package of that name: %v", err)
	}
	return string(out)
}
