// Package disk answers questions about the disks that files lie on.
package disk

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// SpareBytes are left to the log: nothing else may be the reason that an event finds the disk full.
const SpareBytes = 64 << 20

// Free returns the bytes that can still be written in dir. Where that is unknown, writing will tell.
func Free(dir string) int64 {
	var stat unix.Statfs_t
	if unix.Statfs(dir, &stat) != nil {
		return math.MaxInt64
	}
	return int64(stat.Bavail * uint64(stat.Bsize))
}

// Sync makes a file, or the names in a directory, outlast a power cut.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return cmp.Or(file.Sync(), file.Close())
}

// GiveTo hands what root has made to the owner of a directory.
func GiveTo(owner fs.FileInfo, chown func(uid, gid int) error) error {
	if stat, ok := owner.Sys().(*syscall.Stat_t); ok && os.Geteuid() == 0 {
		return chown(int(stat.Uid), int(stat.Gid))
	}
	return nil
}

// Same reports whether two paths lie on one disk, even in different partitions.
func Same(a, b string) bool {
	disk := of(a)
	return disk != "" && disk == of(b)
}

func of(path string) string {
	var stat unix.Stat_t
	if unix.Stat(path, &stat) != nil {
		return ""
	}
	number := fmt.Sprintf("%d:%d", unix.Major(stat.Dev), unix.Minor(stat.Dev))
	device, err := filepath.EvalSymlinks("/sys/dev/block/" + number)
	if err != nil {
		return number
	}
	if _, err := os.Stat(filepath.Join(device, "partition")); err == nil {
		return filepath.Dir(device)
	}
	return device
}
