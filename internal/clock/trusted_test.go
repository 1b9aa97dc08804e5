package clock

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestAHardwareClockWithoutABatteryVouchesForNothing(t *testing.T) {
	path, now := filepath.Join(t.TempDir(), "since_epoch"), time.Unix(1_800_000_000, 0)
	if agreesWithHardwareClock(path, now) {
		t.Error("a machine without one is trusted")
	}
	for reading, want := range map[string]bool{"1800000003\n": true, "41\n": false, "": false} {
		if err := os.WriteFile(path, []byte(reading), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := agreesWithHardwareClock(path, now); got != want {
			t.Errorf("%q gives %v", reading, got)
		}
	}
}
