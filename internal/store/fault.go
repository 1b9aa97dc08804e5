package store

import (
	"errors"
	"fmt"
	"slices"
)

type faults struct {
	write   error // events are not being stored
	stalled bool  // and that is because the disk hangs
	read    error // an output cannot read its backlog
	lost    int64 // events that the window had to drop

	notes       []string // see Lost
	droppedNote string   // the one about the window
}

// Fault returns what is wrong with the log as one line, or nil.
func (l *Log) Fault() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := &l.faults
	var all error
	for _, err := range []error{f.write, f.read, l.lossFault()} {
		if all != nil && err != nil {
			all = fmt.Errorf("%w; %w", all, err)
		} else if err != nil {
			all = err
		}
	}
	return all
}

// IsFailing reports that events cannot be stored now.
func (l *Log) IsFailing() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.faults.write != nil
}

// noteWrite takes the outcome of an attempt to write. The journal gets a line
// when writing fails and one when it works again.
func (l *Log) noteWrite(err error) {
	l.mu.Lock()
	before := l.faults.write
	l.faults.write, l.faults.stalled = nil, errors.Is(err, errStalled)
	if err != nil {
		l.faults.write = explainWrite(l.path, err)
	}
	now := l.faults.write
	l.mu.Unlock()

	switch {
	case before == nil && now != nil:
		l.opts.Logger.Error(now.Error() + ". Events still go out, and wait in memory")
	case before != nil && now == nil:
		l.opts.Logger.Info("the log is being written again", "file", l.path)
	}
	l.progress.Fire()
	if before != nil || now != nil {
		l.changed.Fire()
	}
}

func (l *Log) noteStall() {
	l.noteWrite(errStalled)
	l.urgent.send() // so that the saver clears the fault, should it have just finished
}

// noteRead takes the outcome of a cursor's read from the file, with the log locked.
func (l *Log) noteRead(err error) {
	if err == nil || errors.Is(err, errNoFile) || damaged(err) {
		l.faults.read = nil // the saver reports the last two
		return
	}
	err = explainRead(l.path, err)
	if l.faults.read == nil {
		l.opts.Logger.Error(err.Error())
	}
	l.faults.read = err
}

// noteLoss counts events dropped from a full window, with the log locked.
func (l *Log) noteLoss(n int) {
	if n <= 0 {
		return
	}
	first := l.faults.lost == 0
	l.faults.lost += int64(n)
	cure := "mend the disk"
	if l.path == "" {
		cure = "use --data-dir, so that they wait on disk"
	}
	what := fmt.Sprintf("the oldest %d events were dropped, as only %d can wait in memory; %s", l.faults.lost, l.limits.maxEvents, cure)
	l.faults.notes = slices.DeleteFunc(l.faults.notes, func(note string) bool { return note == l.faults.droppedNote })
	l.faults.droppedNote = l.addNote(what)
	if first {
		l.opts.Logger.Error(what)
	}
}
