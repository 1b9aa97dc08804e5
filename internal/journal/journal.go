// Package journal keeps a fault that goes on, or comes and goes, from flooding the system's log.
package journal

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"time"
)

const remindEvery = time.Hour

// Quiet lets each subject through once an hour. Its zero value is ready, and safe for concurrent use.
type Quiet struct {
	mu   sync.Mutex
	said map[string]time.Time
}

// Due reports whether the subject may be mentioned now, and takes it that it will be.
func (q *Quiet) Due(subject string, now time.Time) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	maps.DeleteFunc(q.said, func(_ string, at time.Time) bool { return now.Sub(at) >= remindEvery })
	if _, recent := q.said[subject]; recent {
		return false
	}
	if q.said == nil {
		q.said = map[string]time.Time{}
	}
	q.said[subject] = now
	return true
}

// Say logs a text if it is due as a subject, and reports whether it was.
func (q *Quiet) Say(logger *slog.Logger, level slog.Level, text string, args ...any) bool {
	due := q.Due(text, time.Now())
	if due {
		logger.Log(context.Background(), level, text, args...)
	}
	return due
}

// Forget makes the subjects news again; with none given, all of them.
func (q *Quiet) Forget(subjects ...string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(subjects) == 0 {
		clear(q.said)
	}
	for _, subject := range subjects {
		delete(q.said, subject)
	}
}
