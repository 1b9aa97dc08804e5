package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// A fakeStick is a script called rtl_fm, which writes what the test plays.
type fakeStick struct {
	t         *testing.T
	dir, path string
	air       *os.File
	due       time.Time
}

func newFakeStick(t *testing.T) *fakeStick {
	t.Helper()
	s := &fakeStick{t: t, dir: t.TempDir()}
	s.path = filepath.Join(s.dir, "rtl_fm")
	script := fmt.Sprintf("#!/bin/sh\ncd %q\necho >>starts\n[ -e trouble ] && { cat trouble >&2; exit 1; }\ncat air\n", s.dir)
	err := syscall.Mkfifo(filepath.Join(s.dir, "air"), 0o600)
	if err == nil {
		s.air, err = os.OpenFile(filepath.Join(s.dir, "air"), os.O_RDWR, 0)
	}
	if err == nil {
		// Another test's child could inherit a file that is open for writing, and then it cannot be run.
		err = exec.Command("install", testkit.WriteFile(t, "script", script), s.path).Run()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.air.Close() })
	return s
}

func (s *fakeStick) starts() int {
	lines, _ := os.ReadFile(filepath.Join(s.dir, "starts"))
	return len(lines)
}

func (s *fakeStick) awaitStart() {
	testkit.Eventually(s.t, "rtl_fm to start", func() bool { return s.starts() > 0 })
}

// play writes in real time, each 50 ms when they are over. It goes on from the last play, or from the end of a pause.
func (s *fakeStick) play(rateHz int, raw ...[]byte) {
	if s.due.IsZero() {
		s.due = time.Now()
	}
	for piece := range slices.Chunk(slices.Concat(raw...), rateHz/20*2) {
		s.due = s.due.Add(time.Duration(len(piece)/2) * time.Second / time.Duration(rateHz))
		time.Sleep(time.Until(s.due))
		if _, err := s.air.Write(piece); err != nil {
			return // the test has ended
		}
	}
}

func (s *fakeStick) pause(length time.Duration) {
	time.Sleep(length)
	s.due = time.Now()
}

// hiss plays an open squelch until the test ends.
func (s *fakeStick) hiss(rateHz int) {
	for noise := rawNoise(1, rateHz, 0.1); s.t.Context().Err() == nil; {
		s.play(rateHz, noise)
	}
}

func rawNoise(seconds float64, rateHz int, rms float64) []byte {
	return rawAudio(sim.Noise(sim.NewRand(1), sim.Samples(seconds, rateHz), rms))
}

// A sourceDaemon is fmsd with its pages, printing JSON.
type sourceDaemon struct {
	*testkit.Process
	t    *testing.T
	addr string
}

func startSources(t *testing.T, config string, values ...any) sourceDaemon {
	t.Helper()
	addr, path := testkit.FreePort(t), testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf(config, values...))
	return sourceDaemon{testkit.Start(t, "run", "--config", path, "--listen", addr, "--format", "json"), t, addr}
}

func (d sourceDaemon) health() (report health.Report) {
	_, body := fetchPage(d.addr, "/healthz")
	_ = json.Unmarshal([]byte(body), &report)
	return report
}

// awaitFault waits for a fault or hint with this code and these words.
func (d sourceDaemon) awaitFault(code, words string) (report health.Report) {
	d.t.Helper()
	testkit.Eventually(d.t, code+" with "+words, func() bool {
		report = d.health()
		return slices.ContainsFunc(slices.Concat(report.Faults, report.Hints), func(f health.Fault) bool { return f.Code == code && strings.Contains(f.Message, words) })
	})
	return report
}

func (d sourceDaemon) awaitEvents(count int) []event.Event {
	d.t.Helper()
	testkit.Eventually(d.t, fmt.Sprint(count, " events"), func() bool { return strings.Count(d.Stdout(), "\n") >= count })
	return testkit.Events(d.t, d.Stdout())
}

func (d sourceDaemon) awaitJournal(words string) {
	d.t.Helper()
	testkit.Eventually(d.t, words+" in the journal", func() bool { return strings.Contains(d.Stderr(), words) })
}

func (d sourceDaemon) expectMetrics(lines ...string) {
	d.t.Helper()
	_, metrics := fetchPage(d.addr, "/metrics")
	for _, line := range lines {
		if !strings.Contains(metrics, "\n"+line) {
			d.t.Errorf("/metrics lacks %s", line)
		}
	}
}

func sourcesAndIDs(events []event.Event) string {
	var all []string
	for _, e := range events {
		all = append(all, e.Source+":"+e.ID)
	}
	return strings.Join(all, " ")
}

func TestSourcesHaveTheirOwnModesAndFailAlone(t *testing.T) {
	t.Parallel()
	voice, pager := newFakeStick(t), newFakeStick(t)
	list := testkit.WriteFile(t, "liste.csv", "Kennung,Name,Gruppe\n62654519,Florian Musterdorf 1/46,Musterdorf\n1234567,Vollalarm,Musterdorf\n")
	d := startSources(t, `
		resolve.fleet = [%q]
		[[source]]
		name = "4m"
		command = [%q, "-f", "85.075M", "-s", "22050", "-d", "funk4m"]
		[[source]]
		name = "2m"
		modes = ["pocsag1200"]
		command = [%q, "-f", "173.255M", "-s", "22050", "-d", "funk2m"]
		[[source]]
		name = "Reserve"
		command = ["false"]`, list, voice.path, pager.path)
	voice.awaitStart()
	pager.awaitStart()

	// Each is also played what is not among its modes.
	alarm, status := rawTraffic(t, daemonRate, "1234567/a text Brand Musterstraße 15"), rawTraffic(t, daemonRate, "62654519 3")
	go func() { pager.play(daemonRate, alarm, status); pager.hiss(daemonRate) }()
	go func() { voice.play(daemonRate, alarm, status, status); voice.hiss(daemonRate) }()
	d.awaitEvents(2)
	testkit.Eventually(t, "one incident with the pager's text and the turnout", func() bool {
		var incidents []struct {
			Text     string
			Turnouts []struct{ ID string }
		}
		_, body := fetchPage(d.addr, "/api/incidents")
		return json.Unmarshal([]byte(body), &incidents) == nil && len(incidents) == 1 && incidents[0].Text == "Brand Musterstraße 15" && len(incidents[0].Turnouts) == 1
	})

	report := d.awaitFault(health.FaultAudioLost, `source "Reserve": capture command "false" ended`)
	var states []string
	for _, s := range report.Sources {
		states = append(states, fmt.Sprint(s.Name, s.Modes, s.Audio))
	}
	if want := "4m[fms zvei]ok 2m[pocsag1200]ok Reserve[fms zvei]lost"; strings.Join(states, " ") != want || report.Audio != health.Lost {
		t.Errorf("got %q, in all %q; want %q", states, report.Audio, want)
	}
	d.expectMetrics(`fmsd_source_up{source="2m"} 1`, `fmsd_source_up{source="Reserve"} 0`, `fmsd_audio_state{state="lost"} 1`)
	if d.Stop(); sourcesAndIDs(testkit.Events(t, d.Stdout())) != "2m:1234567 4m:62654519" || voice.starts() != 1 || pager.starts() != 1 {
		t.Errorf("after %d and %d starts, got:\n%s", voice.starts(), pager.starts(), d.Stdout())
	}
}

func TestTheDaemonEndsWithItsLastInput(t *testing.T) {
	t.Parallel()
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	d := startSources(t, "[audio]\ninput = '-'\n[[source]]\nname = 'Nord'\ninput = %q\n[[source]]\nname = 'weg'\ninput = 'missing.wav'", pipe)
	for i, loop := range []string{"51201", "51202"} { // its writer comes back
		if err := os.WriteFile(pipe, rawTraffic(t, daemonRate, loop+" once"), 0); err != nil {
			t.Fatal(err)
		}
		d.awaitEvents(i + 1)
		testkit.Eventually(t, "the pipe's end in health", func() bool { return d.health().Sources[1].Audio == health.Lost })
	}
	mustWrite(t, d.Stdin, rawTraffic(t, daemonRate, "51203 once"))
	_ = d.Stdin.Close()
	if code := d.Wait(); code != 1 || !strings.Contains(d.Stderr(), `fmsd: source "weg": `) || sourcesAndIDs(d.awaitEvents(3)) != "Nord:51201 Nord:51202 :51203" {
		t.Errorf("exit status %d after:\n%s", code, d.Stdout())
	}
}

func TestTheRateOfRtlFMIsFollowed(t *testing.T) {
	t.Parallel()
	for options, rateHz := range map[string]int{"": 24000, `, "-s", "48k"`: 48000, `, "-s", "200k", "-r", "16000"`: 16000} {
		stick := newFakeStick(t)
		d := startSources(t, "[audio]\nrate = 22050\ncommand = [%q, '-f', '85.075M'%s]", stick.path, options)
		stick.awaitStart()
		stick.play(rateHz, rawTraffic(t, rateHz, "23456 once"))
		if got := sourcesAndIDs(d.awaitEvents(1)); got != ":23456" || d.health().Sources[0].RateHz != rateHz {
			t.Errorf("%q: got %s and %+v", options, got, d.health())
		}
		d.Stop()
	}
}

func TestAMeasuredRateIsFollowedAndShown(t *testing.T) {
	t.Parallel()
	stick := newFakeStick(t)
	d := startSources(t, "audio.command = ['sh', '-c', '%s -f 85.075M | cat']", stick.path)
	stick.awaitStart()
	stick.play(24000, rawTraffic(t, 24000, "23456 once"))
	d.awaitJournal("would be a loop at 24000")
	if frame := firstSetupFrame(t, d.addr); !strings.Contains(frame, `"wrong_rate"`) {
		t.Errorf("the set-up page is not told of the refusal: %s", frame)
	}
	if _, body := fetchPage(d.addr, "/healthz"); strings.Contains(body, "digits") {
		t.Errorf("the refusal is published: %s", body)
	}
	testkit.Eventually(t, "the measured rate", func() bool {
		stick.play(24000, rawNoise(1, 24000, 0.1))
		return d.health().Sources[0].RateHz == 24000
	})
	sent := stick.due.Add(500 * time.Millisecond)
	stick.play(24000, rawTraffic(t, 24000, "23456 once"))
	if off := d.awaitEvents(1)[0].Time.Sub(sent); off.Abs() > 300*time.Millisecond {
		t.Errorf("the alarm's time is %v off", off)
	}
	if report := d.awaitFault(health.FaultRateFollowed, "set rate = 24000"); sourcesAndIDs(d.awaitEvents(1)) != ":23456" {
		t.Errorf("got %+v after:\n%s", report, d.Stdout())
	}
}

// firstSetupFrame returns what the set-up page is sent first.
func firstSetupFrame(t *testing.T, addr string) (frame string) {
	t.Helper()
	response, err := http.Get("http://" + addr + "/ui/setup")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	for buffer := make([]byte, 1<<16); err == nil && !strings.HasSuffix(frame, "}\n\n"); {
		var n int
		n, err = response.Body.Read(buffer)
		frame += string(buffer[:n])
	}
	return frame
}

func TestCheckAndDecodeNameTheLikelyRate(t *testing.T) {
	t.Parallel()
	recording := testkit.WriteFile(t, "alarm.raw", string(rawTraffic(t, 24000, "23456")))
	if stdout, stderr, _ := testkit.Run(t, "decode", recording); stdout != "" || strings.Count(stderr, "--rate 24000") != 1 {
		t.Errorf("decode printed %q and %q", stdout, stderr)
	}
	if stdout, _, code := testkit.Run(t, "check", "--input", recording); code != 1 || !strings.Contains(stdout, "a loop at 24000") {
		t.Errorf("check ended with %d:\n%s", code, stdout)
	}

	for rateHz, want := range map[int]string{24000: "comes at 24000 samples a second, not 22050", 14000: "about 14000 samples a second"} {
		stick := newFakeStick(t)
		check := testkit.Start(t, "check", "--config", testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf("audio.command = ['sh', '-c', '%s | cat']", stick.path)))
		stick.awaitStart()
		go stick.hiss(rateHz)
		if code := check.Wait(); code != 1 || !strings.Contains(check.Stdout(), want) {
			t.Errorf("on noise, check ended with %d:\n%s", code, check.Stdout())
		}
	}
}

func TestNothingIsJoinedAcrossAGapInAPipe(t *testing.T) {
	t.Parallel()
	stick := newFakeStick(t)
	d := startSources(t, "audio.input = '%s/air'", stick.dir)
	d.awaitJournal("serving")
	first, second := rawTraffic(t, daemonRate, "51234 once"), rawTraffic(t, daemonRate, "67890 once")
	threeTones := slices.IndexFunc(first, func(b byte) bool { return b != 0 })/2*2 + 2*(daemonRate*210/1000)
	stick.play(daemonRate, rawNoise(1, daemonRate, 0.1), first[:threeTones])
	stick.pause(1200 * time.Millisecond)
	stick.play(daemonRate, second[threeTones:], rawTraffic(t, daemonRate, "62654519 3"))
	if got := sourcesAndIDs(d.awaitEvents(1)); got != ":62654519" || d.health().AirTimeLost == 0 {
		t.Errorf("got %s, and %v of the air time lost", got, d.health().AirTimeLost)
	}
}

func TestASourceThatKeepsFailingIsOneFaultThatStaysUp(t *testing.T) {
	t.Parallel()
	stick := newFakeStick(t)
	d := startSources(t, "audio.command = [%q]", stick.path)
	stick.awaitStart()
	go func() {
		for t.Context().Err() == nil {
			stick.play(24000, rawNoise(3, 24000, 0.1))
			stick.pause(4200 * time.Millisecond)
		}
	}()
	d.awaitFault(health.FaultUnsteady, "% of the air time was lost")
	for range 80 { // a whole round
		if report := d.health(); len(report.Faults) != 1 || report.Faults[0].Code != health.FaultUnsteady || report.AirTimeLost < 0.3 || report.AirTimeLost > 0.75 {
			t.Fatalf("got %+v", report)
		}
		time.Sleep(100 * time.Millisecond)
	}
	d.awaitJournal("keeps failing")
	d.expectMetrics("fmsd_air_time_lost_ratio 0.")
}

func TestASquelchedCommandIsNoFailure(t *testing.T) {
	t.Parallel()
	for name, config := range map[string]string{
		"rtl_fm":      "audio.command = [%q, '-s', '22050', '-l', '50']",
		"in a script": "audio.command = ['sh', '-c', '%s -s 22050 -l 50 | cat']",
		"by the key":  "audio.command = ['sh', '-c', '%s | cat']\naudio.squelch = true",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stick := newFakeStick(t)
			d := startSources(t, config, stick.path)
			stick.awaitStart()
			var sent []time.Time
			for i, pauseMS := range []int{5000, 700, 1500, 5000} {
				// The squelch closes with the telegram's last bit.
				call := rawTraffic(t, daemonRate, fmt.Sprint("62654519 ", i+1))
				stick.pause(time.Duration(pauseMS) * time.Millisecond)
				sent = append(sent, time.Now().Add(500*time.Millisecond))
				stick.play(daemonRate, call[:len(call)-daemonRate/2*2])
			}
			for i, e := range d.awaitEvents(len(sent)) {
				if off := e.Time.Sub(sent[i]); e.Status != fmt.Sprint(i+1) || off.Abs() > 400*time.Millisecond {
					t.Errorf("call %d is status %s, and its time is %v off", i+1, e.Status, off)
				}
			}
			if report := d.health(); stick.starts() != 1 || report.Audio != health.OK || len(report.Faults) > 0 || report.AirTimeLost > 0 {
				t.Errorf("after %d starts: %+v", stick.starts(), report)
			}
		})
	}
}

func TestEachFailureOfRtlFMHasItsCure(t *testing.T) {
	t.Parallel()
	stick := newFakeStick(t)
	d := startSources(t, "audio.command = [%q]", stick.path)
	for says, cure := range map[string]string{
		"usb_open error -3": `group "plugdev"`,
		"Kernel driver is active\nusb_claim_interface error -6": "blacklist dvb_usb_rtl28xxu",
		"usb_claim_interface error -6":                          "the stick is in use",
	} {
		trouble := testkit.WriteFile(t, "trouble", "Found 1 device(s):\n"+says+"\nFailed to open rtlsdr device #0.\n")
		if err := os.Rename(trouble, filepath.Join(stick.dir, "trouble")); err != nil {
			t.Fatal(err)
		}
		d.awaitFault(health.FaultAudioLost, cure)
	}
}

func TestFaintNoiseGetsAHintAndAMissedTelegramCounts(t *testing.T) {
	t.Parallel()
	d := startSources(t, "audio.input = '-'")
	mustWrite(t, d.Stdin, rawNoise(12, daemonRate, 0.000126)) // -78 dBFS
	d.awaitFault(health.HintFaint, "check the cable and turn up the volume")
	d.awaitJournal("faint noise")
	d.expectMetrics("fmsd_last_telegram_age_seconds ") // though there was none

	mustWrite(t, d.Stdin, rawTraffic(t, daemonRate, "62654519 3", "62654519 ack", "pause 20s", "62654520 ack", "pause 20s"))
	testkit.Eventually(t, "the share of acknowledgements", func() bool { return d.health().Acks == health.Acks{Count: 2, Heard: 1, Share: 0.5} })
	d.expectMetrics("fmsd_acknowledgements_heard_ratio 0.5")
	if hints := d.health().Hints; len(hints) > 0 {
		t.Errorf("after a telegram: %v", hints)
	}
}

func TestTheArecordRecipeRunsAsWritten(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "audio.md"))
	_, recipe, _ := strings.Cut(string(page), "\narecord ")
	if recipe, _, _ = strings.Cut(recipe, "\n"); err != nil || recipe == "" {
		t.Fatalf("no recipe: %v", err)
	}
	// With a WAV header, arecord ends at 2 GiB; it tells which it writes.
	stereo := audioTool(t, "sox", "-R", "-V1", generated(t, "62654519 3", "pause 2s"), "-r", "48000", "-c", "2", "-t", "s16", "-")
	testkit.Need(t, "alsa")
	cmd := exec.Command("sh", "-c", "arecord "+recipe)
	cmd.Env = slices.Concat(testkit.Command(t).Env, alsaHome(t, stereo, "!default"), []string{"LC_ALL=C", "PATH=" + filepath.Dir(testkit.Binary(t)) + ":" + os.Getenv("PATH")})
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	p := testkit.StartCommand(t, cmd)
	defer func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }()
	testkit.Eventually(t, "the status", func() bool { return strings.Contains(p.Stdout(), "62654519") })
	if !strings.Contains(p.Stderr(), "Recording raw data") {
		t.Errorf("arecord says: %s", p.Stderr())
	}
}
