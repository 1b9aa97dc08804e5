package web

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"

	"fmsd/internal/clock"
	"fmsd/internal/settings"
	"fmsd/internal/store"
)

// backedUp are the folders of the data directory that go into a backup whole. Passwords and tokens lie beside them.
var backedUp = []string{"reports"}

// serveBackup sends an archive that unpacks into a data directory.
func (s *Server) serveBackup(w http.ResponseWriter, r *http.Request) error {
	log, err := s.opts.Log.Snapshot(r.Context())
	if err != nil {
		return err
	}
	defer log.Close()
	w.Header().Set("Content-Type", "application/gzip")
	w.Header().Set("Content-Disposition", `attachment; filename="fmsd-backup-`+clock.Now().Format("2006-01-02")+`.tar.gz"`)
	packed, _ := gzip.NewWriterLevel(&patientWriter{w: w}, gzip.BestSpeed)
	archive := tar.NewWriter(packed)
	if err := s.writeBackup(archive, log); err != nil || archive.Close() != nil || packed.Close() != nil {
		panic(http.ErrAbortHandler) // half a backup must not look like a whole one
	}
	return nil
}

func (s *Server) writeBackup(archive *tar.Writer, log *os.File) error {
	// By the owner's name, root's tar gives the files to the service.
	add := func(name string, size int64, content io.Reader) error {
		header := &tar.Header{Name: name, Size: size, Mode: 0o640, ModTime: clock.Now(), Uname: "fmsd", Gname: "fmsd"}
		if content == nil {
			header.Typeflag, header.Mode = tar.TypeDir, 0o750
			return archive.WriteHeader(header)
		}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		_, err := io.Copy(archive, content)
		return err
	}
	addBytes := func(name string, content []byte) error {
		return add(name, int64(len(content)), bytes.NewReader(content))
	}

	var names bytes.Buffer
	info, err := log.Stat()
	if err = cmp.Or(err, s.writeNames(&names)); err != nil {
		return err
	}
	err = cmp.Or(addBytes(settings.FileName, s.opts.Settings.Backup()), addBytes(namesFile, names.Bytes()), add(store.FileName, info.Size(), log))
	data := os.DirFS(s.opts.DataDir)
	for _, dir := range backedUp {
		if _, missing := fs.Stat(data, dir); missing != nil {
			continue
		}
		err = cmp.Or(err, fs.WalkDir(data, dir, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return cmp.Or(err, add(path.Clean(name)+"/", 0, nil))
			}
			content, err := fs.ReadFile(data, name)
			if os.IsNotExist(err) { // a draft that has just been renamed
				return nil
			}
			return cmp.Or(err, addBytes(name, content))
		}))
	}
	return err
}
