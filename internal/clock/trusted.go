package clock

import (
	"os"
	"strconv"
	"strings"
	"time"
)

// Trusted reports whether the time of day can be relied on: a time server has set it since the boot, or it agrees
// with a hardware clock. A Raspberry Pi with neither resumes where it was switched off.
func Trusted() bool {
	isMachinesDate := step() == 0
	return Synchronised() || isMachinesDate && wasSetSinceBoot() || agreesWithHardwareClock("/sys/class/rtc/rtc0/since_epoch", Now())
}

// wasSetSinceBoot asks systemd-timesyncd. The kernel withdraws its word some hours after a time server's last answer,
// when the date is still good.
func wasSetSinceBoot() bool {
	_, err := os.Stat("/run/systemd/timesync/synchronized")
	return err == nil
}

func agreesWithHardwareClock(path string, now time.Time) bool {
	text, _ := os.ReadFile(path) // without the file, there is no number
	seconds, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	return err == nil && now.Sub(time.Unix(seconds, 0)).Abs() < 2*time.Minute
}
