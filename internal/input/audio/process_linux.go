package audio

import (
	"os"

	"golang.org/x/sys/unix"
)

// executable stays this very program when an upgrade has replaced its file.
func executable() (string, error) { return "/proc/self/exe", nil }

// enlargePipe makes room for 5 s of 48 kHz stereo, so that a pause in the daemon loses no audio.
func enlargePipe(pipe *os.File) {
	_, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20) // the default size works too
}

// nameProcess replaces the "exe" that top and the journal would show.
func nameProcess() { _ = os.WriteFile("/proc/self/comm", []byte("fmsd-capture"), 0) }
