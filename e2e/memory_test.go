package e2e

import (
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// anonymousMB leaves out the mapped program and libraries, which the kernel can drop at any time.
func anonymousMB(p *testkit.Process) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	var kiB float64
	_, err = fmt.Sscan(rest, &kiB)
	return kiB * 1024 / 1e6, err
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
