package store

import (
	"context"
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// snapshotSpare is left free beside a snapshot, so that no event finds the disk full.
const snapshotSpare = 64 << 20

// Snapshot returns a whole copy of the log at this moment. The file has no name, and goes when it is closed.
// Call it from one goroutine at a time.
func (l *Log) Snapshot(ctx context.Context) (*os.File, error) {
	info, err := os.Stat(l.path)
	if err != nil {
		return nil, errors.New("the log is not on disk, so it cannot be copied: see the faults on the set-up page")
	}
	var disk unix.Statfs_t
	if need := uint64(info.Size()) + snapshotSpare; unix.Statfs(l.opts.Dir, &disk) == nil && disk.Bavail*uint64(disk.Bsize) < need {
		return nil, fmt.Errorf("a copy of the log needs %d MB free in %s: make room there", need>>20, l.opts.Dir)
	}
	l.removeSnapshot()
	defer l.removeSnapshot()
	if err := l.read(func(d *database) error {
		_, err := d.read.ExecContext(ctx, "VACUUM INTO ?", l.snapshotPath())
		return err
	}); err != nil {
		return nil, fmt.Errorf("the log cannot be copied: %w", err)
	}
	return os.Open(l.snapshotPath())
}

func (l *Log) snapshotPath() string { return l.path + ".snapshot" }

// removeSnapshot also runs at the start: one that a power cut left behind would outlast the retention.
func (l *Log) removeSnapshot() {
	_ = os.Remove(l.snapshotPath())
	_ = os.Remove(l.snapshotPath() + "-journal")
}
