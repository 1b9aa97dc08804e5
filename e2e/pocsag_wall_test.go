package e2e

import (
	"path/filepath"
	"testing"
)

func TestAnExpressAlarmOnTheWall(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, "RIC 1234560;Musterdorf Vollalarm;Musterdorf;\n67990146;Florian Musterdorf 1/46;Musterdorf;HLF 20\n",
		"[decode]\nmodes = ['pocsag1200']\npocsag = {text_rics = ['0001000'], network_rics = ['0174760']}")
	tab := openTab(t, s.start().url)
	tab.sees(wallTile("67990146"), "1/46")
	s.send("0174760", "1234560/b,1234568/a", "0001000 text "+markupText+" Mühlenstraße 7")
	tab.sees(".banner.alarm", "Musterdorf Vollalarm", markupText+" Mühlenstraße 7")
	tab.counts(".banner", 1)
	tab.counts(strayMarkup, 0)
	tab.screenshot("pager")

	s.send("1234576/c text q7Zp0Xk2Lw9RbV4nTs8YhD1eJm6Uc3Fa5Gx+")
	tab.sees("body", "RIC 1234576", "erschlüsselt")
	tab.screenshot("pager-encrypted")
	tab.open(s.url + "/review")
	tab.sees("body", "Musterdorf Vollalarm", "Mühlenstraße 7", "RIC 1234568")
	tab.screenshot("pager-review")
}

func TestAPagerRecordingIsImported(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := filepath.Join(t.TempDir(), "pager.wav")
	logRun(t, "generate", "-o", path, "1234560/b,1234560/c,0001000 text "+pagerAddress)
	for range 2 {
		logRun(t, "import", "--config", pagerConfig(t, ""), "--data-dir", dir, "--start", "21.12.2025 14:05:00", path)
	}
	want := "alarm 1234560b; alarm 1234560c; text 1234560b " + pagerAddress + "; text 1234560c " + pagerAddress
	if got := pagerOutline(logHistory(t, dir)); got != want {
		t.Errorf("got %q", got)
	}
}

func TestARICIsNamedInTheBrowser(t *testing.T) {
	t.Parallel()
	s := editable(t, "67990146;Florian Nord 1/46;Nord;\n", "[decode]\nmodes = ['pocsag1200']").start()
	tab := openTab(t, s.url+"/settings")
	tab.logIn(editPassword)
	s.send("1234560/b text Brand")
	tab.name("1234560", "Nord, Melder", "Nord")
	tab.sees("#card-names "+nameTile("1234560"), "Nord, Melder")
	tab.open(s.url)
	tab.sees(".banner.alarm", "Nord, Melder", "Brand")
}
