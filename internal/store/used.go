package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// usedSuffix names the file which says that the directory has had a log. Without it, a log that was removed or
// emptied could not be told from a first start. It holds the Seq of the last jump, for a start that cannot read the
// log: the date alone may be behind after a power cut.
const usedSuffix = ".used"

// hasVanished is false for a log that only cannot be looked at.
func (s *saver) hasVanished() bool {
	info, err := os.Stat(s.path)
	if err == nil && info.Size() <= usualPageBytes && s.file.db == nil { // SQLite takes more than an empty file for an empty database
		var d *database
		if d, err = openReadable(s.path); err == nil {
			_ = d.close()
		}
	}
	return isGone(s.path, info, err)
}

// IsGone reports a directory that has had a log, which is now missing or empty.
func IsGone(dir string) bool {
	path := filepath.Join(dir, FileName)
	info, err := os.Stat(path)
	return isGone(path, info, err)
}

func isGone(path string, info fs.FileInfo, statErr error) bool {
	holdsNothing := errors.Is(statErr, fs.ErrNotExist) || statErr == nil && info.Size() == 0
	return holdsNothing && exists(path+usedSuffix)
}

// lastJump is 0 if there was none.
func (s *saver) lastJump() int64 {
	const bitsInJavaScript = 54
	text, _ := os.ReadFile(s.path + usedSuffix) // a first start has none
	seq, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, bitsInJavaScript)
	if err != nil {
		return 0
	}
	return seq
}

// markUsed may fail, and is tried again at the next start.
func (s *saver) markUsed() {
	path := s.path + usedSuffix
	if seq := s.LastSeq(); create(path) == nil && seq > s.lastJump()+seqJump/2 {
		_ = os.WriteFile(path, []byte(strconv.FormatInt(seq, 10)+"\n"), fileMode)
	}
}
