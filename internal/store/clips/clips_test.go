package clips

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"fmsd/config"
)

func put(t *testing.T, s *Folder, bytes int) string {
	t.Helper()
	name := uuid.Must(uuid.NewV7()).String() + ".wav"
	if err := s.Put(name, make([]byte, bytes)); err != nil {
		t.Fatal(err)
	}
	return name
}

func serves(s *Folder, name string) bool {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(http.MethodGet, Route+name, nil))
	return w.Code == http.StatusOK
}

func files(cfg config.Config) int {
	entries, _ := os.ReadDir(filepath.Join(cfg.DataDir, DirName))
	return len(entries)
}

func settings(t *testing.T) config.Config {
	cfg := config.Default()
	cfg.DataDir, cfg.Announcement.MaxMB = t.TempDir(), 5
	return cfg
}

func TestTheOldestGoAtTheCap(t *testing.T) {
	cfg := settings(t)
	first, second := put(t, Open(cfg), 2e6), put(t, Open(cfg), 2e6)
	s := Open(cfg)
	if third := put(t, s, 2e6); serves(s, first) || !serves(s, second) || !serves(s, third) || files(cfg) != 2 {
		t.Errorf("%d files are left", files(cfg))
	}
}

func TestClipsGoWithTheTexts(t *testing.T) {
	for _, log := range []config.Log{{KeepTexts: config.Retention{For: time.Hour}}, {Keep: config.Retention{For: time.Hour}}} {
		cfg := settings(t)
		cfg.Log = log
		s := Open(cfg)
		old, fresh := put(t, s, 100), put(t, s, 100)
		aged := s.clips[old]
		aged.made = aged.made.Add(-2 * time.Hour)
		s.clips[old] = aged
		if serves(s, old) {
			t.Error("it is served past its time")
		}
		if s.sweep(); !serves(s, fresh) || files(cfg) != 1 {
			t.Errorf("%+v: %d files are left", log, files(cfg))
		}
	}
}

func TestWithoutTextsNothingIsOnDisk(t *testing.T) {
	cfg := settings(t)
	put(t, Open(cfg), 100)
	cfg.Log.KeepTexts.Never = true
	if s := Open(cfg); !serves(s, put(t, s, 100)) || files(cfg) != 0 {
		t.Errorf("%d files", files(cfg))
	}
}

func TestOnlyClipsAreServed(t *testing.T) {
	cfg := settings(t)
	put(t, Open(cfg), 100)
	if err := os.WriteFile(filepath.Join(cfg.DataDir, DirName, "notes.txt"), []byte("x"), 0o600); err != nil {
		t.Fatal(err)
	}
	if s := Open(cfg); serves(s, "notes.txt") || serves(s, "..") {
		t.Error("another file is served")
	}
}

func TestAFailingDiskIsAFaultUntilItIsMended(t *testing.T) {
	cfg := settings(t)
	if err := os.WriteFile(filepath.Join(cfg.DataDir, DirName), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	cfg.Announcement.Enabled = true
	s := Open(cfg)
	if err := s.Put("x.wav", []byte("x")); err == nil || !strings.Contains(err.Error(), "make room") {
		t.Errorf("got %v", err)
	}
	if s.retry(); s.Fault() == nil {
		t.Error("the fault has ended before its cause")
	}
	if err := os.Remove(filepath.Join(cfg.DataDir, DirName)); err != nil {
		t.Fatal(err)
	}
	if s.retry(); s.Fault() != nil || files(cfg) != 0 {
		t.Errorf("mended: %v, with %d files", s.Fault(), files(cfg))
	}
}
