package store

import (
	"errors"
	"fmt"
	"time"
)

// noticeTime is how long a fault that is over stays on show: long enough for
// somebody to pass the display.
const noticeTime = 24 * time.Hour

type faults struct {
	write   error // events are not being stored
	stalled bool  // and that is because the disk hangs
	read    error // an output cannot read its backlog
	lost    int64 // events that the window had to drop

	notice      error // something was lost or set aside
	noticeSince time.Time
}

// Fault returns what is wrong with the log as one line, or nil.
func (l *Log) Fault() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := &l.faults
	if f.notice != nil && time.Since(f.noticeSince) > noticeTime {
		f.notice = nil
	}
	var all error
	for _, err := range []error{f.write, f.read, f.notice} {
		if all != nil && err != nil {
			all = fmt.Errorf("%w; %w", all, err)
		} else if err != nil {
			all = err
		}
	}
	return all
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
	l.setNotice(fmt.Errorf("the oldest %d events were dropped, as only %d can wait in memory; %s", l.faults.lost, l.limits.maxEvents, cure))
	if first {
		l.opts.Logger.Error(l.faults.notice.Error())
	}
}

// announce logs a fault that is over, and keeps it on show for a while.
func (l *Log) announce(err error) {
	l.opts.Logger.Error(err.Error())
	l.mu.Lock()
	defer l.mu.Unlock()
	l.setNotice(err)
	l.changed.Fire()
}

func (l *Log) setNotice(err error) {
	l.faults.notice, l.faults.noticeSince = err, time.Now()
}
