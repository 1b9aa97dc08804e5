package edit

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/backup"
	"fmsd/internal/clock"
	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/web/reply"
)

// backupPatience is how long a Pi may take to copy or check a log of many years.
const backupPatience = 30 * time.Minute

// Backups is the daemon's part in backups. It is zero in a demo.
type Backups struct {
	Nightly *backup.Nightly
	// Restart makes the daemon start anew, which finishes a staged restore.
	Restart func()
}

var errNoBackups = reply.Refuse(http.StatusForbidden,
	"Das geht nicht in der Demo und nicht ohne Datenverzeichnis.", "This cannot be done in the demo, or without a data directory.")

func bePatient(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(backupPatience))
}

// Backup sends an archive. It holds no password or token, since the browser may set those but never read them.
func (s *Routes) Backup(w http.ResponseWriter, r *http.Request) error {
	var names bytes.Buffer
	if err := s.writeNames(&names); err != nil {
		return err
	}
	contents := backup.Contents{Log: s.Log, Settings: s.Settings.Version(), Extra: []backup.File{{Name: backup.NamesFile, Content: names.Bytes()}}}
	if cfg := s.Settings.Config(); s.Backups.Nightly != nil {
		contents.DataDir, contents.Announcements = cfg.DataDir, cfg.Backup.Announcements
	}
	bePatient(w)
	archive, err := backup.Prepare(r.Context(), contents)
	if err != nil {
		return err
	}
	defer archive.Close()
	w.Header().Set("Content-Type", "application/gzip")
	w.Header().Set("Content-Disposition", `attachment; filename="fmsd-backup-`+clock.Now().Format("2006-01-02")+`.tar.gz"`)
	if archive.Write(reply.Patient(w)) != nil {
		panic(http.ErrAbortHandler) // half a backup must not look like a whole one
	}
	return nil
}

// backupsView has its counterpart in static/settings/backup.js.
type backupsView struct {
	Dir    string        `json:"dir"`
	Fault  string        `json:"fault,omitempty"`
	Copies []backup.Copy `json:"copies"`
	Lost   []string      `json:"lost,omitempty"`
}

// backupDir is the stick's folder until another is set, so that a new card finds the copies of the old one.
func (s *Routes) backupDir() string { return cmp.Or(s.Settings.Config().Backup.Dir, config.StickDir) }

// ListBackups tells how the nightly copy stands.
func (s *Routes) ListBackups(http.ResponseWriter, *http.Request) (any, error) {
	view := backupsView{Dir: s.backupDir(), Copies: []backup.Copy{}, Lost: s.Log.Lost()}
	if s.Backups.Nightly != nil {
		fault, _ := errors.AsType[problem.Problem](s.Backups.Nightly.Fault())
		view.Fault, view.Copies = fault.In(s.Config.Language), backup.Copies(view.Dir)
	}
	return view, nil
}

// AcknowledgeLoss ends the fault of a log that has lost something, as far as the page has shown it.
func (s *Routes) AcknowledgeLoss(w http.ResponseWriter, r *http.Request) (any, error) {
	seen, err := reply.ReadJSON[struct {
		Lost []string `json:"lost"`
	}](r)
	if err != nil {
		return nil, err
	}
	s.Log.Acknowledge(seen.Lost)
	s.Health.Nudge()
	return s.ListBackups(w, r)
}

// CopyNow makes the nightly copy at once, or with "due" only if changed settings call for one.
func (s *Routes) CopyNow(w http.ResponseWriter, r *http.Request) (any, error) {
	asked, err := reply.ReadJSON[struct {
		Due bool `json:"due"`
	}](r)
	if err != nil {
		return nil, err
	}
	bePatient(w)
	ctx := context.WithoutCancel(r.Context()) // a closed tab is no failed backup
	switch {
	case s.Backups.Nightly == nil && !asked.Due:
		return nil, errNoBackups
	case s.Backups.Nightly == nil:
	case asked.Due:
		_ = s.Backups.Nightly.Check(ctx) // the list has the fault
	default:
		_ = s.Backups.Nightly.CopyNow(ctx)
	}
	s.Health.Nudge()
	return s.ListBackups(w, r)
}

// Restore takes the archive in the body, or the nightly copy that "copy" names, and then starts the daemon anew.
func (s *Routes) Restore(w http.ResponseWriter, r *http.Request) error {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(backupPatience))
	bePatient(w)
	found, err := s.stage(r)
	_, _ = io.Copy(io.Discard, r.Body) // a browser reads no answer while it is still sending
	if errors.Is(err, backup.ErrPassphrase) {
		return form.At("secret", err)
	} else if err != nil {
		return err
	}
	defer s.Backups.Restart()
	found.Config = backup.StagedConfigWaits(s.Settings.Config().DataDir, s.Backups.Nightly.ConfigFile)
	body, _ := json.Marshal(found) // plain values always encode
	reply.JSON(w, http.StatusOK, body)
	return nil
}

func (s *Routes) stage(r *http.Request) (found backup.Found, err error) {
	if s.Backups.Restart == nil {
		return found, errNoBackups
	}
	key := backup.Key{WithoutSecrets: r.URL.Query().Get("secrets") == "none"}
	if key.Passphrase, err = url.PathUnescape(r.Header.Get("Fmsd-Passphrase")); err != nil {
		return found, backup.ErrPassphrase
	}
	archive := r.Body
	if name := r.URL.Query().Get("copy"); name != "" {
		if !slices.ContainsFunc(backup.Copies(s.backupDir()), func(c backup.Copy) bool { return c.Name == name }) {
			return found, reply.Refuse(http.StatusNotFound, "Diese Sicherung ist nicht mehr da. Steckt der USB-Stick?", "This backup is no longer there. Is the USB stick plugged in?")
		}
		if archive, err = os.Open(filepath.Join(s.backupDir(), name)); err != nil {
			return found, err
		}
		defer archive.Close()
	}
	return backup.Stage(s.Settings.Config().DataDir, archive, key)
}
