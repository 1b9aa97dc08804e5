package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
)

// announced starts a station, and plays it an alarm and its announcement between the noise of an open squelch.
func announced(t *testing.T, dir, settings string) (sub *testkit.Subscriber, address string, end func()) {
	const rate = 9600
	broker, address, random := testkit.Mosquitto(t), testkit.FreePort(t), sim.NewRand(3)
	sub = broker.Subscribe("#")
	cmd := testkit.Command(t, "run", "--input", "-", "--mqtt", broker.URL, "--listen", address, "--data-dir", dir,
		"--fleet", testkit.WriteFile(t, "list.csv", "51201;Musterdorf\n"),
		"--config", testkit.WriteFile(t, "fmsd.toml", "mqtt = { boswatch = true, home_assistant = true }\nweb.token = 'nur-fuer-die-wache-1'\n"+settings))
	stdin, err := cmd.StdinPipe()
	logCheck(t, err)
	daemon := testkit.StartCommand(t, cmd)
	alarm, err := traffic.Sender{RateHz: rate, Amplitude: 0.5}.Send("51201 alarm pager")
	logCheck(t, err)
	testkit.Need(t, "espeak-ng")
	speech, err := sim.Speech(t.Context(), random, 10, rate)
	logCheck(t, err)
	wav := audio.NewWAVWriter(stdin, audio.Format{RateHz: rate, Channels: 1})
	logCheck(t, wav.Write(slices.Concat(sim.Noise(random, rate, 0.3), alarm.Samples, speech)))
	sub.WaitLatest("alarm/data", "51201") // while the dispatcher is still speaking
	logCheck(t, wav.Write(sim.Noise(random, 10*rate, 0.3)))
	return sub, address, func() {
		_ = stdin.Close()
		daemon.Wait()
	}
}

func fetch(t *testing.T, url string) (code int, body []byte) {
	t.Helper()
	answer, err := http.Get(url)
	logCheck(t, err)
	defer answer.Body.Close()
	body, err = io.ReadAll(answer.Body)
	logCheck(t, err)
	return answer.StatusCode, body
}

func TestTheAnnouncementFollowsItsAlarm(t *testing.T) {
	t.Parallel()
	sub, _, end := announced(t, t.TempDir(), "announcement.enabled = true")
	payload := sub.WaitLatest("/event/zvei/51201", `"type":"announcement"`).Payload
	logCheck(t, testkit.SchemaError(t, payload))
	e := testkit.Events(t, payload+"\n")[0]
	if code, _ := fetch(t, e.AudioURL); code != http.StatusUnauthorized || e.Late || e.AudioSeconds < 9 || e.AudioSeconds > 13 {
		t.Errorf("%s is answered with %d without the token", payload, code)
	}
	code, wav := fetch(t, e.AudioURL+"?token=nur-fuer-die-wache-1")
	if seconds := float64(len(wav)) / 2 / 9600; code != http.StatusOK || string(wav[:4]) != "RIFF" || seconds < e.AudioSeconds-0.1 {
		t.Errorf("%d with %.1f s", code, seconds)
	}
	end()
	sub.WaitLatest("/status", "offline")
	if alarms, triggers := sub.Messages("alarm/data"), sub.Messages("/trigger/"); len(alarms) != 1 || len(triggers) != 2 {
		t.Errorf("it is taken for an alarm: %v %v", alarms, triggers)
	}
}

func TestNothingIsRecordedUnlessAskedFor(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	_, _, end := announced(t, dir, "")
	end()
	if _, err := os.Stat(filepath.Join(dir, "announcements")); err == nil {
		t.Error("there are recordings")
	}
}

func TestAFailingDiskCostsTheClipAndNeverTheEvent(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	rewrite(t, filepath.Join(dir, "announcements"), "")
	sub, _, end := announced(t, dir, "announcement.enabled = true")
	sub.WaitLatest("/health", "an announcement could not be stored")
	end()
	var types []string
	for _, e := range logHistory(t, dir, "--no-repeats") {
		types = append(types, e.Type)
	}
	if got := strings.Join(types, " "); got != event.Alarm+" "+event.Signal {
		t.Errorf("the log has %s", got)
	}
}

func TestAnAnnouncementOutlastsAKill(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "espeak-ng")
	s := newWebStation(t, "51201;Musterdorf\n", "announcement.enabled = true").start()
	speech, err := sim.Speech(t.Context(), sim.NewRand(3), 8, webRateHz)
	logCheck(t, err)
	s.send("51201 alarm pager")
	func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.play(speech)
		s.radio = nil // no hiss follows that would end the announcement
	}()
	folder := s.path("data/announcements/")
	testkit.Eventually(t, "most of the speech on disk", func() bool {
		notes, _ := filepath.Glob(folder + "/*.wav.json")
		var note struct{ Events []event.Event }
		for _, path := range notes {
			text, _ := os.ReadFile(path)
			_ = json.Unmarshal(text, &note)
		}
		return len(note.Events) == 1 && note.Events[0].AudioSeconds > 6 && strings.Contains(string(s.fetchBody("/api/events")), `"alarm"`)
	})
	s.process.Kill()
	for range 2 {
		s.start()
		testkit.Eventually(t, "the announcement", func() bool { return strings.Contains(string(s.fetchBody("/api/events")), "audio_url") })
		s.process.Stop()
	}
	told := slices.DeleteFunc(logHistory(t, s.path("data")), func(e event.Event) bool { return e.Type != event.Announcement })
	if len(told) != 1 || !told[0].Incomplete || told[0].ID != "51201" {
		t.Fatalf("the log has %+v", told)
	}
	if code, wav := fetch(t, s.start().url+told[0].AudioURL[len(s.url):]); code != http.StatusOK || len(wav) < 6*2*9600 {
		t.Errorf("%d with %d bytes", code, len(wav))
	}
	if left, _ := os.ReadDir(folder); len(left) != 1 {
		t.Errorf("beside the clip there is more: %v", left)
	}
}
