// Package check tries each part of a set-up once, and says what to fix.
package check

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/naming/list"
	"fmsd/internal/store"
	"fmsd/internal/web/guard"
	"fmsd/resolve"
)

// The verdicts. Only Fix fails the check.
const (
	OK   = "ok"
	Note = "note"
	Fix  = "FIX"
)

const (
	maxListWarnings = 20
	lowDiskBytes    = 100 << 20
)

// Finding is one line of the result.
type Finding struct{ Verdict, Topic, Text string }

// Checker checks one config. It changes nothing.
type Checker struct {
	Config  config.Config
	DataDir string // "" if there is none
	Show    func(Finding)
	Logger  *slog.Logger
}

func (c Checker) say(verdict, topic, format string, args ...any) {
	c.Show(Finding{verdict, topic, fmt.Sprintf(format, args...)})
}

// judge reports err as something to fix, or else the good news. It returns whether all was well.
func (c Checker) judge(topic string, err error, format string, args ...any) bool {
	if err != nil {
		c.say(Fix, topic, "%v", err)
		return false
	}
	c.say(OK, topic, format, args...)
	return true
}

// Settings reports on a config that has loaded, and on the clock.
func (c Checker) Settings(path string) {
	if path == "" {
		path = "no file, so flags and defaults"
	}
	c.say(OK, "config", "%s; this receiver is %q", path, c.Config.Receiver)
	if addr := c.Config.Web.Listen; addr != "" {
		if listener, err := net.Listen("tcp", addr); err == nil {
			_ = listener.Close()
		} else if errors.Is(err, unix.EADDRINUSE) {
			c.say(Note, "web", "%s is in use: unless that is fmsd, choose another port with web.listen", addr)
		} else {
			c.say(Fix, "web", "%v: give web.listen an address of this machine, and a port from 1024 up", err)
		}
	}
	if c.Config.Web.Token != "" || c.Config.Web.TokenFile != "" {
		_, err := guard.Token(c.Config.Web)
		c.judge("web", err, "the pages are behind a token")
	}
	switch https, err := guard.NewHTTPS(c.Config.Web); {
	case err != nil:
		c.say(Fix, "web", "%v", err)
	case https == nil:
	case https.Fault() != nil:
		c.say(Fix, "web", "%v", https.Fault())
	default:
		c.say(OK, "web", "other machines are served by HTTPS, with a certificate that lasts until %s", https.Expires().Format(time.DateOnly))
	}
	if !clock.Synchronised() {
		c.say(Note, "clock", "no time server vouches for %s: if that is wrong, so are the times of events. Test windows need a time server or a hardware clock",
			clock.Now().Format("2006-01-02 15:04 MST"))
	}
}

// Lists loads the lists and catalogs.
func (c Checker) Lists() {
	names, err := resolve.New(c.Config.Resolve.Options())
	switch {
	case err != nil:
		c.say(Fix, "lists", "%v", err)
		return
	case len(c.Config.Resolve.Fleet)+len(c.Config.Resolve.Rows) == 0:
		c.say(Note, "lists", "there is none, so names come from the catalogs alone: give one with --fleet or resolve.fleet")
	default:
		rics := ""
		if n := len(names.RICs()); n > 0 {
			rics = fmt.Sprintf(", RICs: %d", n)
		}
		c.say(OK, "lists", "vehicles: %d, loops: %d%s", len(names.VehicleIDs()), len(names.Loops()), rics)
	}
	faults := names.Faults()
	shown := min(len(faults), maxListWarnings)
	for _, f := range faults[:shown] {
		c.say(verdictOn(f), "lists", "%s", f)
	}
	if more := faults[shown:]; len(more) > 0 {
		c.say(verdictOn(more...), "lists", "and %d more", len(more))
	}
}

// verdictOn lets a list pass that only leaves a doubt about groups, since it may well be meant as it was read.
func verdictOn(faults ...resolve.Fault) string {
	for _, f := range faults {
		if f.Cause != list.FilledDown && f.Cause != list.NoGroup {
			return Fix
		}
	}
	return Note
}

// Log looks at the data directory, or at the place where it would be made.
func (c Checker) Log(dir string) {
	existing := dir
	for _, err := os.Stat(existing); errors.Is(err, fs.ErrNotExist) && existing != filepath.Dir(existing); _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	var disk unix.Statfs_t
	if err := unix.Access(existing+"/", unix.W_OK|unix.X_OK); err != nil {
		c.say(Fix, "log", "%s: %v: let the daemon's user write there (for the service, check with sudo), or choose another with --data-dir", existing, err)
		return
	}
	if unix.Statfs(existing, &disk) == nil && disk.Blocks > 0 && float64(disk.Bavail)*float64(disk.Bsize) < lowDiskBytes {
		c.say(Fix, "log", "%s has less than %d MB free: make room, or set a retention under [log]", existing, lowDiskBytes>>20)
		return
	}
	if store.IsGone(dir) {
		c.say(Fix, "log", "%s is missing or empty, though there was a log: restore a backup, or start fmsd and acknowledge the loss", filepath.Join(dir, store.FileName))
		return
	}
	if _, err := os.Stat(filepath.Join(dir, store.FileName)); err != nil {
		c.say(OK, "log", "will be started in %s", dir)
		return
	}
	log, err := store.OpenReadOnly(dir)
	if err == nil {
		err = errors.Join(log.Fault(), log.Close())
	}
	c.judge("log", err, "opens in %s", dir)
}
