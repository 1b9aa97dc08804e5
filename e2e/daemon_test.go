package e2e

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
)

const daemonRate = 22050

// rawAudio returns samples as a pipe carries them.
func rawAudio(samples []float32) []byte {
	raw := make([]byte, 0, 2*len(samples))
	for _, x := range samples {
		raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(32767*max(-1, min(1, x)))))
	}
	return raw
}

// rawTraffic returns transmissions with half a second of silence around each.
func rawTraffic(t testing.TB, rateHz int, descriptions ...string) []byte {
	t.Helper()
	samples := sim.Silence(0.5, rateHz)
	for _, description := range descriptions {
		part, err := traffic.Sender{RateHz: rateHz}.Send(description)
		if err != nil {
			t.Fatal(err)
		}
		samples = slices.Concat(samples, part.Samples, sim.Silence(0.5+part.Pause.Seconds(), rateHz))
	}
	return rawAudio(samples)
}

func mustWrite(t testing.TB, w io.Writer, data []byte) {
	t.Helper()
	if _, err := w.Write(data); err != nil {
		t.Fatal(err)
	}
}

// fetchPage gives the status 0 while nobody listens.
func fetchPage(addr, path string) (status int, body string) {
	response, err := http.Get("http://" + addr + path)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func TestRunPublishesNamedEventsAndEndsWithItsInput(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	client := broker.Subscribe("fmsd/wache1/#")
	list := testkit.WriteFile(t, "list.csv", "fms,description\n62654519,\"Florian Süd 45/19 <+#>\"\n")
	stdout, stderr, code := testkit.Run(t, "run", "--input", testkit.Recording(t, "mission-1.wav"),
		"--mqtt", broker.URL, "--receiver", "wache1", "--fleet", list, "--listen", "", "--format", "json")
	if code != 0 {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	client.WaitLatest("/status", "offline")
	var published string
	for _, m := range client.Messages("/event/fms/62654519") {
		published += regexp.MustCompile(`,"sent":\{.*?\}`).ReplaceAllString(m.Payload, "") + "\n" // only MQTT has that
	}
	events := testkit.Events(t, published)
	if published != stdout || len(events) != 2 || events[0].Status != "3" || events[1].Type != event.Ack || events[0].Name != "Florian Süd 45/19 <+#>" {
		t.Fatalf("published:\n%sprinted:\n%s", published, stdout)
	}
	client.WaitLatest("/vehicle/62654519", `"acknowledged":true`)
}

func TestHealthTellsAudioFaultsApart(t *testing.T) {
	t.Parallel()
	addr, random := testkit.FreePort(t), sim.NewRand(1)
	daemon := testkit.Start(t, "run", "--input", "-", "--listen", addr, "--config", testkit.WriteFile(t, "fmsd.toml", "[audio]\nquiet_after = '2m'"))
	expect := func(input []byte, wantStatus int, audio string, faults ...string) {
		t.Helper()
		mustWrite(t, daemon.Stdin, input)
		testkit.Eventually(t, audio+" "+strings.Join(faults, " "), func() bool {
			if len(input) > 0 {
				mustWrite(t, daemon.Stdin, input[len(input)-20:]) // or the pipe would count as stalled
			}
			var report health.Report
			status, body := fetchPage(addr, "/healthz")
			return json.Unmarshal([]byte(body), &report) == nil && status == wantStatus && report.Audio == audio &&
				slices.EqualFunc(report.Faults, faults, func(f health.Fault, code string) bool { return f.Code == code })
		})
	}
	noise := func(seconds int, rms float64) []byte { return rawAudio(sim.Noise(random, seconds*daemonRate, rms)) }

	expect(noise(15, 0.1), http.StatusOK, health.OK)
	expect(noise(15, 0), http.StatusOK, health.Silent, health.FaultSilent)
	expect(noise(2, 1), http.StatusOK, health.Clipping, health.FaultClipping)
	testkit.Eventually(t, "a line in the journal", func() bool { return strings.Contains(daemon.Stderr(), "is clipping") })
	expect(noise(100, 0.1), http.StatusOK, health.OK, health.FaultQuiet)
	expect(rawTraffic(t, daemonRate, "62654519 3"), http.StatusOK, health.OK)
	expect(nil, http.StatusServiceUnavailable, health.Lost, health.FaultAudioLost)
	expect(rawTraffic(t, daemonRate, "pause 50s"), http.StatusOK, health.OK) // a closed squelch

	_, metrics := fetchPage(addr, "/metrics")
	for _, line := range []string{
		`fmsd_decodes_total{kind="fms",repeat="false",type="status"} 1`, `fmsd_snr_db_count{kind="fms"} 1`,
		`fmsd_rejections_total{kind="fms",reason=`, `fmsd_audio_state{state="ok"} 1`, "fmsd_audio_level_dbfs -120", "fmsd_backlog 0",
	} {
		if !strings.Contains(metrics, "\n"+line) {
			t.Errorf("/metrics lacks %s", line)
		}
	}
}

func TestAPausedPipeGivesUpItsLastTelegramAndKeepsTime(t *testing.T) {
	t.Parallel()
	daemon := testkit.Start(t, "run", "--input", "-", "--listen", "", "--format", "json")
	raw := rawTraffic(t, daemonRate, "62654519 3")
	mustWrite(t, daemon.Stdin, raw[:len(raw)-daemonRate]) // as a squelch cuts it
	testkit.Eventually(t, "the pipe to count as lost", func() bool { return strings.Contains(daemon.Stderr(), "audio lost") })
	if got := testkit.Events(t, daemon.Stdout()); len(got) != 1 {
		t.Fatalf("after the pause: %+v", got)
	}
	sent := time.Now()
	mustWrite(t, daemon.Stdin, rawTraffic(t, daemonRate, "62654519 4"))
	_ = daemon.Stdin.Close()
	if code := daemon.Wait(); code != 0 {
		t.Fatalf("exit %d", code)
	}
	if got := testkit.Events(t, daemon.Stdout()); len(got) != 2 || got[1].Time.Before(sent.Add(-time.Second)) {
		t.Fatalf("sent at %v: %+v", sent, got)
	}
}

func TestAReloadTakesUpNamesAndOwnsUpToTheRest(t *testing.T) {
	t.Parallel()
	addr, config := testkit.FreePort(t), testkit.WriteFile(t, "fmsd.toml", "")
	daemon := testkit.Start(t, "run", "--input", "-", "--listen", addr, "--config", config)
	reload := func(text, wantInHealth string) {
		t.Helper()
		if err := os.WriteFile(config, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		daemon.Signal(syscall.SIGHUP)
		testkit.Eventually(t, wantInHealth, func() bool {
			_, body := fetchPage(addr, "/healthz")
			return strings.Contains(body, wantInHealth)
		})
	}
	testkit.Eventually(t, "the daemon", func() bool { status, _ := fetchPage(addr, "/healthz"); return status != 0 })
	reload("[resolve\n", "old settings stay in force")
	reload("receiver = 'anders'\n[[resolve.region]]\nprefix = '?756'\nplace = 'Gelnhausen'", "restart fmsd")
	mustWrite(t, daemon.Stdin, rawTraffic(t, daemonRate, "97569083 3"))
	testkit.Eventually(t, "the new name", func() bool { return strings.Contains(daemon.Stdout(), "Rotkreuz Gelnhausen 90/83") })
}

func TestAServiceStartsWithoutItsListAndTakesItUpLater(t *testing.T) {
	t.Parallel()
	addr, dir := testkit.FreePort(t), t.TempDir()
	cmd := testkit.Command(t, "run", "--input", "-", "--listen", addr, "--fleet", dir+"/list.csv")
	cmd.Env = append(cmd.Env, "NOTIFY_SOCKET="+dir+"/notify")
	daemon := testkit.StartCommand(t, cmd)
	listFault := func(want bool) func() bool {
		return func() bool {
			status, body := fetchPage(addr, "/healthz")
			return status != 0 && strings.Contains(body, `"lists"`) == want
		}
	}
	testkit.Eventually(t, "the fault", listFault(true))
	if err := os.WriteFile(dir+"/list.csv", []byte("zvei,description\n51234,Vollalarm\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the list", listFault(false))
	mustWrite(t, daemon.Stdin, rawTraffic(t, daemonRate, "51234 once"))
	testkit.Eventually(t, "the named alarm", func() bool { return strings.Contains(daemon.Stdout(), "Vollalarm") })
}

func TestAlarmsGoOnWhenNobodyReadsStdout(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	client := broker.Subscribe("#")
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	_ = reader.Close()
	cmd := testkit.Command(t, "run", "--input", "-", "--listen", "", "--mqtt", broker.URL)
	cmd.Stdout = writer
	daemon := testkit.StartCommand(t, cmd)
	mustWrite(t, daemon.Stdin, rawTraffic(t, daemonRate, "51234 once"))
	client.WaitLatest("/health", "cannot print")
	mustWrite(t, daemon.Stdin, rawTraffic(t, daemonRate, "51235 once"))
	client.Wait("/event/zvei/", 2)
}

func TestTheDemoHasAPastAndPublishesOnlyTests(t *testing.T) {
	t.Parallel()
	addr, broker := testkit.FreePort(t), testkit.Mosquitto(t)
	client := broker.Subscribe("fmsd/demo/event/#")
	demo := testkit.Start(t, "demo", "--listen", addr, "--mqtt", broker.URL)
	client.Wait("/zvei/", 1)
	for _, m := range client.Messages("") {
		if e := testkit.Events(t, m.Payload+"\n")[0]; !e.Test || e.NameSource != "list" || time.Since(e.Time) > 2*time.Minute {
			t.Errorf("published %s", m.Payload)
		}
	}
	if _, past := fetchPage(addr, "/api/events?type=text"); !strings.Contains(past, "Zimmerbrand") {
		t.Errorf("the log lacks the past incident: %s", past)
	}
	if code := demo.Stop(); code != 0 || !strings.Contains(demo.Stderr(), "http://"+addr+"/review") {
		t.Errorf("exit %d", code)
	}
}
