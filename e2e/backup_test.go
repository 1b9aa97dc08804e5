package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/internal/lab/phonekit"
	"fmsd/internal/lab/testkit"
)

func TestADeadCardIsReplaced(t *testing.T) {
	t.Parallel()
	const passphrase = "vier Wörter für später"
	broker, stick := testkit.Mosquitto(t), t.TempDir()
	events, config := broker.Subscribe("fmsd/wache1/event/#"), fmt.Sprintf("\n[backup]\ndir = %q\n", stick)
	phones := phonekit.StartNtfy(t, unlimited)
	old := editable(t, "", "web.title = 'Wache Nord'"+config).start()
	e := logIn(t, old.url, editPassword)
	e.change("/ui/settings", fmt.Sprintf(`{"broker": {"url": %q, "user": "u", "secret": "hush"}, "backup_passphrase": {"secret": %q}}`, broker.URL, passphrase))
	e.change("/ui/names/put", `{"id": "59902", "name": "Nord, Vollalarm", "group": "Nord"}`)
	e.change("/ui/names/put", `{"id": "59901", "name": "Nord, Kleinalarm", "group": "Nord"}`)
	e.change("/ui/settings", fmt.Sprintf(`{"groups": ["Nord"], "push": [{"service": "ntfy", "address": "%s/wache", "secret": %q, "follow": "station"}]}`, phones.URL, phonekit.NtfyToken))
	old.send("59901 alarm")
	events.Wait("/zvei/59901", 1)
	awaitNtfy(t, phones, "wache", 1)
	e.change("/ui/backups", `{}`)
	e.waitFor("/healthz", "same disk as the log")

	file, restored := filepath.Join(t.TempDir(), "wache.tar.gz"), filepath.Join(t.TempDir(), "data")
	for _, c := range []struct {
		args []string
		says string
	}{
		{[]string{"backup", file, "--data-dir", old.path("data")}, "same disk"},
		{[]string{"restore", file, "--data-dir", old.path("data")}, "already running"},
		{[]string{"restore", file, "--data-dir", restored}, "--without-secrets"},
		{[]string{"restore", file, "--data-dir", restored, "--passphrase-file", testkit.WriteFile(t, "satz", passphrase+"\r\n")}, "Restored"},
		{[]string{"history", "--data-dir", restored}, "59901"},
	} {
		if stdout, stderr, _ := testkit.Run(t, c.args...); !strings.Contains(stdout+stderr, c.says) {
			t.Fatalf("%v: %s%s", c.args, stdout, stderr)
		}
	}
	old.process.Stop()

	// The old card's one copy, under a name that the new card's first copy cannot take.
	copies, _ := filepath.Glob(stick + "/*.tar.gz")
	const name = "fmsd-wache1-2026-01-01-030000.tar.gz"
	if err := os.Rename(copies[len(copies)-1], filepath.Join(stick, name)); err != nil {
		t.Fatal(err)
	}
	fresh := editable(t, "", config).start()
	tab := openTab(t, fresh.url+"/settings")
	tab.logIn(editPassword)
	tab.press("#to-restore", "Sicherung einspielen")
	tab.enter("#card-restore [name=copy]", name)
	tab.enter("#card-restore [name=secret]", passphrase)
	tab.agree("#card-restore", "Sicherung einspielen", "ersetzt")
	tab.sees("#card-restore", "ist eingespielt")
	testkit.Eventually(t, "the restart", func() bool {
		kept, _ := filepath.Glob(fresh.path("data/before-restore-*"))
		return len(kept) == 1
	})
	waitForPort(t, fresh.addr)
	fresh.send("pause 20s", "59902 alarm")
	events.WaitLatest("/zvei/59902", "Nord, Vollalarm")
	if rung := events.Messages("/zvei/59901"); len(rung) != 1 {
		t.Errorf("the old alarm went out %d times", len(rung))
	}
	if got := awaitNtfy(t, phones, "wache", 2); len(got) != 2 || got[1].Priority != 5 || !strings.Contains(got[1].Title, "Vollalarm") || got[1].Sequence == got[0].Sequence {
		t.Errorf("the phone got %+v", got)
	}
	awaitHealth(t, fresh.addr, "--with-config")
	tab.open(fresh.url + "/settings?again#options")
	tab.logIn(editPassword)
	tab.sees("#card-backup", "Letzte Sicherung", "auf der Speicherkarte selbst")

	// The config follows at the terminal. Then the log is lost, which shows across a restart.
	etc := filepath.Join(t.TempDir(), "fmsd.toml")
	logRun(t, "restore", "--with-config", "--data-dir", fresh.path("data"), "--config", etc)
	if installed, _ := os.ReadFile(etc); !strings.Contains(string(installed), "Wache Nord") {
		t.Errorf("the config is %q", installed)
	}
	fresh.process.Stop()
	logCheck(t, os.Remove(fresh.path("data/fmsd.db")))
	awaitHealth(t, fresh.start().addr, "removed or emptied")
	fresh.process.Kill()
	tab.open(fresh.start().url + "/settings?lost")
	tab.logIn(editPassword)
	tab.sees("#card-lost", "Daten verloren", "removed or emptied")
	tab.picture("lost")
	tab.press("#card-lost", "Gelesen")
	tab.counts("#card-lost", 0)
	if _, health := fetchPage(fresh.addr, "/healthz"); strings.Contains(health, `"code":"log"`) || strings.Contains(health, `"code":"config"`) {
		t.Errorf("health is %s", health)
	}
}
