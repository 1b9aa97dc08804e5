package backup

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"syscall"

	"fmsd/internal/clock"
	"fmsd/internal/disk"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
)

// A restore has three stages, each a directory in the data directory. It gets from one to the next by a rename,
// so after a power cut it has either not begun or is finished at the next start.
const (
	unpacking = "restore.unpacking"
	checked   = "restore.checked" // what it replaces is being moved into replaced
	moving    = "restore.moving"  // its own files are being moved into place
	replaced  = "replaced"

	// ConfigDir is where a restore leaves the config. A config can name programs to run, so a person puts it into force.
	ConfigDir = "restored-config"
)

// A Key opens an archive's secrets, or does without them.
type Key struct {
	Passphrase     string
	WithoutSecrets bool
}

// Found is what an archive has brought.
type Found struct {
	Events  int64 `json:"events"`
	Secrets bool  `json:"secrets"`
	Config  bool  `json:"config"`
}

// Stage unpacks and checks an archive beside the data, also while the daemon runs. It replaces nothing: Finish does.
func Stage(dir string, archive io.Reader, key Key) (found Found, err error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return found, err
	}
	defer root.Close()
	if has(root, checked) || has(root, moving) {
		return found, problem.New("Eine andere Sicherung wird gerade eingespielt. Bitte fmsd neu starten.", "another backup is being restored: restart fmsd")
	}
	if err := cmp.Or(root.RemoveAll(unpacking), root.Mkdir(unpacking, 0o700)); errors.Is(err, syscall.EROFS) {
		return found, problem.New("Die Speicherkarte lässt sich nicht mehr beschreiben. Bitte die Sicherung auf einer neuen Karte einspielen.",
			"the disk has gone read-only: restore the backup on a new card")
	} else if err != nil {
		return found, err
	}
	defer root.RemoveAll(unpacking) //nolint:errcheck // gone already, unless a step has failed
	stage, err := root.OpenRoot(unpacking)
	if err != nil {
		return found, err
	}
	defer stage.Close()

	u := &unpacker{root: stage, Key: key, room: roomIn(dir)}
	if err := u.unpack(archive); err != nil {
		return found, err
	}
	found = Found{Secrets: u.secretSettings != nil, Config: has(stage, ConfigDir)}
	if found.Secrets {
		u.settings = u.secretSettings
	}
	restored, err := settings.Decode(u.settings)
	if err != nil || !has(stage, store.FileName) {
		return found, errDamaged
	}
	if err := restored.PrepareRestored(dir, filepath.Join(dir, unpacking)); err != nil {
		return found, err
	}
	if found.Events, err = store.PrepareRestored(filepath.Join(dir, unpacking)); err != nil {
		return found, problem.Newf("Das Protokoll in der Sicherung ist unbrauchbar (%v).", "the log in the backup cannot be used (%v)", err)
	}
	if err := handOver(root); err != nil {
		return found, err
	}
	return found, rename(root, unpacking, checked)
}

func has(root *os.Root, name string) bool {
	_, err := root.Lstat(name)
	return err == nil
}

// handOver gives what root has unpacked to the service's user.
func handOver(root *os.Root) error {
	owner, err := root.Stat(".")
	if err != nil {
		return err
	}
	return fs.WalkDir(root.FS(), unpacking, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			err = disk.Sync(filepath.Join(root.Name(), name))
		}
		return errors.Join(err, disk.GiveTo(owner, func(uid, gid int) error { return root.Lchown(name, uid, gid) }))
	})
}

// rename passes over what is not there, or has been moved before a power cut.
func rename(root *os.Root, from, to string) error {
	if !has(root, from) {
		return nil
	}
	if err := root.Rename(from, to); err != nil {
		return err
	}
	return disk.Sync(filepath.Join(root.Name(), path.Dir(to)))
}

// Finish puts a staged archive in place, and returns the folder that has what it replaced. With none staged, that is "".
func Finish(dir string) (kept string, err error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return "", nil //nolint:nilerr // there is no directory yet, or the log will complain of it
	}
	defer root.Close()
	if !slices.ContainsFunc([]string{unpacking, checked, moving}, func(stage string) bool { return has(root, stage) }) {
		return "", nil
	}
	lock, err := store.LockDir(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := root.RemoveAll(unpacking); err != nil {
		return "", err
	}
	if has(root, checked) {
		if err := moveAside(root); err != nil {
			return "", err
		}
	}
	if !has(root, moving) {
		return "", nil
	}
	kept = "before-restore-" + clock.Now().Format("20060102-150405")
	for n, stem := 2, kept; has(root, kept); n++ {
		kept = fmt.Sprintf("%s-%d", stem, n)
	}
	if err := moveIn(root); err != nil {
		return "", err
	}
	if err := rename(root, path.Join(moving, replaced), kept); err != nil {
		return "", err
	}
	return filepath.Join(dir, kept), root.RemoveAll(moving)
}

func moveAside(root *os.Root) error {
	aside := path.Join(checked, replaced)
	if err := root.MkdirAll(aside, 0o750); err != nil {
		return err
	}
	names := slices.Concat(store.Files(), settings.VersionFiles, []string{ConfigDir})
	for _, name := range settings.AccessFiles {
		if has(root, path.Join(checked, name)) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		if err := rename(root, name, path.Join(aside, name)); err != nil {
			return err
		}
	}
	return rename(root, checked, moving)
}

func moveIn(root *os.Root) error {
	names := slices.Concat([]string{store.FileName, settings.FileName, ConfigDir}, settings.AccessFiles)
	if has(root, clips.DirName) { // those that are there stay
		entries, _ := fs.ReadDir(root.FS(), path.Join(moving, clips.DirName))
		for _, entry := range entries {
			names = append(names, path.Join(clips.DirName, entry.Name()))
		}
	} else {
		names = append(names, clips.DirName)
	}
	for _, name := range names {
		if err := rename(root, path.Join(moving, name), name); err != nil {
			return err
		}
	}
	return nil
}
