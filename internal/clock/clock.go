// Package clock keeps dates and ages apart. A Raspberry Pi boots with an old
// date that NTP steps later, so an age must never be a difference of dates.
package clock

import (
	"os"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/google/uuid"
	"golang.org/x/sys/unix"
)

// Now returns the date and time, which can jump either way.
func Now() time.Time {
	return time.Now().Round(0).Add(step())
}

// Instant is a moment on a clock that nobody can set. Its zero value means unknown.
type Instant struct {
	Boot string        // tells one run of the machine from the next
	Up   time.Duration // since that boot, sleep included
}

// Mark returns the present Instant.
func Mark() Instant {
	var ts unix.Timespec
	// Raw, since the usual call wakes the runtime's monitor thread, and this one is made for every buffer of audio. It cannot fail.
	_, _, _ = unix.RawSyscall(unix.SYS_CLOCK_GETTIME, unix.CLOCK_BOOTTIME, uintptr(unsafe.Pointer(&ts)), 0)
	return Instant{Boot: bootID(), Up: time.Duration(ts.Nano())}
}

// Add returns the Instant d later.
func (i Instant) Add(d time.Duration) Instant {
	return Instant{Boot: i.Boot, Up: i.Up + d}
}

// Age returns how long ago something happened at the given Instant and date.
// It is never negative.
func Age(at Instant, date time.Time) time.Duration {
	return age(at, date, Mark(), Now())
}

// MayBeOlder is Age against a limit, erring towards old. After a power cut a Pi resumes
// at its old date, so until a time server answers, anything from before the boot may be.
func MayBeOlder(at Instant, date time.Time, limit time.Duration) bool {
	return mayBeOlder(at, date, limit, Mark(), Now(), Synchronised)
}

func mayBeOlder(at Instant, date time.Time, limit time.Duration, mark Instant, now time.Time, synchronised func() bool) bool {
	return age(at, date, mark, now) > limit || at.Boot != "" && at.Boot != mark.Boot && !synchronised()
}

func age(at Instant, date time.Time, mark Instant, now time.Time) time.Duration {
	switch at.Boot {
	case mark.Boot:
		return max(mark.Up-at.Up, 0)
	case "":
		return max(now.Sub(date), 0)
	default:
		// Whatever the dates say, it was before this boot.
		return max(now.Sub(date), mark.Up)
	}
}

var bootID = sync.OnceValue(func() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return uuid.NewString() // each start then counts as a boot, which errs towards "late"
	}
	return strings.TrimSpace(string(id))
})

// kernelSynchronised asks the kernel, and systemd-timesyncd where a sandbox forbids that.
func kernelSynchronised() bool {
	if state, err := unix.Adjtimex(&unix.Timex{}); err == nil {
		return state != unix.TIME_ERROR
	}
	return wasSetSinceBoot()
}
