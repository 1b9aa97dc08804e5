package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"fmsd/internal/clock"
	"fmsd/internal/disk"
)

const (
	// lostSuffix names the text file that says what the log has lost, a line each. It is not in the log, which may be
	// what was lost. Deleting it acknowledges the loss.
	lostSuffix = ".lost"
	// maxLossNotes are kept: the first, which often is the cause, and the latest.
	maxLossNotes = 5
)

// Lost says what the log has lost since somebody last called Acknowledge or restored a backup. It is part of Fault.
func (l *Log) Lost() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.faults.notes)
}

// Acknowledge takes these lines out of Lost.
func (l *Log) Acknowledge(seen []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.forgetNotes(seen)
	l.urgent.send()
}

func (l *Log) forgetNotes(seen []string) {
	l.faults.notes = slices.DeleteFunc(l.faults.notes, func(note string) bool { return slices.Contains(seen, note) })
	l.changed.Fire()
}

// addNote is called with the log locked.
func (l *Log) addNote(what string) (note string) {
	note = clock.Now().Format("2006-01-02 15:04:05") + " " + what
	if l.faults.notes = append(l.faults.notes, note); len(l.faults.notes) > maxLossNotes {
		l.faults.notes = slices.Delete(l.faults.notes, 1, len(l.faults.notes)-maxLossNotes+1)
	}
	l.changed.Fire()
	return note
}

// lossFault is called with the log locked.
func (l *Log) lossFault() error {
	if len(l.faults.notes) == 0 {
		return nil
	}
	cure := "acknowledge this in the settings, or delete " + l.path + lostSuffix
	if l.path == "" {
		cure = "this shows until fmsd is restarted"
	}
	return fmt.Errorf("%s; %s", strings.Join(l.faults.notes, "; "), cure)
}

// announce tells of a loss. It is on disk, if it can be, before a new file hides the cause.
func (s *saver) announce(what string) {
	s.opts.Logger.Error(what)
	s.mu.Lock()
	s.addNote(what)
	s.mu.Unlock()
	s.keepNotes()
}

// readNotes finds none only in a file that is not there.
func readNotes(path string) (notes []string, err error) {
	text, err := os.ReadFile(path + lostSuffix)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); line != "" && len(notes) < maxLossNotes {
			notes = append(notes, line)
		}
	}
	if notes == nil && err == nil {
		notes = []string{"events were lost; the journal says which"}
	}
	return notes, err
}

// keepNotes makes memory and file agree. What fails is tried again with the saver's next attempt.
func (s *saver) keepNotes() {
	if !s.knowsNotes || s.notesOnDisk != nil {
		found, err := readNotes(s.path)
		if err != nil {
			return
		}
		s.mu.Lock()
		if !s.knowsNotes {
			s.faults.notes = slices.Concat(found, s.faults.notes)
		} else if found == nil {
			s.forgetNotes(s.notesOnDisk)
		}
		s.mu.Unlock()
		s.notesOnDisk, s.knowsNotes = found, true
	}
	if notes := s.Lost(); !slices.Equal(notes, s.notesOnDisk) && writeNotes(s.path+lostSuffix, notes) == nil {
		s.notesOnDisk = notes
	}
}

// writeNotes needs no draft: even an empty file shows a fault.
func writeNotes(path string, notes []string) error {
	if len(notes) == 0 {
		return os.Remove(path)
	}
	if err := os.WriteFile(path, []byte(strings.Join(notes, "\n")+"\n"), fileMode); err != nil {
		return err
	}
	return disk.Sync(path)
}
