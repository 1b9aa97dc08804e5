package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/problem"
)

func open(t *testing.T, dir, file string) *Store {
	t.Helper()
	cfg, keys, err := config.LoadKeys(testkit.WriteFile(t, "fmsd.toml", file))
	if err != nil {
		t.Fatal(err)
	}
	return Open(dir, Base{Config: cfg, Keys: keys})
}

func patch(s *Store, text string) error {
	var p Patch
	if err := json.Unmarshal([]byte(text), &p); err != nil {
		panic(err)
	}
	return s.Change(Request{}, p.Apply)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheFileWinsAndLocks(t *testing.T) {
	for file, change := range map[string]string{
		"[web]\ntitle = ''":                       `{"title": "Browser"}`,
		"[Station]\nGroups = ['Nord']":            `{"groups": ["Browser"]}`,
		"audio.command = ['sox']":                 `{"source": {"device": "Browser"}}`,
		"[[source]]\nname = 'a'\ndevice = 'USB'":  `{"source": {"device": "Browser"}}`,
		"[mqtt]\npassword = 'hush'":               `{"broker": {"url": "Browser"}}`,
		"[mqtt]\nurl = 'tcp://u:hush@localhost'":  `{"broker": {"url": "Browser"}}`,
		"[decode.pocsag]\nonly_listed = false":    `{"only_listed": true}`,
		"[log]\nkeep = 'forever'":                 `{"keep": "30d"}`,
		"[decode]\ntest_window = []":              `{"test_windows": [{"day": "Sa", "from": "12:00", "to": "12:10"}]}`,
		"[decode]\nmodes = ['fms']\naided = true": `{"modes": ["zvei"]}`,
	} {
		dir := t.TempDir()
		if err := patch(open(t, dir, file), change); err == nil || !strings.Contains(err.Error(), "locked") {
			t.Errorf("%q lets %s through: %v", file, change, err)
		}
		// The setting was there first, and the file comes later.
		must(t, patch(open(t, dir, ""), change))
		later, bare := open(t, dir, file), open(t, t.TempDir(), file)
		view, _ := json.Marshal(later.View())
		if fmt.Sprint(later.Config()) != fmt.Sprint(bare.Config()) || len(later.View().Locked) == 0 || strings.Contains(string(view), "Browser") || strings.Contains(string(view), "hush") {
			t.Errorf("%q does not beat %s: %s", file, change, view)
		}
	}
}

func TestTheShippedFileLocksNothing(t *testing.T) {
	example, err := os.ReadFile(filepath.Join(testkit.Root(), "config", "example.toml"))
	must(t, err)
	if s := open(t, "", string(example)); len(s.base.Keys) > 0 {
		t.Errorf("it sets %v", s.base.Keys)
	}
}

func TestNoCommandPathOrTemplateGetsIn(t *testing.T) {
	s := open(t, t.TempDir(), "")
	for _, change := range []string{
		`{"source": {"command": ["true"]}}`, `{"source": {"input": "list.csv"}}`, `{"data_dir": "elsewhere"}`, `{"fleet": ["list.csv"]}`,
		`{"source": {"frequency": "85,075 out.raw"}}`, `{"source": {"frequency": "85,075", "stick": "0 out.raw"}}`,
		`{"source": {"frequency": "85,075", "device": "USB"}}`, `{"more_sources": [{"name": "2m", "device": "USB", "modes": ["fms"]}]}`,
		`{"broker": {"url": "unix:///no/such/socket"}}`, `{"broker": {"url": "tcp://u:hush@localhost"}}`, `{"broker": {"url": "localhost", "password_file": "secret"}}`,
		`{"push": [{"service": "ntfy", "address": "{{.secret}}"}]}`, `{"push": [{"service": "ntfy", "address": "a", "secret_file": "secret"}]}`, `{"push": [{"service": "own"}]}`,
		`{"names": [{"id": "59901", "name": "a", "file": "list.csv"}]}`, `{"rules": [{"prefix": "6", "catalog": "own.toml"}]}`,
		`{"title": "` + strings.Repeat("a", maxTextLength+1) + `"}`, `{"title": 1}`, `{"keep": "6m"}`, `{"modes": ["tetra"]}`,
		`{"test_windows": [{"day": "Sa", "from": "12:00", "to": "11:00"}]}`,
	} {
		if _, told := errors.AsType[problem.Problem](patch(s, change)); !told || s.View().Number != 0 {
			t.Errorf("%s is not refused with a reason", change)
		}
	}
}

func TestASecretStaysWithItsAddress(t *testing.T) {
	s := open(t, t.TempDir(), "")
	must(t, patch(s, `{"broker": {"url": "localhost", "user": "u", "secret": "hush"}, "push": [{"service": "ntfy", "address": "nord", "secret": "hush"}]}`))
	must(t, patch(s, `{"broker": {"url": "localhost", "user": "v", "has_secret": true}, "push": [{"service": "ntfy", "address": "nord", "has_secret": true, "faults": true}]}`))
	if c := s.Config(); c.MQTT.Password != "hush" || c.MQTT.User != "v" || c.Webhooks[0].Secret != "hush" {
		t.Errorf("the secrets were not kept: %+v", c)
	}
	for _, change := range []string{`{"broker": {"url": "localhost:1", "user": "v", "has_secret": true}}`, `{"push": [{"service": "ntfy", "address": "sued", "has_secret": true}]}`} {
		if patch(s, change) == nil {
			t.Errorf("the secret follows %s", change)
		}
	}
	view, _ := json.Marshal(s.View())
	if out := string(view) + string(Version{Settings: s.Version().WithoutSecrets()}.Encode()); strings.Contains(out, "hush") {
		t.Errorf("a secret leaves: %s", out)
	}

	restored := t.TempDir()
	must(t, WriteFile(restored, FileName, Version{Settings: s.Version().WithoutSecrets()}.Encode(), 0o600))
	if s := open(t, restored, ""); s.Fault() == nil || len(s.View().Unfit) != 2 {
		t.Errorf("after a restore, nothing asks for the secrets: %v", s.Fault())
	}
}

func TestUndoOutlastsARestartAndHasAnEnd(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, "")
	for i := 1; i <= undoSteps+2; i++ {
		must(t, patch(s, fmt.Sprintf(`{"title": "%d"}`, i)))
		must(t, patch(s, fmt.Sprintf(`{"title": "%d"}`, i))) // no change, so no step
	}
	if s = open(t, dir, ""); s.Undo(Request{}, 1) == nil {
		t.Error("a change that is not the last was undone")
	}
	steps := 0
	for ; s.View().CanUndo; steps++ {
		must(t, s.Undo(Request{}, s.View().Number))
	}
	if title := open(t, dir, "").Config().Web.Title; steps != undoSteps || title != "2" {
		t.Errorf("%d steps back lead to %q", steps, title)
	}
}

func TestDamageCostsOnlyTheLastChange(t *testing.T) {
	for _, damage := range []string{"", "{}", `{"format": 1, "title": "zw`, "\x00\x00\x00"} {
		dir := t.TempDir()
		s := open(t, dir, "")
		must(t, patch(s, `{"title": "eins"}`))
		must(t, patch(s, `{"title": "zwei"}`))
		must(t, os.WriteFile(filepath.Join(dir, FileName), []byte(damage), 0o600))
		if s = open(t, dir, ""); s.Config().Web.Title != "zwei" || s.Fault() == nil || len(s.View().Unfit) != 1 {
			t.Errorf("%q: title %q, fault %v", damage, s.Config().Web.Title, s.Fault())
		}
		if must(t, patch(s, `{}`)); s.Fault() != nil || open(t, dir, "").Fault() != nil {
			t.Errorf("%q: saving does not mend it", damage)
		}
		if kept, err := os.ReadFile(filepath.Join(dir, FileName+".damaged")); err != nil || string(kept) != damage {
			t.Errorf("%q was not kept: %v", damage, err)
		}
	}
}

func TestAChangeThatCannotBeStoredIsNotInForce(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, "")
	must(t, os.Mkdir(filepath.Join(dir, FileName), 0o700))
	if err := patch(s, `{"title": "eins"}`); err == nil || s.Config().Web.Title != "" {
		t.Errorf("got %v and %q", err, s.Config().Web.Title)
	}
}

func TestTypedIdentifiers(t *testing.T) {
	type typedID struct {
		ID  string
		RIC bool
	}
	for typed, want := range map[typedID]string{
		{ID: "6799 01 4a"}: "6799014A", {ID: "59901"}: "59901", {ID: "679902??"}: "679902??", {ID: "123456b", RIC: true}: "0123456b", {ID: "59901", RIC: true}: "0059901",
		{ID: "6799014"}: "", {ID: "1100001"}: "1100001", {ID: "1234567b", RIC: false}: "1234567B", {ID: "Florian"}: "", {ID: ""}: "", {ID: "9999999", RIC: true}: "",
	} {
		if got, err := (Name{ID: typed.ID, RIC: typed.RIC}).CleanID(); got != want || (err == nil) != (want != "") {
			t.Errorf("%+v gives %q, %v", typed, got, err)
		}
	}
}

func TestPassword(t *testing.T) {
	dir := t.TempDir()
	if ReadPassword(dir).Matches("") || SetPassword(dir, "kurz") == nil {
		t.Error("no password, or a short one, is accepted")
	}
	must(t, SetPassword(dir, "L\u00f6schzug 1"))
	if p := ReadPassword(dir); !strings.HasPrefix(string(p), "$argon2id$") || !p.Matches("Lo\u0308schzug 1") || p.Matches("Löschzug 2") {
		t.Errorf("%s matches wrongly", p)
	}
}

func TestNoLinkLeadsOutOfTheDirectory(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	must(t, os.Symlink(outside, filepath.Join(dir, undoDir)))
	err := WriteFile(dir, undoName(1), nil, 0o600)
	if written, _ := os.ReadDir(outside); err == nil || len(written) > 0 {
		t.Errorf("got %v and %v", err, written)
	}
}
