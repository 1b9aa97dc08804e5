package backup

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"filippo.io/age"
	"golang.org/x/text/unicode/norm"

	"fmsd/internal/disk"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
)

const (
	// MaxBytes bounds an archive, packed and unpacked. It is decades of a district's traffic.
	MaxBytes = 8 << 30
	// maxFileBytes bounds each member but the log, since some are read into memory.
	maxFileBytes = 32 << 20
	maxMembers   = 100_000
	// maxPadding is what may follow the last member. tar fills its last block with zeros.
	maxPadding = 1 << 20
)

var (
	errDamaged = problem.New("Die Datei ist beschädigt, unvollständig oder keine Sicherung von fmsd. Bitte eine andere wählen.",
		"the file is damaged, incomplete or no backup of fmsd: choose another")
	// ErrPassphrase is the error of an archive whose secrets cannot be opened.
	ErrPassphrase = problem.New("Die Passphrase fehlt oder stimmt nicht. Ohne sie lässt sich alles außer den Passwörtern einspielen.",
		"the passphrase is missing or wrong; without it, all but the secrets can be restored")
)

func errForeign(name string) error {
	return problem.Newf("Das ist keine Sicherung von fmsd: Sie enthält %.80q.", "this is no backup of fmsd: it holds %.80q", name)
}

// An unpacker writes the members that an archive may have, and nothing else, into an empty directory.
type unpacker struct {
	root *os.Root
	Key
	room    int64
	members int

	settings, secretSettings []byte
	sealed                   bool
}

func (u *unpacker) unpack(archive io.Reader) error {
	unpacked, err := gzip.NewReader(archive)
	if err != nil {
		return errDamaged
	}
	if err := u.each(unpacked, u.takeOpen); err != nil {
		return err
	}
	// The checksum of all that was read comes last.
	if n, err := io.CopyN(io.Discard, unpacked, maxPadding); !errors.Is(err, io.EOF) || n == maxPadding {
		return errDamaged
	}
	return nil
}

func (u *unpacker) each(archive io.Reader, take func(name string, content io.Reader) error) error {
	for members := tar.NewReader(archive); ; {
		header, err := members.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return errDamaged
		}
		name := path.Clean(header.Name)
		if err := u.count(name, header.Size); err != nil {
			return err
		}
		if header.Typeflag == tar.TypeDir {
			continue
		}
		if header.Typeflag != tar.TypeReg || !filepath.IsLocal(name) {
			return errForeign(header.Name)
		}
		if err := take(name, damageReader{members}); err != nil {
			return err
		}
	}
}

// count refuses a member by its header, before any of it is written.
func (u *unpacker) count(name string, size int64) error {
	u.members++
	if size > MaxBytes || size > maxFileBytes && name != store.FileName || u.members > maxMembers {
		return problem.Newf("Die Sicherung ist zu groß: Erlaubt sind %d GB für das Protokoll, %d MB für jede andere Datei und %d Dateien.",
			"the backup is too large: the limits are %d GB for the log, %d MB for any other file, and %d files", MaxBytes>>30, maxFileBytes>>20, maxMembers)
	}
	u.room -= size
	if u.room < 0 {
		return problem.Newf("Die Sicherung ist zu groß für den freien Platz: Es fehlen mindestens %d MB.",
			"the backup is too large for the free space: at least %d MB more are needed", -u.room>>20+1)
	}
	return nil
}

// damageReader tells a failure to read the archive from one to write its contents.
type damageReader struct{ io.Reader }

func (r damageReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = errDamaged
	}
	return n, err
}

func (u *unpacker) takeOpen(name string, content io.Reader) (err error) {
	clip, isInClips := strings.CutPrefix(name, clips.DirName+"/")
	switch {
	case name == NamesFile:
		return nil
	case name == secretsFile && !u.sealed:
		return u.unseal(content)
	case name == settings.FileName:
		u.settings, err = io.ReadAll(content)
		return err
	case name == store.FileName, isInClips && clips.IsName(clip):
		return u.write(name, content, 0o640)
	case isConfigFile(name):
		return u.write(restoredName(name), content, 0o644) // the data directory keeps others out
	}
	return errForeign(name)
}

func (u *unpacker) takeSecret(name string, content io.Reader) (err error) {
	switch {
	case name == settings.FileName:
		u.secretSettings, err = io.ReadAll(content)
		return err
	case slices.Contains(settings.AccessFiles, name):
		return u.write(name, content, 0o600)
	case isConfigFile(name):
		return u.write(restoredName(name), content, 0o600)
	}
	return errForeign(name)
}

func restoredName(name string) string { return ConfigDir + strings.TrimPrefix(name, configDir) }

func (u *unpacker) unseal(content io.Reader) error {
	u.sealed = true
	if u.WithoutSecrets {
		return nil
	}
	key, err := age.NewScryptIdentity(norm.NFC.String(u.Passphrase))
	if err != nil {
		return ErrPassphrase
	}
	key.SetMaxWorkFactor(workFactor)
	opened, err := age.Decrypt(content, key)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return ErrPassphrase
	} else if err != nil {
		return errDamaged
	}
	plain, err := io.ReadAll(opened)
	if err != nil {
		return errDamaged
	}
	return u.each(bytes.NewReader(plain), u.takeSecret)
}

func (u *unpacker) write(name string, content io.Reader, mode fs.FileMode) error {
	if err := u.root.MkdirAll(path.Dir(name), 0o750); err != nil {
		return err
	}
	file, err := u.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return errDamaged // it has the name twice
	} else if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return cmp.Or(err, file.Chmod(mode), file.Sync(), file.Close())
}

func roomIn(dir string) int64 { return min(disk.Free(dir)-disk.SpareBytes, MaxBytes) }
