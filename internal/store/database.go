package store

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"syscall"

	"fmsd/internal/disk"
)

// FileName is the log's name in the data directory.
const FileName = "fmsd.db"

// Texts hold addresses, so only owner and group may read them.
const (
	dirMode  = 0o750
	fileMode = 0o640
)

const (
	readOptions = "mode=ro&_pragma=cache_size(-1024)" // in kB
	readers     = 3
)

// A database is the open SQLite file.
type database struct {
	path     string
	identity fs.FileInfo
	version  int // of the schema; only a file that is open for reading can be behind
	read     *sql.DB
	outbox   *sql.DB // for the reads that an alarm waits for, which long queries must not hold up
	write    *sql.DB // one connection; nil if the file is open for reading only

	statements *statements // of write, once save has run
}

func connect(path, options string, connections int) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	dsn := url.URL{Scheme: "file", Path: path, RawQuery: "_pragma=busy_timeout(3000)&" + options}
	db, err := sql.Open("sqlite", dsn.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

// connectReader opens the file without the means to change it. SQLite wants to
// make an index file even to read; where it can't, this reads without locks.
func connectReader(path string) (db *sql.DB, version int, err error) {
	unlocked := "mode=ro&immutable=1"
	if wal, err := os.Stat(path + "-wal"); err == nil && wal.Size() > 0 {
		// No pragma that reads the file may come before this one.
		unlocked = "mode=ro&vfs=unix-none&_pragma=locking_mode(exclusive)"
	}
	for _, options := range []string{readOptions, unlocked} {
		if db, err = connect(path, options, readers); err != nil {
			return nil, 0, err
		}
		if version, err = schemaVersion(db, path, len(migrations)); err == nil {
			return db, version, nil
		}
		_ = db.Close()
		if refused(err) || damaged(err) || errors.Is(err, errMarks) {
			break
		}
	}
	return nil, 0, err
}

func openReadable(path string) (*database, error) {
	identity, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	read, version, err := connectReader(path)
	if err != nil {
		return nil, err
	}
	if version == 0 {
		_ = read.Close()
		return nil, fs.ErrNotExist
	}
	return &database{path: path, identity: identity, version: version, read: read, outbox: read}, nil
}

// openWritable creates or migrates the file as needed.
func openWritable(path string) (*database, error) {
	if err := create(path); err != nil {
		return nil, err
	}
	// Look first: a writing connection would change a file that must be refused.
	isLocked := isMarkedReadOnly(path)
	probe, version, err := connectReader(path)
	if err != nil {
		return nil, err
	}
	if isLocked {
		_ = probe.Close()
		return nil, errDamaged
	}
	if version > 0 && version < len(migrations) {
		err = keepUnmigrated(probe, path, version)
	}
	_ = probe.Close()
	if err != nil {
		return nil, err
	}

	d := &database{path: path, version: len(migrations)}
	if d.identity, err = os.Stat(path); err != nil {
		return nil, err
	}
	if err := syscall.Access(path, 2 /* write */); err != nil {
		return nil, err // SQLite would fall back to reading in silence
	}
	d.write, err = connect(path, "mode=rw&_txlock=immediate&_pragma=journal_mode(wal)&_pragma=synchronous(full)"+
		"&_pragma=secure_delete(on)&_pragma=journal_size_limit(8388608)&_pragma=temp_store(memory)", 1)
	if err != nil {
		return nil, err
	}
	if err = migrate(d.write, path, migrations); err == nil {
		err = checkColumns(d.write)
	}
	if err == nil {
		d.read, err = connect(path, readOptions, readers)
	}
	if err == nil {
		d.outbox, err = connect(path, readOptions, 1)
	}
	if err != nil {
		_ = d.close()
		return nil, err
	}
	return d, nil
}

// isMarkedReadOnly finds a header that asks for a version of SQLite that does not exist, which SQLite reports
// like a read-only disk. No connection may be open: closing the file would drop its locks.
func isMarkedReadOnly(path string) bool {
	const writeVersionAt, newestWriteVersion = 18, 2
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	version := make([]byte, 1)
	_, _ = file.ReadAt(version, writeVersionAt) // a new file has none
	return version[0] > newestWriteVersion
}

// create makes an empty file with our mode, which SQLite copies to its side
// files. It never opens an existing one: closing that would drop SQLite's locks.
func create(path string) error {
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, fileMode)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	// A log begun by "sudo fmsd import" must be usable by the daemon's user.
	if dir, err := os.Stat(filepath.Dir(path)); err == nil {
		_ = disk.GiveTo(dir, f.Chown)
	}
	return f.Close()
}

// moved reports whether the path no longer leads to the open file, so that
// whatever is written to it would vanish.
func (d *database) moved() bool {
	now, err := os.Stat(d.path)
	return err != nil || !os.SameFile(now, d.identity)
}

// check reads the whole file and reports damage.
func (d *database) check(ctx context.Context) error {
	var verdict string
	if err := d.read.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return errDamaged
	}
	return nil
}

// emptyJournal folds the journal into the file, and leaves no old page in it.
func (d *database) emptyJournal() error {
	var busy, pages, folded int
	if err := d.write.QueryRow("PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &pages, &folded); err != nil {
		return err
	}
	if busy != 0 {
		return errors.New("another program is reading the log")
	}
	return nil
}

// close closes the writer last, since only it can fold the journal into the file.
func (d *database) close() (err error) {
	for _, db := range []*sql.DB{d.read, d.outbox, d.write} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	return err
}

func makeDir(dir string) error {
	err := os.MkdirAll(dir, dirMode)
	if errors.Is(err, syscall.ENOTDIR) {
		return refuse("the data directory %s is a file, or lies in one; give a directory with --data-dir", dir)
	}
	return err
}

// LockDir claims the directory for one daemon. The lock is on the directory
// itself: that works on a full or read-only disk, and ends with the process.
func LockDir(dir string) (*os.File, error) {
	if err := makeDir(dir); err != nil {
		return nil, err
	}
	f, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	// Other errors mean a file system without such locks, which is no reason not to run.
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		_ = f.Close()
		return nil, refuse("another fmsd is already running on %s; stop it, or give this one its own --data-dir", dir)
	}
	return f, nil
}
