package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

// cardLostWithin is the promise for every fault of the audio source.
const cardLostWithin = 10 * time.Second

// cardDaemon is fmsd with a broker, a subscriber and its pages.
type cardDaemon struct {
	*testkit.Process
	t    *testing.T
	mqtt *testkit.Subscriber
	addr string
}

func startCardDaemon(t *testing.T, env []string, args ...string) *cardDaemon {
	t.Helper()
	broker := testkit.Mosquitto(t)
	d := &cardDaemon{t: t, mqtt: broker.Subscribe("fmsd/wache1/#"), addr: testkit.FreePort(t)}
	cmd := testkit.Command(t, append([]string{"run", "--receiver", "wache1", "--mqtt", broker.URL, "--listen", d.addr}, args...)...)
	cmd.Env = append(cmd.Env, env...)
	d.Process = testkit.StartCommand(t, cmd)
	d.mqtt.WaitLatest("/status", "online")
	return d
}

func (d *cardDaemon) get(path string) (status int, body string) {
	response, err := http.Get("http://" + d.addr + path)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

// expectLost waits until MQTT and /healthz say that audio is lost, and why.
func (d *cardDaemon) expectLost(reason string) {
	d.t.Helper()
	since := time.Now()
	d.mqtt.WaitLatest("/health", `"audio":"lost"`)
	testkit.Eventually(d.t, "/healthz to give 503", func() bool {
		status, _ := d.get("/healthz")
		return status == http.StatusServiceUnavailable
	})
	if took := time.Since(since); took > cardLostWithin {
		d.t.Errorf("the loss showed after %v", took)
	}
	d.mqtt.WaitLatest("/health", reason)
	if status, _ := d.get("/"); status != http.StatusOK {
		d.t.Errorf("the display gives %d while audio is lost", status)
	}
}

func (d *cardDaemon) expectAudio() {
	d.t.Helper()
	testkit.Eventually(d.t, "audio on /healthz and MQTT", func() bool {
		status, _ := d.get("/healthz")
		health := d.mqtt.Messages("/health")
		return status == http.StatusOK && len(health) > 0 && !strings.Contains(health[len(health)-1].Payload, `"audio":"lost"`)
	})
}

// events leaves out second deliveries, which QoS 1 allows.
func (d *cardDaemon) events() []event.Event {
	var all []event.Event
	for _, m := range d.mqtt.Messages("/event/") {
		e := testkit.Events(d.t, m.Payload+"\n")[0]
		if !slices.ContainsFunc(all, func(seen event.Event) bool { return seen.UID == e.UID }) {
			all = append(all, e)
		}
	}
	return all
}

func audioTool(t *testing.T, program string, args ...string) []byte {
	t.Helper()
	testkit.Need(t, program)
	cmd := exec.Command(program, args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
	}
	return out
}

// alsaHome gives the environment in which ALSA has devices of these names that deliver raw, as fast as it is read.
func alsaHome(t *testing.T, raw []byte, names ...string) []string {
	t.Helper()
	samples := testkit.WriteFile(t, "in.raw", string(raw))
	var conf strings.Builder
	for _, name := range names {
		fmt.Fprintf(&conf, "pcm.%s { type file; slave.pcm null; file /dev/null; infile %q; format raw }\n", name, samples)
	}
	return []string{"HOME=" + filepath.Dir(testkit.WriteFile(t, ".asoundrc", conf.String()))}
}

func TestRecordingsThroughPortAudioReachTheBrokerNamed(t *testing.T) {
	t.Parallel()
	// The last one ends in events, so that nothing can be invented unseen after them.
	files := slices.DeleteFunc(testkit.Recordings(t), func(name string) bool { return name == "mission-4.wav" })
	var raw []byte
	var want []string
	for _, name := range append(files, "mission-4.wav") {
		// The pause lets a second acknowledgement to the same vehicle count as new.
		pause := map[bool]string{true: "10", false: "1"}[strings.HasPrefix(name, "mission")]
		raw = append(raw, audioTool(t, "sox", "-V1", "-D", testkit.Recording(t, name), "-r", "44100", "-c", "2", "-t", "s16", "-", "pad", "0", pause)...)
		var inFile []string
		for _, sent := range testkit.Truth(t, name) {
			if line := strings.Join([]string{sent.ID, sent.Status, sent.Direction, sent.Text}, "|"); !slices.Contains(inFile, line) {
				inFile = append(inFile, line)
			}
		}
		want = append(want, inFile...)
	}
	fleet := testkit.WriteFile(t, "fms.csv", "fms,description\n62654519,\"Florian Musterhausen 1/46\"\n")
	d := startCardDaemon(t, alsaHome(t, raw, "radio"), "--device", "radio", "--fleet", fleet)
	d.mqtt.Wait("/event/", len(want)+2)
	if code := d.Stop(); code != 0 {
		t.Errorf("exit status %d", code)
	}

	var got, paged []string
	for _, e := range d.events() {
		if e.Signal != "" {
			paged = append(paged, fmt.Sprint(e.ID, " ", e.Signal))
			continue
		}
		got = append(got, fmt.Sprintf("%s|%s|%s|%s", e.ID, e.Status, e.Direction, e.Text))
		if listed := e.Name == "Florian Musterhausen 1/46"; e.Name == "" || listed != (e.ID == "62654519") {
			t.Errorf("%s is named %q", e.ID, e.Name)
		}
	}
	if !slices.Equal(got, want) || !slices.Equal(paged, []string{"16602 pager", "16615 pager"}) {
		t.Errorf("got  %q and %q\nwant %q and two pager signals", got, paged, want)
	}
	if log := d.Stderr(); strings.Contains(log, "ALSA") || !strings.Contains(log, "44100 Hz stereo") {
		t.Errorf("the log should name the card's format and hold none of ALSA's noise:\n%s", log)
	}
}

// pulseCard is a private PulseAudio, which PortAudio sees as the card "pulse". It runs in real time and can fail.
type pulseCard struct {
	*testkit.Process
	t   *testing.T
	dir string
}

func (c *pulseCard) env() []string {
	return []string{"PULSE_SERVER=unix:" + filepath.Join(c.dir, "socket"), "HOME=" + c.dir, "XDG_RUNTIME_DIR=" + c.dir, "DBUS_SESSION_BUS_ADDRESS=disabled:"}
}

func (c *pulseCard) plugIn() {
	testkit.Need(c.t, "pulseaudio")
	_ = os.Remove(filepath.Join(c.dir, "socket"))
	cmd := exec.Command("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--realtime=no", "--high-priority=no",
		"-L", "module-null-sink norewinds=1", "-L", "module-native-protocol-unix auth-anonymous=1 socket="+filepath.Join(c.dir, "socket"))
	cmd.Env = append(os.Environ(), c.env()...)
	c.Process = testkit.StartCommand(c.t, cmd)
}

// expectHeard plays a status until it arrives, since a loaded machine may chop one playing.
func (c *pulseCard) expectHeard(d *cardDaemon, recording, status string) {
	c.t.Helper()
	d.expectAudio()
	testkit.Eventually(c.t, "status "+status, func() bool {
		cmd := exec.Command("paplay", "--latency-msec=200", testkit.Recording(c.t, recording))
		cmd.Env = append(os.Environ(), c.env()...)
		testkit.StartCommand(c.t, cmd).Wait()
		return slices.ContainsFunc(d.events(), func(e event.Event) bool { return e.Status == status })
	})
}

func TestSoundCardFaultsShowAndHeal(t *testing.T) {
	t.Parallel()
	testkit.Recording(t, ".")
	card := &pulseCard{t: t, dir: t.TempDir()}
	d := startCardDaemon(t, card.env(), "--device", "pulse")

	t.Log("missing at the start")
	d.expectLost("no sound card matches")
	card.plugIn()
	card.expectHeard(d, "mission-1.wav", "3")

	t.Log("unplugged")
	card.Kill()
	d.expectLost("sound card")
	card.plugIn()
	card.expectHeard(d, "mission-2.wav", "4")

	t.Log("its read hangs")
	card.Signal(syscall.SIGSTOP)
	d.expectLost("delivers no audio")
	card.Signal(syscall.SIGCONT)
	card.expectHeard(d, "mission-3.wav", "1")

	t.Log("PortAudio crashes")
	for _, pid := range descendants(d.Cmd.Process.Pid) {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
	// The new process can be up before anyone looks, and by now the journal keeps quiet. Only the look back shows it.
	d.mqtt.WaitLatest("/health", "the last time: the capture process ended unasked")
	card.expectHeard(d, "mission-4.wav", "2")

	events := d.events()
	if age := time.Since(events[len(events)-1].Time); age < -time.Second || age > cardLostWithin {
		t.Errorf("after the gaps, an event that was just heard is %v old", age)
	}
	if len(d.mqtt.Messages("/status")) > 1 && strings.Contains(fmt.Sprint(d.mqtt.Messages("/status")), "offline") {
		t.Error("MQTT went offline")
	}
	if lines := strings.Count(d.Stderr(), "\n"); lines > 25 {
		t.Errorf("%d lines in the journal", lines)
	}
	expectNoOrphans(t, d.Process)
}

// descendants gives the processes below one of the test's own.
func descendants(pid int) []int {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	var all []int
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for field := range strings.FieldsSeq(string(text)) {
			child, _ := strconv.Atoi(field)
			all = append(append(all, child), descendants(child)...)
		}
	}
	return all
}

func expectNoOrphans(t *testing.T, daemon *testkit.Process) {
	t.Helper()
	var children []int
	testkit.Eventually(t, "a capture process", func() bool {
		children = descendants(daemon.Cmd.Process.Pid)
		return len(children) > 0
	})
	daemon.Kill()
	testkit.Eventually(t, "the capture processes to end after kill -9", func() bool {
		return !slices.ContainsFunc(children, func(pid int) bool {
			stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
			return err == nil && !strings.Contains(string(stat), ") Z ")
		})
	})
}

func TestCaptureCommandIsSupervisedLikeACard(t *testing.T) {
	t.Parallel()
	stick := filepath.Join(t.TempDir(), "stick.raw")
	// It acts like rtl_fm, and leaves a child that ignores SIGTERM.
	rtlFM := testkit.WriteFile(t, "rtl_fm", `
		[ -e "$1" ] || { echo "No supported devices found." >&2; exit 1; }
		trap "" TERM
		sleep 600 &
		echo "Tuned to 85075000 Hz." >&2
		cat "$1"
		while [ -e "$1" ]; do head -c 4800 /dev/zero; sleep 0.1; done
		wait`)
	plugIn := func(recording string) {
		raw := audioTool(t, "sox", "-R", "-V1", testkit.Recording(t, recording), "-r", "24000", "-t", "s16", "-")
		if err := os.Rename(testkit.WriteFile(t, "raw", string(raw)), stick); err != nil {
			t.Fatal(err)
		}
	}
	config := testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf("[audio]\ncommand = ['sh', %q, %q]\nrate = 24000\n", rtlFM, stick))
	d := startCardDaemon(t, nil, "--config", config)

	d.expectLost("No supported devices found")
	plugIn("mission-1.wav")
	d.mqtt.WaitLatest("/vehicle/62654519", `"status":"3"`)
	d.expectAudio()

	if err := os.Remove(stick); err != nil {
		t.Fatal(err)
	}
	d.expectLost("capture command")
	plugIn("mission-2.wav")
	d.mqtt.WaitLatest("/vehicle/62654519", `"status":"4"`)
	expectNoOrphans(t, d.Process)
}

func TestDevicesAndTheirNames(t *testing.T) {
	t.Parallel()
	env := alsaHome(t, nil, "radio_nord", "radio_sued")
	start := func(args ...string) *testkit.Process {
		cmd := testkit.Command(t, args...)
		cmd.Env = append(cmd.Env, env...)
		return testkit.StartCommand(t, cmd)
	}

	text := start("devices")
	if code := text.Wait(); code != 0 || !strings.Contains(text.Stdout(), "radio_nord") || strings.Contains(text.Stderr(), "ALSA") {
		t.Errorf("exit status %d, output:\n%s", code, text.Stdout())
	}
	debug := start("devices", "--format", "json", "--debug")
	debug.Wait()
	for line := range strings.Lines(debug.Stdout()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("%q is not JSON", line)
		}
	}
	if !strings.Contains(debug.Stdout(), `{"name":"radio_sued","rate":44100,"channels":2,"hardware":false}`) || !strings.Contains(debug.Stderr(), "ALSA") {
		t.Errorf("want the device, and ALSA's messages in the log; got:\n%s", debug.Stdout())
	}

	for name, reason := range map[string]string{"radio": "more than one sound card", "Funk": "no sound card matches"} {
		p := start("run", "--device", name, "--listen", "")
		testkit.Eventually(t, reason, func() bool {
			return slices.ContainsFunc(strings.Split(p.Stderr(), "\n"), func(line string) bool {
				return strings.Contains(line, reason) && strings.Contains(line, "radio_nord") && strings.Contains(line, "radio_sued")
			})
		})
		p.Kill()
	}
}
