// Package settings keeps what "fmsd setup" and the browser have set. It all lies in the data directory:
//
//	password       the hash of the password for editing; only "fmsd setup" writes it
//	network.json   where the pages are served, and their token; likewise
//	settings.json  names and settings from the browser, with earlier versions in undo/ and undone ones in redo/
//	settings.copy  settings.json once more, in case that is damaged
//
// The config file and flags beat all of it.
package settings

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"syscall"

	"fmsd/internal/disk"
)

const draftMark = ".new-"

// WriteFile replaces a file below dir in one step, so that a power cut leaves the old or the new one.
// Root may be writing into another user's directory: the file becomes that user's, and no link leads out of dir.
func WriteFile(dir, name string, content []byte, mode fs.FileMode) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	owner, err := root.Stat(".")
	if err != nil {
		return err
	}
	if err := makeParents(root, path.Dir(name), owner); err != nil {
		return err
	}
	draft := name + draftMark + rand.Text()
	file, err := root.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer root.Remove(draft) //nolint:errcheck // gone already, unless a step has failed
	_, err = file.Write(content)
	if err = cmp.Or(err, file.Chmod(mode), disk.GiveTo(owner, file.Chown), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := root.Rename(draft, name); err != nil {
		return err
	}
	parent, err := root.Open(path.Dir(name))
	if err != nil {
		return err
	}
	return cmp.Or(parent.Sync(), parent.Close())
}

// absent leaves it to the log to complain of a data directory that cannot be one.
func absent(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) }

func makeParents(root *os.Root, dir string, owner fs.FileInfo) error {
	if _, err := root.Stat(dir); err == nil || dir == "." {
		return err
	}
	if err := makeParents(root, path.Dir(dir), owner); err != nil {
		return err
	}
	if err := root.Mkdir(dir, 0o750); err != nil {
		return err
	}
	return disk.GiveTo(owner, func(uid, gid int) error { return root.Lchown(dir, uid, gid) })
}

// removeDrafts deletes what a crash during WriteFile has left behind. It may hold secrets.
func removeDrafts(dir string) {
	for _, folder := range []string{".", undoDir, redoDir} {
		drafts, _ := fs.Glob(os.DirFS(dir), path.Join(folder, "*"+draftMark+"*"))
		for _, draft := range drafts {
			_ = os.Remove(filepath.Join(dir, draft))
		}
	}
}
