package e2e

import (
	"sync/atomic"
	"testing"
	"time"

	"fmsd/internal/lab/bench"
	"fmsd/internal/lab/testkit"
)

func anonymousMB(p *testkit.Process) (float64, error) {
	bytes, err := bench.AnonymousMemory(p.Cmd.Process.Pid)
	return bytes / 1e6, err
}

// watchMemory samples a daemon's anonymous memory until it ends, since the kernel keeps no peak of that.
func watchMemory(t testing.TB, p *testkit.Process) (peakMB func() float64) {
	first, err := anonymousMB(p)
	if err != nil {
		t.Fatal("the daemon's memory cannot be read:", err)
	}
	var peak atomic.Pointer[float64]
	peak.Store(&first)
	go func() {
		for {
			time.Sleep(20 * time.Millisecond)
			now, err := anonymousMB(p)
			if err != nil {
				return
			}
			if now > *peak.Load() {
				peak.Store(&now)
			}
		}
	}()
	return func() float64 { return *peak.Load() }
}
