package audio

import (
	"log/slog"
	"time"

	"fmsd/internal/journal"
)

const (
	// An outage is over once audio has come for this long. A loose plug is then one outage, not thousands.
	steadyAfter = time.Minute
	// After its first few lines an outage gets only reminders.
	freeLines = 6
)

// outageJournal logs losses and recoveries without filling the journal.
type outageJournal struct {
	logger *slog.Logger

	source   Opening
	openedAt time.Time

	// Of the current outage.
	failures  int
	lines     int
	told      string // the last line's reason, or "" if it said that audio comes
	reminders journal.Quiet
}

func (j *outageJournal) opened(now time.Time, o Opening) {
	j.source, j.openedAt = o, now
	if j.lines < freeLines {
		j.tellListening()
	}
}

func (j *outageJournal) flowing(now time.Time) {
	if j.failures == 0 || now.Sub(j.openedAt) < steadyAfter {
		return
	}
	if j.told != "" {
		j.tellListening()
	}
	j.failures, j.lines = 0, 0
}

func (j *outageJournal) tellListening() {
	j.logger.Info("listening", "input", j.source.Name, "format", j.source.Format.String())
	j.lines++
	j.told = ""
}

func (j *outageJournal) lost(now time.Time, err error) {
	j.failures++
	switch reason, remind := err.Error(), j.reminders.Due("lost", now); {
	case j.told == "", reason != j.told && j.lines < freeLines:
		j.logger.Error("audio lost, trying again", "error", reason)
	case remind:
		j.logger.Error("audio still lost, trying again", "error", reason, "failures", j.failures)
	default:
		return
	}
	j.lines++
	j.told = err.Error()
}
