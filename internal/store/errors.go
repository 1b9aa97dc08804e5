package store

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrClosed is returned by a log or a cursor that has been closed.
var ErrClosed = errors.New("the log is closed")

var (
	errDamaged = errors.New("the file is damaged")
	errMarks   = errors.New("its header is damaged or from a newer fmsd, so it is left alone; upgrade fmsd, or restore a backup")
	errMoved   = errors.New("the file was removed or replaced")
	errStalled = errors.New("the disk does not answer")
)

// A refusal is a mistake in the set-up. Waiting does not mend it, so it stops
// the start, where a failing disk does not.
type refusal struct{ error }

func refuse(format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...)}
}

func refused(err error) bool {
	return errors.As(err, new(refusal))
}

// postponed is the error of a copy that has to be made before the log is written again. It names cause and cure.
type postponed struct{ error }

// resultCode returns SQLite's primary result code, or 0 for other errors.
func resultCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return 0
}

func damaged(err error) bool {
	code := resultCode(err)
	return code == sqlite3.SQLITE_CORRUPT || code == sqlite3.SQLITE_NOTADB || errors.Is(err, errDamaged)
}

// asDamage is for a statement that suits every sound log. If SQLite cannot make sense of it, the file is to blame.
func asDamage(err error) error {
	if resultCode(err) == sqlite3.SQLITE_ERROR {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	return err
}

// passing reports whether the open file can be expected to work again as it is.
func passing(err error) bool {
	code := resultCode(err)
	return code == sqlite3.SQLITE_FULL || code == sqlite3.SQLITE_BUSY || code == sqlite3.SQLITE_IOERR
}

// explainWrite gives cause and cure for a failure to write the file at path.
func explainWrite(path string, err error) error {
	if refused(err) {
		return err
	}
	return fmt.Errorf("cannot write the log %s: %s", path, writeAdvice(err))
}

func writeAdvice(err error) (advice string) {
	switch code := resultCode(err); {
	case errors.Is(err, errMarks), errors.As(err, new(postponed)):
		advice = err.Error()
	case code == sqlite3.SQLITE_FULL, errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		advice = "the disk is full; free some space"
	case code == sqlite3.SQLITE_READONLY, code == sqlite3.SQLITE_CANTOPEN, errors.Is(err, syscall.EROFS), errors.Is(err, fs.ErrPermission):
		advice = "it is read-only; check the disk, and that this user may write the directory and its files"
	case code == sqlite3.SQLITE_BUSY:
		advice = "another program has locked it; close that program"
	case code == sqlite3.SQLITE_IOERR:
		advice = "the disk is full, read-only or failing; free some space or replace the card"
	case damaged(err):
		advice = "the file is damaged; the daemon sets it aside and rescues what is readable"
	default:
		advice = err.Error() + "; check the disk"
	}
	return advice
}

// explainRead gives cause and cure for a failure to read the file at path.
func explainRead(path string, err error) error {
	switch {
	case refused(err):
		return err
	case damaged(err):
		return fmt.Errorf("the log %s is damaged; when fmsd run starts, it sets the file aside and rescues what is readable", path)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no log at %s; give the daemon's directory with --data-dir", path)
	case errors.Is(err, fs.ErrPermission), resultCode(err) == sqlite3.SQLITE_CANTOPEN:
		return fmt.Errorf("this user may not read the log %s; use sudo, or join the group that owns it", path)
	}
	return fmt.Errorf("cannot read the log %s: %w", path, err)
}
