// Package backup writes and restores the archive of a data directory, and makes the nightly copy.
//
// The archive is a tar.gz that also unpacks by hand:
//
//	secrets.age      under a passphrase: a tar of settings.json with its secrets, password, network.json and more of config/
//	settings.json    without secrets
//	fmsd.db
//	config/          the config file and the files that it names, as far as they hold no secret
//	announcements/
package backup

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"filippo.io/age"
	"golang.org/x/text/unicode/norm"

	"fmsd/internal/clock"
	"fmsd/internal/disk"
	"fmsd/internal/settings"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
)

const (
	// NamesFile is the list of names in a download. It is for people; a restore passes over it.
	NamesFile   = "fmsd-namen.csv"
	secretsFile = "secrets.age"
	configDir   = "config"
	draftSuffix = ".part"

	// workFactor makes scrypt take 64 MB. The library's own takes 256 MB, which a small Pi does not have to spare.
	workFactor = 16
)

// A File is a small member of the archive.
type File struct {
	Name    string
	Content []byte
}

// Contents say what goes into an archive. Only Log and Settings are needed.
type Contents struct {
	Log      *store.Log
	Settings settings.Version
	DataDir  string

	ConfigFile    string
	Announcements bool
	Passphrase    string // without one, no secret goes in
	Extra         []File
}

// An Archive is ready to be written, and must be closed.
type Archive struct {
	log      *os.File
	files    []File
	clipsDir string
}

// Prepare does all that is likely to fail, before a byte is written. scratch is as for the log's Snapshot.
func Prepare(ctx context.Context, c Contents, scratch ...string) (*Archive, error) {
	open, secret, err := configFiles(c.ConfigFile, c.Passphrase != "")
	if err != nil {
		return nil, err
	}
	a := &Archive{}
	if c.Passphrase != "" {
		sealed, err := seal(c, secret)
		if err != nil {
			return nil, err
		}
		a.files = append(a.files, File{secretsFile, sealed}) // first, so that a wrong passphrase shows at once
	}
	public := settings.Version{Format: c.Settings.Format, Settings: c.Settings.WithoutSecrets()}
	a.files = append(append(append(a.files, File{settings.FileName, public.Encode()}), c.Extra...), open...)
	if c.Announcements {
		a.clipsDir = filepath.Join(c.DataDir, clips.DirName)
	}
	a.log, err = c.Log.Snapshot(ctx, scratch...)
	return a, err
}

// Close frees the copy of the log.
func (a *Archive) Close() { _ = a.log.Close() }

func seal(c Contents, files []File) ([]byte, error) {
	files = append(files, File{settings.FileName, settings.Version{Format: c.Settings.Format, Settings: c.Settings.Settings}.Encode()})
	for _, name := range settings.AccessFiles {
		content, err := os.ReadFile(filepath.Join(c.DataDir, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		files = append(files, File{name, content})
	}
	// Terminals and phones differ in how they compose an umlaut.
	key, err := age.NewScryptRecipient(norm.NFC.String(c.Passphrase))
	if err != nil {
		return nil, err
	}
	key.SetWorkFactor(workFactor)
	var sealed bytes.Buffer
	plain, err := age.Encrypt(&sealed, key)
	if err != nil {
		return nil, err
	}
	members := tar.NewWriter(plain)
	err = cmp.Or(addFiles(members, files), members.Close(), plain.Close())
	return sealed.Bytes(), err
}

// Write packs the archive.
func (a *Archive) Write(w io.Writer) error {
	packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
	members := tar.NewWriter(packed)
	info, err := a.log.Stat()
	if err = cmp.Or(err, addFiles(members, a.files)); err != nil {
		return err
	}
	if err := add(members, store.FileName, info.Size(), a.log); err != nil {
		return err
	}
	entries, _ := os.ReadDir(a.clipsDir) // there are none, or none are wanted
	for _, entry := range entries {
		if !clips.IsName(entry.Name()) {
			continue
		}
		wav, err := os.ReadFile(filepath.Join(a.clipsDir, entry.Name()))
		if err != nil {
			continue // it has just expired, or is not worth the rest of the backup
		}
		if err := addFiles(members, []File{{path.Join(clips.DirName, entry.Name()), wav}}); err != nil {
			return err
		}
	}
	return cmp.Or(members.Close(), packed.Close())
}

func addFiles(members *tar.Writer, files []File) error {
	for _, f := range files {
		if err := add(members, f.Name, int64(len(f.Content)), bytes.NewReader(f.Content)); err != nil {
			return err
		}
	}
	return nil
}

func add(members *tar.Writer, name string, size int64, content io.Reader) error {
	// By the owner's name, root's tar gives the files to the service.
	if err := members.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o640, ModTime: clock.Now(), Uname: "fmsd", Gname: "fmsd"}); err != nil {
		return err
	}
	_, err := io.Copy(members, content)
	return err
}

// Save writes an archive to a file, which appears whole or not at all. It replaces nothing but another archive.
func Save(ctx context.Context, c Contents, file string) error {
	if _, err := os.Lstat(file); err == nil && !isGzip(file) {
		return fmt.Errorf("%s exists and is no backup: choose another name", file)
	}
	dir := filepath.Dir(file)
	draft, err := os.CreateTemp(dir, filepath.Base(file)+"-*"+draftSuffix)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	archive, err := Prepare(ctx, c, dir) // which spares the SD card
	if err != nil {
		return err
	}
	defer archive.Close()
	if info, err := archive.log.Stat(); err == nil && disk.Same(dir, c.DataDir) && disk.Free(dir) < info.Size()+disk.SpareBytes {
		return fmt.Errorf("the last %d MB of this disk are left to the log: make room", disk.SpareBytes>>20)
	}
	if err := cmp.Or(archive.Write(draft), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), file); err != nil {
		return err
	}
	_ = disk.Sync(dir) // not every network share can
	return nil
}

// isGzip also holds for an empty file, such as one from mktemp.
func isGzip(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = gzip.NewReader(file)
	return err == nil || errors.Is(err, io.EOF)
}
