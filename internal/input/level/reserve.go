package level

import (
	"log/slog"
	"os"
	"path/filepath"
	"slices"
)

// reservationsDir is the service's RuntimeDirectory. systemd/fmsd-cards.rules looks into it.
const reservationsDir = "fmsd-cards"

// Reservations tell udev which cards the desktop's sound server is to leave alone: each has a file with the name of
// its device, which holds the name of the source. They outlast the daemon, since a sound server takes a card that it finds free.
type Reservations struct {
	Dir    string // "" reserves nothing
	Logger *slog.Logger
}

// ServiceReservations returns those of the packaged service. Any other process has none.
func ServiceReservations(logger *slog.Logger) Reservations {
	for _, dir := range filepath.SplitList(os.Getenv("RUNTIME_DIRECTORY")) {
		if filepath.Base(dir) == reservationsDir {
			return Reservations{dir, logger}
		}
	}
	return Reservations{}
}

// Reserve takes a card for a source, and gives back any other that the source had.
func (r Reservations) Reserve(source, device string) {
	if r.Dir == "" {
		return
	}
	r.release(func(other, owner string) bool { return owner == source && other != device })
	path := filepath.Join(r.Dir, device)
	if owner, _ := os.ReadFile(path); string(owner) == source {
		return
	}
	if err := os.WriteFile(path, []byte(source), 0o640); err != nil {
		r.Logger.Warn("the desktop's sound server cannot be kept off the card", "error", err)
	}
}

// KeepOnly gives back the cards of all other sources. One that an upgrade has reserved names no source yet, and stays.
func (r Reservations) KeepOnly(sources []string) {
	r.release(func(_, owner string) bool { return owner != "" && !slices.Contains(sources, owner) })
}

func (r Reservations) release(isDue func(device, owner string) bool) {
	files, _ := os.ReadDir(r.Dir) // none without a directory
	for _, file := range files {
		path := filepath.Join(r.Dir, file.Name())
		if owner, err := os.ReadFile(path); err == nil && isDue(file.Name(), string(owner)) {
			_ = os.Remove(path) // or the next boot does
		}
	}
}
