package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/internal/mixer"
)

func cardAt(socket string, percent float64) mixer.Setting {
	return mixer.Setting{Name: "PnP", Socket: socket, Controls: []mixer.Value{{Name: "Capture Volume", Percent: []float64{percent}}}}
}

func expectCards(t *testing.T, s *Store, want string) {
	t.Helper()
	if got := fmt.Sprint(*s.Cards()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAFoundLevelIsStoredAndIsNoChange(t *testing.T) {
	dir := t.TempDir()
	released, err := os.ReadFile("testdata/settings-0029e9e.json")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, FileName), released, 0o600))
	s := open(t, dir, "")
	must(t, patch(s, `{"title": "Nord"}`))
	before := s.View()

	must(t, s.RememberCard(cardAt("usb-1", 30), "usb-1"))
	must(t, s.RememberCard(cardAt("usb-1", 100), "usb-1"))
	must(t, s.RememberCard(cardAt("usb-2", 30), "usb-1"))
	s = open(t, dir, "")
	expectCards(t, s, "[{PnP usb-2 [Capture Volume 30 %]}]")
	if now := s.View(); s.Fault() != nil || now.Revision != before.Revision || now.Last != before.Last || len(now.Names) != len(before.Names) {
		t.Errorf("got %+v, %v", now, s.Fault())
	}

	must(t, s.Undo(Request{}, before.Number))
	expectCards(t, s, "[{PnP usb-2 [Capture Volume 30 %]}]")
	must(t, s.RememberCard(cardAt("usb-3", 60), "usb-3"))
	must(t, s.Redo(Request{}))
	expectCards(t, s, "[{PnP usb-2 [Capture Volume 30 %]} {PnP usb-3 [Capture Volume 60 %]}]")
}

func TestAFoundLevelLeavesDamagedAndNewerSettings(t *testing.T) {
	for _, content := range []string{`{"format": 2, "tit`, `{"format": 99, "future": 1}`} {
		path := filepath.Join(t.TempDir(), FileName)
		must(t, os.WriteFile(path, []byte(content), 0o600))
		_ = open(t, filepath.Dir(path), "").RememberCard(cardAt("usb-1", 30), "usb-1")
		if now, _ := os.ReadFile(path); string(now) != content {
			t.Errorf("%s has become %s", content, now)
		}
	}
}

func TestLimitsOfCards(t *testing.T) {
	s := open(t, t.TempDir(), "")
	if err := patch(s, `{"cards": [{"name": "PnP", "controls": [{"name": "Capture Volume", "percent": [130]}]}]}`); err == nil || !strings.Contains(err.Error(), "0 and 100") {
		t.Errorf("got %v", err)
	}
	var many Settings
	for i := range 17 {
		many.PutCard(cardAt(fmt.Sprint(i), 30))
	}
	if len(many.Cards) != 16 || many.Cards[0].Socket != "1" {
		t.Errorf("the oldest of 17 cards should go: %v", many.Cards)
	}
}
