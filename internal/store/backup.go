package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/disk"
)

const (
	snapshotPrefix = FileName + ".snapshot"
	// unmigratedSuffix, and the schema's version, name the copy that an earlier release can go back to.
	unmigratedSuffix = ".schema-"
	// unmigratedFor is time enough to go back. The copy is not pruned, so it cannot stay.
	unmigratedFor = 30 * 24 * time.Hour
)

// Snapshot returns a whole copy of the log at this moment, with the events that wait for the disk. The file has
// no name, and goes when it is closed. It is made in the first of dirs that takes it, else beside the log, else in memory.
func (l *Log) Snapshot(ctx context.Context, dirs ...string) (*os.File, error) {
	if l.path == "" {
		return nil, errors.New("the log is only in memory, so it cannot be copied; start fmsd with --data-dir")
	}
	need := copyBytes(l.path) + disk.SpareBytes
	cause := fmt.Errorf("that needs %d MB free in %s; make room there", need>>20, l.opts.Dir)
	for _, dir := range slices.Concat(dirs, []string{l.opts.Dir, os.TempDir(), "/dev/shm"}) {
		if l.limits.free(dir) < need {
			continue
		}
		file, err := l.snapshotIn(ctx, dir)
		switch {
		case err == nil:
			return file, nil
		case errors.Is(err, errNoFile), damaged(err):
			return nil, errors.New("the log cannot be read, so it cannot be copied; see its fault")
		}
		cause = err
	}
	return nil, fmt.Errorf("the log cannot be copied: %w", cause)
}

func (l *Log) snapshotIn(ctx context.Context, dir string) (*os.File, error) {
	private, err := os.MkdirTemp(dir, snapshotPrefix)
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(private)
	path := filepath.Join(private, FileName)
	l.mu.Lock()
	unsaved := slices.Clone(l.window.between(l.saved, l.visible))
	l.mu.Unlock()
	if err := l.read(func(d *database) error {
		_, err := d.read.ExecContext(ctx, "VACUUM INTO ?", path)
		return err
	}); err != nil {
		return nil, err
	}
	if len(unsaved) > 0 {
		if err := amendFile(path, func(d *database) error {
			return d.save(change{added: unsaved, withTexts: !l.retention().KeepTexts.Never})
		}); err != nil {
			return nil, err
		}
	}
	return os.Open(path)
}

// amendFile changes a log that nobody else has open, and leaves it as one file.
func amendFile(path string, work func(*database) error) error {
	d, err := openWritable(path)
	if err != nil {
		return err
	}
	if err = work(d); err == nil {
		err = d.emptyJournal()
	}
	return errors.Join(err, d.close())
}

// RemoveSnapshots deletes those that a power cut has left in dir. They would outlast the retention.
func RemoveSnapshots(dir string, leastAge time.Duration) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), snapshotPrefix) && time.Since(info.ModTime()).Abs() >= leastAge {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

// Files returns the names that make up the log in a data directory, with the notes of what it has lost.
func Files() (names []string) {
	for _, suffix := range sideFiles {
		names = append(names, FileName+suffix)
	}
	return append(names, FileName+lostSuffix)
}

// PrepareRestored checks the log from a backup, and counts all of it as sent: its alarms must not ring again.
func PrepareRestored(dir string) (events int64, err error) {
	path := filepath.Join(dir, FileName)
	if fileBytes(path) == 0 {
		return 0, fs.ErrNotExist
	}
	err = amendFile(path, func(d *database) error {
		var hasCode bool
		if err := d.read.QueryRow(`SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE type IN ('trigger', 'view'))`).Scan(&hasCode); err != nil {
			return err
		}
		if hasCode {
			return errors.New("it has triggers or views, which no log of fmsd has")
		}
		found, err := d.contents()
		if err = errors.Join(err, d.check(context.Background())); err != nil {
			return err
		}
		if _, err := d.write.Exec("UPDATE cursors SET seq = ?", found.top); err != nil {
			return err
		}
		return d.read.QueryRow("SELECT (SELECT count(*) FROM events) + (SELECT count(*) FROM imported)").Scan(&events)
	})
	return events, err
}

// keepUnmigrated copies a log before its migration.
func keepUnmigrated(db *sql.DB, path string, version int) error {
	const waits = "it is copied before its migration, but "
	if need := 2 * copyBytes(path); disk.Free(filepath.Dir(path)) < need {
		return postponed{fmt.Errorf(waits+"the disk is too full; free %d MB in all", need>>20+1)}
	}
	draft := filepath.Join(filepath.Dir(path), snapshotPrefix)
	_ = os.Remove(draft)
	defer os.Remove(draft)
	if err := create(draft); err != nil {
		return err
	}
	if _, err := db.Exec("VACUUM INTO ?", draft); err != nil {
		return err
	}
	if err := disk.Sync(draft); err != nil {
		return err
	}
	return os.Rename(draft, path+unmigratedSuffix+strconv.Itoa(version))
}

func (j *janitor) removeUnmigrated() {
	now := j.now().date
	for version := range migrations {
		path := j.path + unmigratedSuffix + strconv.Itoa(version)
		if info, err := os.Stat(path); err == nil && !now.IsZero() && now.Sub(info.ModTime()) > unmigratedFor {
			_ = os.Remove(path)
		}
	}
}
