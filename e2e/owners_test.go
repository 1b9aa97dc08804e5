package e2e

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func rewrite(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// MQTT and HTTP tell the same, also of a vehicle that says nothing after the change.
func TestNamesAndStatusTextsHaveOneOwner(t *testing.T) {
	t.Parallel()
	const kept = "Kennung;Funkrufname\n67990130;Florian Musterdorf 1/30\n"
	for _, command := range []string{"run", "hub"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			broker, address := testkit.Mosquitto(t), testkit.FreePort(t)
			sub := broker.Subscribe("fmsd/+/vehicle/#")
			list := testkit.WriteFile(t, "list.csv", kept+"67561043;Florian Musterdorf 1/43\n")
			settings := func(text string) string {
				return fmt.Sprintf("[[resolve.status_text]]\nprefix = '6756'\nfrom_vehicle = { 3 = %q }\n", text)
			}
			path := testkit.WriteFile(t, "fmsd.toml", settings("Ausgerückt"))
			args := []string{command, "--config", path, "--fleet", list, "--mqtt", broker.URL, "--listen", address, "--data-dir", t.TempDir()}
			if command == "run" {
				args = append(args, "--input", "-", "--rate", fmt.Sprint(logRateHz))
			}
			cmd := testkit.Command(t, args...)
			stdin, err := cmd.StdinPipe()
			logCheck(t, err)
			daemon := runningHub{Process: testkit.StartCommand(t, cmd), t: t, address: address}
			waitForPort(t, address)
			if command == "run" {
				_, err = stdin.Write(logAudio(t, "67561043 3"))
				logCheck(t, err)
			} else {
				daemon.waitFor("/healthz", `"name":"hub","ok":true`)
				hubSend(sub, event.Event{Receiver: "nord", Status: "3", Time: time.Now()})
			}
			both := func(text string) {
				t.Helper()
				sub.WaitLatest("67561043", text)
				daemon.waitFor("/api/vehicles", text)
			}
			both(`"name":"Florian Musterdorf 1/43"`)
			both(`"status_text":"Ausgerückt"`)

			rewrite(t, path, settings("Unterwegs"))
			daemon.Signal(syscall.SIGHUP)
			both(`"status_text":"Unterwegs"`)
			rewrite(t, path, "")
			daemon.Signal(syscall.SIGHUP)
			both(`"status_text":"Einsatz übernommen"`)

			unlisted, _, _ := testkit.Run(t, "resolve", "--format", "json", "67561043")
			_, name, _ := strings.Cut(unlisted, `"name":`)
			name, _, _ = strings.Cut(name, ",")
			rewrite(t, list, kept)
			both(`"name":` + strings.TrimSpace(name) + ",")
			if vehicles := hubGet(t, address, "/api/vehicles"); strings.Contains(vehicles, `"name_source":"list"`) {
				t.Errorf("a deleted row still counts: %s", vehicles)
			}
		})
	}
}

func TestVehiclesOfAnotherLogAreWithdrawn(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("fmsd/wache1/vehicle/#")
	for _, id := range []string{"67990146", "67990130"} {
		input := testkit.WriteFile(t, "in.raw", string(logAudio(t, id+" 3")))
		logRun(t, "run", "--input", input, "--rate", fmt.Sprint(logRateHz), "--mqtt", broker.URL, "--receiver", "wache1", "--listen", "", "--data-dir", t.TempDir())
		sub.WaitLatest(id, `"status":"3"`)
	}
	if last := sub.Wait("67990146", 2); last[len(last)-1].Payload != "" {
		t.Errorf("the first log's vehicle stays: %+v", last)
	}
}

func TestAHubKeepsAndPassesOnWhatItDoesNotKnow(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	sub := broker.Subscribe("#")
	hub := startHub(t, broker, t.TempDir(), "[mqtt]\nboswatch = true\nhome_assistant = true")
	strangers := [][2]string{
		{"tetra/2620001", `"kind":"tetra","id":"2620001","type":"sds","text":"Probe","talk_group":{"n":7}`},
		{"fms/67990146", `"kind":"fms","id":"67990146","type":"position","direction":"from_vehicle","lat":49.2`},
		{"zvei/51201", `"kind":"zvei","id":"51201","type":"signal","signal":"flood"`},
	}
	for i, s := range strangers {
		payload := fmt.Sprintf(`{"uid":"u%d","time":%q,%s}`, i, time.Now().Format(time.RFC3339), s[1])
		sub.Client.Publish("fmsd/nord/event/"+s[0], 1, false, payload).Wait()
		sub.Wait("fmsd/hub/event/"+s[0], 1)
	}
	hub.Stop()
	history := logRun(t, "history", "--data-dir", hub.dir, "--format", "json")
	for _, s := range strangers {
		for field := range strings.SplitSeq(s[1], ",") {
			if passed := sub.Messages("fmsd/hub/event/" + s[0])[0].Payload; !strings.Contains(passed, field) || !strings.Contains(history, field) {
				t.Errorf("%s is missing from %s or from the log:\n%s", field, passed, history)
			}
		}
	}
	if guessed := append(sub.Messages("alarm/data"), sub.Messages("/trigger/")...); len(guessed) > 0 {
		t.Errorf("taken for something else: %+v", guessed)
	}
}
