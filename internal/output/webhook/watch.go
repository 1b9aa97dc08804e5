package webhook

import (
	"maps"
	"slices"
	"strings"
	"time"

	"fmsd/internal/health"
)

const (
	// A fault that returns within this time has to stay away for twice as long before its end is told.
	relapseWithin = 6 * time.Hour
	longestCalm   = time.Hour
)

// An episode is one fault, from its first sign until it has stayed away.
type episode struct {
	message  string
	lasted   time.Duration // in all, so that one that comes and goes adds up
	seen     time.Time
	present  bool
	told     bool
	relapses int
}

// A watch decides which faults, and which ends of faults, are worth a message.
type watch struct {
	after    time.Duration
	episodes map[string]*episode
}

// subjectOf names a fault in a way that outlasts changes of its wording.
func subjectOf(f health.Fault) string {
	switch f.Code {
	case health.FaultOutput:
		name, _, _ := strings.Cut(f.Message, ":")
		return f.Code + " " + name
	case health.FaultReceiver:
		name, _, _ := strings.Cut(f.Message, ":")
		name, _, _ = strings.Cut(name, " is offline")
		return name
	}
	return strings.TrimSpace(f.Code + " " + f.Source)
}

// restore takes up the faults that were told before a restart.
func (w *watch) restore(told map[string]string, now time.Time) {
	if w.episodes == nil {
		w.episodes = map[string]*episode{}
	}
	for subject, message := range told {
		w.episodes[subject] = &episode{message: message, seen: now, told: true}
	}
}

func (w *watch) told() map[string]string {
	told := map[string]string{}
	for subject, e := range w.episodes {
		if e.told {
			told[subject] = e.message
		}
	}
	return told
}

// observe takes the present faults, and returns the subjects whose beginning or end is due.
func (w *watch) observe(faults []health.Fault, now time.Time) (began, ended []string) {
	present := map[string]bool{}
	for _, f := range faults {
		subject := subjectOf(f)
		e := w.episodes[subject]
		if e == nil {
			e = &episode{}
			w.episodes[subject] = e
		}
		if e.present {
			e.lasted += now.Sub(e.seen)
		}
		e.seen, present[subject] = now, true
		if !e.told {
			e.message = f.Message
		}
	}
	for _, subject := range slices.Sorted(maps.Keys(w.episodes)) {
		e := w.episodes[subject]
		e.present = present[subject]
		switch calm := now.Sub(e.seen); {
		case e.told && !e.present && calm >= max(w.after, min(w.after<<min(e.relapses, 10), longestCalm)):
			ended = append(ended, subject)
		case e.told:
		case e.present && e.lasted >= w.after:
			began = append(began, subject)
		case calm >= max(w.after, relapseWithin):
			delete(w.episodes, subject)
		case calm >= w.after:
			e.lasted = 0
		}
	}
	return began, ended
}

// tell notes that the beginning or the end of these faults has reached people.
func (w *watch) tell(subjects []string) {
	for _, subject := range subjects {
		e := w.episodes[subject]
		e.told = !e.told
		if !e.told {
			e.lasted, e.relapses = 0, e.relapses+1
		}
	}
}
