package backup

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/config"
)

// newCard has a config that sets nothing, and a restored one with these files.
func newCard(t *testing.T, restored map[string]string) (top, dataDir, configFile string) {
	top = t.TempDir()
	put(t, top, "etc/fmsd/fmsd.toml", "# as installed\n[web]\n")
	put(t, top, "etc/fmsd/notes.txt", "somebody's")
	for name, content := range restored {
		put(t, top, filepath.Join("data", ConfigDir, name), content)
	}
	return top, filepath.Join(top, "data"), filepath.Join(top, "etc/fmsd/fmsd.toml")
}

func hasItsToken(cfg config.Config) (err error) {
	if cfg.Web.TokenFile != "" {
		_, err = os.Stat(cfg.Web.TokenFile)
	}
	return err
}

func TestAConfigIsInstalledWithWhatItNames(t *testing.T) {
	const toml = "audio.command = ['./rx']\naudio.rate = 22050\nresolve.fleet = ['listen/a.csv']\nweb.token_file = 'secrets/web'"
	top, dataDir, configFile := newCard(t, map[string]string{"wache.toml": toml, "rx": "#!/bin/sh", "listen/a.csv": "Kennung", "secrets/web": "hush", "stray": "x"})
	if !ConfigWaits(dataDir, configFile) {
		t.Error("nothing waits")
	}
	in := must(PrepareInstallation(dataDir, configFile, hasItsToken))
	check(t, in.Install())
	want := map[string]string{
		".": "", "listen": "", "secrets": "", "notes.txt": "somebody's", "fmsd.toml" + replacedSuffix: "# as installed\n[web]\n",
		"fmsd.toml": toml, "rx": "#!/bin/sh", "listen/a.csv": "Kennung", "secrets/web": "hush",
	}
	if got := filesIn(filepath.Join(top, "etc/fmsd")); !maps.Equal(got, want) || len(in.Programs) != 1 || ConfigWaits(dataDir, configFile) {
		t.Errorf("installed %q, running %q", got, in.Programs)
	}

	// A backup without secrets does with those that are there.
	put(t, dataDir, ConfigDir+"/fmsd.toml", "web.token_file = 'secrets/web'")
	check(t, must(PrepareInstallation(dataDir, configFile, hasItsToken)).Install())
}

func TestAnUnchangedConfigDoesNotWait(t *testing.T) {
	if _, dataDir, configFile := newCard(t, map[string]string{"fmsd.toml": "# of an earlier release\r\n[mqtt]\r\n"}); ConfigWaits(dataDir, configFile) {
		t.Error("it waits")
	}
}

func TestABadConfigIsNotInstalled(t *testing.T) {
	for says, restored := range map[string]map[string]string{
		"no restore has brought": {"a.csv": ""},
		"would not start":        {"fmsd.toml": "nonsense = 1"},
		"secrets/web":            {"fmsd.toml": "web.token_file = 'secrets/web'"},
		"sets data_dir":          {"fmsd.toml": "data_dir = 'elsewhere'"},
		".profile":               {"fmsd.toml": "resolve.fleet = ['.profile']", ".profile": "x"},
		"notes.txt":              {"fmsd.toml": "resolve.fleet = ['notes.txt']", "notes.txt": "x"},
		"holds other things":     {"fmsd.toml": "web.title = 'Wache'"},
		"secrets/link":           {"fmsd.toml": "web.token_file = 'secrets/link'", "secrets/other": ""},
	} {
		top, dataDir, configFile := newCard(t, restored)
		if err := os.Symlink(filepath.Join(top, "etc/fmsd/notes.txt"), filepath.Join(dataDir, ConfigDir, "secrets/link")); !errors.Is(err, os.ErrNotExist) {
			check(t, err)
		}
		if says == "holds other things" {
			configFile = filepath.Join(top, "etc/fmsd.toml")
		}
		before := filesIn(top)
		if _, err := PrepareInstallation(dataDir, configFile, hasItsToken); err == nil || !strings.Contains(err.Error(), says) || !maps.Equal(filesIn(top), before) {
			t.Errorf("want %q, got %v", says, err)
		}
	}
}
