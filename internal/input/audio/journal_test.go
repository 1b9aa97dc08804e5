package audio

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestJournalIsNotFlooded(t *testing.T) {
	card := Opening{Name: "USB", Format: mono}
	for name, attempt := range map[string]func(*outageJournal, time.Time){
		"missing":           func(j *outageJournal, now time.Time) { j.lost(now, errors.New("no card")) },
		"ever a new reason": func(j *outageJournal, now time.Time) { j.lost(now, fmt.Errorf("failed at %v", now)) },
		"loose plug": func(j *outageJournal, now time.Time) {
			j.opened(now, card)
			j.flowing(now.Add(time.Second))
			j.lost(now.Add(time.Second), errors.New("failed"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			var log strings.Builder
			j := &outageJournal{logger: slog.New(slog.NewTextHandler(&log, nil))}
			now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
			for end := now.Add(24 * time.Hour); now.Before(end); now = now.Add(retryInterval) {
				attempt(j, now)
			}
			if lines := strings.Count(log.String(), "\n"); lines < 24 || lines > 24+freeLines {
				t.Errorf("%d lines in a day, want about one an hour", lines)
			}

			log.Reset()
			j.opened(now, card)
			j.flowing(now.Add(steadyAfter))
			j.flowing(now.Add(2 * steadyAfter))
			j.lost(now.Add(2*steadyAfter), errors.New("no card"))
			if got := log.String(); strings.Count(got, "\n") != 2 || !strings.Contains(got, "listening") || !strings.Contains(got, "audio lost") {
				t.Errorf("want the recovery and the next loss, got:\n%s", got)
			}
		})
	}
}
