package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
)

func TestSettingsApplyInTheMiddleOfAnAlarm(t *testing.T) {
	t.Parallel()
	first, second := testkit.Mosquitto(t), testkit.Mosquitto(t)
	before, after := first.Subscribe("fmsd/wache1/event/#"), second.Subscribe("fmsd/wache1/event/#")
	s := editable(t, "", "").start()
	e := logIn(t, s.url, editPassword)
	e.change("/ui/settings", fmt.Sprintf(`{"broker": {"url": %q}}`, first.URL))
	s.send("59901 alarm")
	before.Wait("/zvei/59901", 1)

	// One copy only, cut in its third tone.
	part, err := traffic.Sender{RateHz: webRateHz, Amplitude: 0.3}.Send("59902 alarm")
	if err != nil {
		t.Fatal(err)
	}
	begin := 0
	for part.Samples[begin] == 0 {
		begin++
	}
	cut, end := begin+sim.Samples(0.175, webRateHz), begin+sim.Samples(0.6, webRateHz)
	func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.play(append(sim.Silence(1, webRateHz), part.Samples[:cut]...))
		e.change("/ui/names/put", `{"id": "59902", "name": "Nord, Vollalarm", "group": "Nord"}`)
		e.change("/ui/settings", fmt.Sprintf(`{"title": "Nord", "groups": ["Nord"], "keep": "30d", "announcement": true, "modes": ["fms", "zvei", "pocsag1200"], "only_listed": true,
			"test_windows": [{"day": "Sa", "from": "12:00", "to": "12:10", "loops": ["59909"]}], "broker": {"url": %q}}`, second.URL))
		s.play(append(part.Samples[cut:end:end], sim.Silence(3, webRateHz)...))
	}()
	after.WaitLatest("/zvei/59902", "Nord, Vollalarm")

	e.change("/ui/names/put", `{"id": "1234567", "ric": true, "name": "Melder Nord"}`)
	e.change("/ui/settings", `{"keep_texts": "never"}`)
	s.send("1234560 text Fremd", "1234567 text Musterweg 1")
	after.WaitLatest("/pocsag/", "Musterweg 1")
	if foreign := after.Messages("/pocsag/1234560"); len(foreign) > 0 {
		t.Errorf("a RIC that is not listed was published: %v", foreign)
	}
	if _, events := e.ask("/api/events", ""); !strings.Contains(events, "Melder Nord") || strings.Contains(events, "Musterweg") {
		t.Errorf("the log should have the call without its text: %s", events)
	}
	s.process.Signal(syscall.SIGHUP)
	testkit.Eventually(t, "the reload", func() bool { return strings.Contains(s.process.Stderr(), "msg=reloaded") })
	if _, view := e.ask("/ui/settings", ""); !strings.Contains(view, "Melder Nord") {
		t.Errorf("a reload has lost the names: %s", view)
	}
}

func TestEveryConfirmedChangeSurvivesAKill(t *testing.T) {
	t.Parallel()
	s := editable(t, "", "")
	var confirmed []string
	for round := range 3 {
		e := logIn(t, s.start().url, editPassword)
		_, view := e.ask("/ui/settings", "")
		for _, id := range confirmed {
			if !strings.Contains(view, id) || !strings.Contains(view, `"unfit":[]`) {
				t.Fatalf("%s is lost, or the file damaged: %s", id, view)
			}
		}
		var killer sync.WaitGroup
		for i := 0; ; i++ {
			id := fmt.Sprintf("6799%d%03d", round, i)
			response, err := e.client.Post(s.url+"/ui/names/put", "application/json", strings.NewReader(`{"id": "`+id+`", "name": "Florian"}`))
			if err != nil {
				break
			}
			if _ = response.Body.Close(); response.StatusCode == http.StatusOK {
				confirmed = append(confirmed, id)
			}
			if i == 2 {
				killer.Go(func() {
					time.Sleep(time.Duration(7*round) * time.Millisecond)
					s.process.Kill()
				})
			}
		}
		killer.Wait()
	}
	if len(confirmed) < 9 {
		t.Errorf("only %d changes were confirmed", len(confirmed))
	}
}

func TestChoosingACard(t *testing.T) {
	t.Parallel()
	s := editable(t, "", "")
	cmd := testkit.Command(t, "run", "--data-dir", s.path("data"), "--listen", s.addr)
	cmd.Env = append(cmd.Env, alsaHome(t, make([]byte, 1<<16), "funk4m", "funk2m")...)
	testkit.StartCommand(t, cmd)
	waitForPort(t, s.addr)
	e := logIn(t, s.url, editPassword)
	e.waitFor("/ui/devices", `"choice":"funk2m"`)
	e.change("/ui/settings", `{"source": {"device": "funk4m"}, "more_sources": [{"name": "2m", "device": "funk2m", "modes": ["pocsag1200"]}]}`)
	e.waitFor("/healthz", `"device":"funk4m"`)
	e.waitFor("/healthz", `"device":"funk2m"`)
	e.undo()
	e.waitFor("/healthz", "no sound card")
	if status, metrics := e.ask("/metrics", ""); status != http.StatusOK || !strings.Contains(metrics, "fmsd_audio") {
		t.Errorf("after a change of source, the metrics give %d %s", status, metrics)
	}
}

func TestCommandsAndBackupsHaveTheBrowsersNames(t *testing.T) {
	t.Parallel()
	s := editable(t, "", "").start()
	e := logIn(t, s.url, editPassword)
	broker := testkit.FreePort(t)
	for _, row := range []string{
		`{"id": "67990146", "name": "Florian Süd 1/46", "group": "Süd", "type": "HLF 20"}`, `{"id": "0799E146", "name": "1/46"}`, `{"id": "679902??", "name": "Beispielheim"}`,
		`{"id": "00123", "name": "=Sirene; \"Rathaus\"", "group": "1"}`, `{"id": "123456b", "ric": true, "name": "Melder"}`,
	} {
		e.change("/ui/names/put", row)
	}
	e.change("/ui/settings", fmt.Sprintf(`{"broker": {"url": %q, "user": "u", "secret": "hush-hush"}}`, broker))
	s.send("67990146 3")
	e.waitFor("/api/events", "67990146")

	rowsOf := func(view string) string {
		var v struct{ Rows json.RawMessage }
		_ = json.Unmarshal([]byte(view), &v)
		return string(v.Rows)
	}
	want := rowsOf(e.change("/ui/settings", ""))
	upload, _ := json.Marshal(map[string]any{"label": "../namen.csv", "content": []byte(e.change("/ui/names.csv", "")), "save": true, "replace": true})
	if got := rowsOf(e.change("/ui/names/upload", string(upload))); got != want {
		t.Errorf("the CSV reads back as\n%s, not\n%s", got, want)
	}

	config, wav := testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf("data_dir = %q", s.path("data"))), s.path("status.wav")
	testkit.Run(t, "generate", "-o", wav, "67990146 4")
	for _, args := range [][]string{{"resolve", "67990146"}, {"decode", wav}} {
		if stdout, stderr, _ := testkit.Run(t, append(args, "--config", config)...); !strings.Contains(stdout, "Florian Süd 1/46") {
			t.Errorf("%v prints %s%s", args, stdout, stderr)
		}
	}
	if stdout, _, code := testkit.Run(t, "check", "--no-audio", "--config", config); code != 1 || !strings.Contains(stdout, broker) {
		t.Errorf("check does not try the browser's broker: %s", stdout)
	}

	restored := t.TempDir()
	if out, err := exec.Command("tar", "-C", restored, "-xzf", testkit.WriteFile(t, "backup.tar.gz", e.change("/ui/backup", ""))).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	files, _ := filepath.Glob(restored + "/*")
	for _, file := range files {
		if content, _ := os.ReadFile(file); strings.Contains(string(content), "hush-hush") || strings.Contains(string(content), "argon2") {
			t.Errorf("%s holds a secret", file)
		}
	}
	if stdout, stderr, _ := testkit.Run(t, "history", "--data-dir", restored); !strings.Contains(stdout, "Florian Süd 1/46") {
		t.Errorf("the restored log gives %s%s", stdout, stderr)
	}
	if left, _ := filepath.Glob(s.path("data/*snapshot*")); len(left) > 0 {
		t.Errorf("the backup leaves %v behind", left)
	}
}
