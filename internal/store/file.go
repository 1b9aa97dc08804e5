package store

import (
	"errors"
	"sync"
	"sync/atomic"
)

var errNoFile = errors.New("the file is not open")

// A file shares the database among readers while the saver may replace it.
type file struct {
	mu      sync.RWMutex
	db      *database // nil while there is none; only the saver sets it
	damaged atomic.Bool
}

// use runs work on the database, and tells the saver of any damage that it meets.
func (l *Log) use(work func(*database) error) error {
	l.file.mu.RLock()
	defer l.file.mu.RUnlock()
	if l.file.db == nil {
		return errNoFile
	}
	err := work(l.file.db)
	if damaged(err) {
		l.file.damaged.Store(true)
		l.urgent.send()
	}
	return err
}

// read is use for those who must not hang with the disk.
func (l *Log) read(work func(*database) error) (err error) {
	defer func() {
		if errors.Is(err, errNoFile) || resultCode(err) != 0 && !damaged(err) { // a rescue brings another file anyway
			l.unread.Store(true)
		}
	}()
	l.mu.Lock()
	stalled := l.faults.stalled
	l.mu.Unlock()
	if stalled {
		return errNoFile
	}
	return l.use(work)
}

// replace closes the database, and only then opens the next, if open is given:
// connections of one process share their index file, writable or not.
func (f *file) replace(open func() *database) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	var err error
	if f.db != nil {
		err = f.db.close()
		f.db = nil
	}
	if open != nil {
		f.db = open()
	}
	return err
}
