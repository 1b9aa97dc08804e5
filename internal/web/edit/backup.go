package edit

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"net/http"
	"os"

	"fmsd/internal/clock"
	"fmsd/internal/settings"
	"fmsd/internal/store"
	"fmsd/internal/web/reply"
)

// Backup sends an archive that unpacks into a data directory. It holds no password or token.
func (s *Routes) Backup(w http.ResponseWriter, r *http.Request) error {
	log, err := s.Log.Snapshot(r.Context())
	if err != nil {
		return err
	}
	defer log.Close()
	w.Header().Set("Content-Type", "application/gzip")
	w.Header().Set("Content-Disposition", `attachment; filename="fmsd-backup-`+clock.Now().Format("2006-01-02")+`.tar.gz"`)
	packed, _ := gzip.NewWriterLevel(reply.Patient(w), gzip.BestSpeed)
	archive := tar.NewWriter(packed)
	if err := s.writeBackup(archive, log); err != nil || archive.Close() != nil || packed.Close() != nil {
		panic(http.ErrAbortHandler) // half a backup must not look like a whole one
	}
	return nil
}

func (s *Routes) writeBackup(archive *tar.Writer, log *os.File) error {
	// By the owner's name, root's tar gives the files to the service.
	add := func(name string, size int64, content io.Reader) error {
		header := &tar.Header{Name: name, Size: size, Mode: 0o640, ModTime: clock.Now(), Uname: "fmsd", Gname: "fmsd"}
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
	return cmp.Or(addBytes(settings.FileName, s.Settings.Backup()), addBytes(namesFile, names.Bytes()), add(store.FileName, info.Size(), log))
}
