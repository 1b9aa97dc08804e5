package settings

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fmsd/config"
)

// raised returns a directory whose last change has raised the retention and added a broker.
func raised(t *testing.T) string {
	dir := t.TempDir()
	s := open(t, dir, "")
	must(t, patch(s, `{"keep": "3d", "keep_texts": "never", "title": "Wache"}`))
	must(t, patch(s, `{"keep": "3650d", "keep_texts": "", "broker": {"url": "localhost:1"}}`))
	return dir
}

func TestNoDamageCostsTheLastChange(t *testing.T) {
	dir, random := raised(t), rand.New(rand.NewPCG(1, 1))
	path, want := filepath.Join(dir, FileName), open(t, dir, "").Config()
	whole, err := os.ReadFile(path)
	must(t, err)
	for round := range 100 {
		damaged, at := slices.Clone(whole), random.IntN(len(whole)-2)
		switch round % 4 {
		case 0:
			damaged = damaged[:at]
		case 1:
			clear(damaged[at:])
		default:
			damaged[at] ^= 1 << random.IntN(8)
		}
		must(t, os.WriteFile(path, damaged, 0o600))
		if round == 0 {
			must(t, os.Remove(path))
		}
		s := Open(dir, Base{Config: config.Default()})
		if got := s.Config(); s.Fault() == nil || got.MQTT.URL != want.MQTT.URL || got.Log != want.Log {
			t.Fatalf("%q: fault %v, broker %q, log %+v", damaged, s.Fault(), got.MQTT.URL, got.Log)
		}
	}
}

func TestAnEarlierVersionPrunesNothing(t *testing.T) {
	dir := raised(t)
	must(t, os.Remove(filepath.Join(dir, FileName)))
	must(t, os.WriteFile(filepath.Join(dir, copyName), []byte("0\n{\"format\": 2}"), 0o600))
	if s := open(t, dir, ""); s.Fault() == nil || s.Config().Web.Title != "Wache" || s.Config().Log != (config.Log{}) {
		t.Errorf("fault %v, title %q, log %+v", s.Fault(), s.Config().Web.Title, s.Config().Log)
	}
}

func TestDraftsGoAtTheStart(t *testing.T) {
	dir := raised(t)
	drafts := []string{FileName + draftMark + "A", networkFile + draftMark + "B", undoName(1) + draftMark + "C"}
	for _, name := range drafts {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("token"), 0o600))
	}
	must(t, open(t, dir, "").Fault())
	for _, name := range drafts {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			t.Errorf("%s stays", name)
		}
	}
}
