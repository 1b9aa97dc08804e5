package e2e

import (
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/health"
	"fmsd/internal/lab/air"
	"fmsd/internal/lab/air/usb"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/rtlsdr"
)

// The tests of this file run Debian's rtl_tcp and rtl_fm on simulated sticks.

const (
	channel468 = 86.435e6
	channel469 = 86.455e6
	channel471 = 86.495e6
)

// A stickDaemon is fmsd on a bus of sticks, with a data directory that outlasts it.
type stickDaemon struct {
	sourceDaemon
	bus         *usb.Bus
	dir, config string
}

func newStickDaemon(t *testing.T, config string) *stickDaemon {
	t.Helper()
	return &stickDaemon{sourceDaemon{t: t, addr: testkit.FreePort(t)}, usb.New(t), t.TempDir(), testkit.WriteFile(t, "fmsd.toml", config)}
}

func (d *stickDaemon) command(args ...string) *exec.Cmd {
	cmd := testkit.Command(d.t, append(args, "--config", d.config, "--data-dir", d.dir, "--listen", d.addr)...)
	cmd.Env = append(cmd.Env, d.bus.Env())
	return cmd
}

func (d *stickDaemon) start(args ...string) {
	d.Process = testkit.StartCommand(d.t, d.command(append([]string{"run", "--format", "json"}, args...)...))
}

func (d *stickDaemon) check(args ...string) (stdout string, exitCode int) {
	check := testkit.StartCommand(d.t, d.command(append([]string{"check"}, args...)...))
	exitCode = check.Wait()
	return check.Stdout(), exitCode
}

func (d *stickDaemon) awaitHealth(what string, is func(health.Report) bool) (report health.Report) {
	d.t.Helper()
	testkit.Eventually(d.t, what, func() bool {
		report = d.health()
		return len(report.Sources) > 0 && is(report)
	})
	return report
}

// awaitListening also waits for the gain to be found.
func awaitListening(t *testing.T, stick *usb.Device) {
	t.Helper()
	from := stick.Settings().Seconds
	testkit.Eventually(t, "the stick to be read", func() bool { return stick.Settings().Seconds > from+3 })
}

func onAir(description string, hz, cnrDB float64) air.Transmission {
	return air.MustSend(description).On(hz, cnrDB).At(0.1)
}

func repeated(all ...air.Transmission) air.Scene {
	return air.Scene{Seed: 1, Transmissions: all, Seconds: 2, Repeat: true}
}

func TestAStickIsTunedByChannelNumbers(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "[audio]\ntune = 468\n[[source]]\ntune = '471'\nmodes = ['pocsag1200']")
	stick := d.bus.Plug(usb.Stick{PPM: 100})
	d.start()
	awaitListening(t, stick)
	sentAt := time.Now()
	stick.Send(onAir("62654519 3", channel468, 6), air.Babble(1, 1).On(channel469, 26), onAir("62654520 4", channel469, 26).At(2),
		onAir("1234567 text Probe", channel471, 10).At(1), onAir("62654521 1", channel471, 20).At(3))
	events := d.awaitEvents(2)
	if status := events[0]; status.ID != "62654519" || status.Frequency != channel468 || status.OffsetHz == nil || math.Abs(float64(*status.OffsetHz)+8643) > 300 {
		t.Errorf("the status is %s", status.JSON())
	} else if off := status.Time.Sub(sentAt); off.Abs() > 2*time.Second {
		t.Errorf("its time is %v off", off)
	}
	if call := events[1]; call.Text != "Probe" || call.Source != "471" || call.Frequency != channel471 {
		t.Errorf("the call is %s", call.JSON())
	}
	if err := testkit.SchemaError(t, string(events[0].JSON())); err != nil {
		t.Error(err)
	}
	isFound := func(r health.Report) bool {
		radio := r.Sources[0].Radio
		return radio.PPM != nil && math.Abs(*radio.PPM-100) < 4 && radio.GainDB != nil
	}
	d.awaitHealth("the crystal's error", isFound)
	awaitListening(t, stick)
	if n := len(d.awaitEvents(2)); n != 2 || stick.Settings().AutoGain || stick.Settings().Opened != 1 {
		t.Errorf("%d events, with %+v", n, stick.Settings())
	}

	t.Log("rtl_tcp listens on loopback, and ends with a daemon that is killed")
	server, _ := exec.Command("ps", "--ppid", fmt.Sprint(d.Cmd.Process.Pid), "-o", "args=").Output()
	if !strings.Contains(string(server), "rtl_tcp -a 127.0.0.1 ") {
		t.Errorf("it has started %q", server)
	}
	d.Kill()
	testkit.Eventually(t, "the stick to be free", func() bool { return !stick.Settings().Reading })

	t.Log("the error is remembered")
	d.start()
	d.awaitHealth("the remembered error", isFound)
}

func TestAStickThatFailsIsShownAndRecovered(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "audio.tune = '468'")
	d.start()
	d.awaitFault(health.FaultAudioLost, "no stick is plugged in")
	stick, count := d.bus.Plug(usb.Stick{}), 0
	works := func() {
		t.Helper()
		d.awaitHealth("the recovery", func(r health.Report) bool { return r.Audio == health.OK })
		awaitListening(t, stick)
		count++
		stick.Send(onAir(fmt.Sprint("62654519 ", count), channel468, 20))
		d.awaitEvents(count)
	}
	works()

	stick.Drop(time.Second)
	d.awaitFault(health.FaultOverflow, "samples were lost")
	stick.Unplug()
	isLost := func(r health.Report) bool { return r.Audio == health.Lost && r.Verdict.Grade != health.GradeGood }
	d.awaitHealth("the loss", isLost)
	stick.Hold(true)
	stick.Replug()
	d.awaitJournal("the stick is in use")
	stick.Hold(false)
	works()

	stick.Stall(true)
	d.awaitHealth("the stall", isLost)
	stick.Stall(false)
	works()
}

func TestTheGainBacksOffFromAStrongSignal(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "audio.tune = '468'")
	stick := d.bus.Plug(usb.Stick{})
	d.start()
	awaitListening(t, stick)
	before := stick.Settings().GainDB
	stick.Send(air.Carrier(6).On(channel468, 68), onAir("62654519 3", channel468, 68).At(7))
	d.awaitEvents(1)
	if report, after := d.health(), stick.Settings().GainDB; after > 89-68 || after >= before || *report.Sources[0].Radio.GainDB != after || report.Audio != health.OK {
		t.Errorf("from %g to %g dB, with %+v", before, after, report)
	}
}

func TestAStickOnAnotherMachine(t *testing.T) {
	t.Parallel()
	address := testkit.FreePort(t)
	d := newStickDaemon(t, "")
	d.start("--tune", "468", "--stick", "tcp://"+address, "--gain", "40")
	d.awaitFault(health.FaultAudioLost, "refuses the connection")
	stick := d.bus.Plug(usb.Stick{})
	host, port, _ := strings.Cut(address, ":")
	serve := func() *testkit.Process {
		return testkit.StartCommand(t, d.bus.Command("rtl_tcp", "-a", host, "-p", port, "-s", "256000"))
	}
	for i := range 2 {
		server := serve()
		awaitListening(t, stick)
		stick.Send(onAir(fmt.Sprint("62654519 ", i+1), channel468, 12))
		d.awaitEvents(i + 1)
		server.Kill()
		d.awaitHealth("the loss", func(r health.Report) bool { return r.Audio == health.Lost })
	}
	if got := stick.Settings(); got.GainDB != 40.2 {
		t.Errorf("got %+v", got)
	}
}

func TestACrystalBeyondTheSafeRangeIsCorrectedOnlyByAnOwnVehicle(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "audio.tune = '468'")
	list := testkit.WriteFile(t, "list.csv", "Kennung;Funkrufname\n62654519;Florian Musterdorf 1/46\n")
	stick := d.bus.Plug(usb.Stick{PPM: 190})
	d.start("--fleet", list)
	awaitListening(t, stick)
	stick.Send(onAir("62654520 1", channel468, 20), onAir("62654520 2", channel468, 20).At(2))
	d.awaitFault(health.HintBeside, "ppm off")
	awaitListening(t, stick)
	if d.Stdout() != "" || strings.Contains(d.Stderr(), "is corrected") {
		t.Fatalf("a stranger beside the channel gave %q", d.Stdout())
	}

	stick.Send(onAir("62654519 1", channel468, 20))
	d.awaitJournal("crystal is corrected")
	stick.Send(onAir("62654519 2", channel468, 20).At(1))
	d.awaitEvents(1)

	t.Log("it is remembered, and an own vehicle on the next channel does not undo it")
	d.Stop()
	d.start("--fleet", list)
	awaitListening(t, stick)
	stick.Send(onAir("62654519 3", channel469, 20), onAir("62654519 4", channel469, 20).At(2), onAir("62654519 1", channel468, 20).At(4))
	if events := d.awaitEvents(1); events[0].Status != "1" || strings.Contains(d.Stderr(), "is corrected") {
		t.Errorf("got %s", d.Stdout())
	}
}

func TestEachSourceGetsItsOwnStick(t *testing.T) {
	t.Parallel()
	const fm = `command = ["rtl_fm", "-f", "86.435M", "-s", "22050", "-F", "9"`
	// The stick 00000001 is the first, where rtl_fm would take that for the second, and would take the first by default.
	for name, sources := range map[string][2]string{
		"rtl_fm": {fm + "]", fm + `, "-d", "00000001"]`},
		"tune":   {"tune = 468", "tune = 468\nstick = '00000001'"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newStickDaemon(t, fmt.Sprintf("[[source]]\nname = 'any'\n%s\n[[source]]\nname = 'named'\n%s", sources[0], sources[1]))
			d.bus.Plug(usb.Stick{Serial: "00000001", Scene: repeated(onAir("62654519 1", channel468, 20))})
			d.bus.Plug(usb.Stick{Serial: "funk2m", Scene: repeated(onAir("62654520 2", channel468, 20))})
			d.start()
			for _, e := range d.awaitEvents(2) {
				if want := map[string]string{"named": "62654519", "any": "62654520"}[e.Source]; e.ID != want {
					t.Errorf("source %q has heard %s", e.Source, e.ID)
				}
			}
		})
	}
}

func TestCheckCallsAStickGoodOnlyWhenItIs(t *testing.T) {
	t.Parallel()
	const tuned, fm = "audio.tune = '468'", `audio.command = ["rtl_fm", "-f", "86.435M", "-s", "22050"]`
	status := repeated(onAir("62654519 3", channel468, 25))
	for name, c := range map[string]struct {
		config   string
		stick    usb.Stick
		says     []string
		exitCode int
	}{
		"heard":               {tuned, usb.Stick{PPM: 60, Scene: status}, []string{"channel 468 (86.435 MHz)", "dB over the noise", "-5.2 kHz", "+60 ppm", "as found", "reception is good"}, 0},
		"only noise":          {tuned, usb.Stick{}, []string{"only noise", "reception: unknown"}, 0},
		"far off":             {tuned, usb.Stick{PPM: 200, Scene: status}, []string{"a signal lies beside it", "give ppm (--ppm) 200"}, 0},
		"overdriven":          {tuned + "\naudio.gain = 49.6", usb.Stick{Scene: repeated(air.Carrier(2).On(channel468, 60))}, []string{"lower gain"}, 1},
		"forbidden":           {tuned, usb.Stick{Forbidden: true}, []string{"plugdev"}, 1},
		"Blog V4":             {tuned, usb.Stick{BlogV4: true}, []string{"PLL not locked", "rtl-sdr 2.0"}, 1},
		"Blog V4 with rtl_fm": {fm, usb.Stick{BlogV4: true}, []string{"PLL not locked", "rtl-sdr 2.0"}, 1},
		"rtl_fm, mistuned":    {fm, usb.Stick{PPM: 100, Scene: status}, []string{`add "-F", "9"`, `tune = "468"`}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newStickDaemon(t, c.config)
			d.bus.Plug(c.stick)
			stdout, exitCode := d.check("--duration", "4s")
			// On an overloaded machine the simulated stick does fall behind, and check is right to say so.
			for try := 0; try < 3 && strings.Contains(stdout, "samples were lost"); try++ {
				stdout, exitCode = d.check("--duration", "4s")
			}
			lacks := func(words string) bool { return !strings.Contains(stdout, words) }
			if exitCode != c.exitCode || slices.ContainsFunc(c.says, lacks) || lacks("good") == (name == "heard") {
				t.Errorf("exit status %d, want %d and %q:\n%s", exitCode, c.exitCode, c.says, stdout)
			}
		})
	}
}

func TestAStalledRtlFMIsAFaultWhateverSquelchSays(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "[audio]\nsquelch = true\ncommand = ['rtl_fm', '-f', '86.435M', '-s', '22050', '-F', '9']")
	stick := d.bus.Plug(usb.Stick{})
	d.start()
	awaitListening(t, stick)
	// The recipe's -F 9 keeps a strong neighbour out.
	stick.Send(onAir("62654519 3", channel468, 12), air.Babble(1, 1).On(channel469, 32))
	d.awaitEvents(1)
	stick.Stall(true)
	if report := d.awaitFault(health.FaultAudioLost, "delivers no audio"); strings.Contains(report.Faults[0].Message, "squelch = true") {
		t.Errorf("it advises %q", report.Faults[0].Message)
	}
}

func TestEveryRecipeForRtlFMFiltersAndNamesABOSChannel(t *testing.T) {
	t.Parallel()
	recipe, found := regexp.MustCompile(`rtl_fm\W[^\n|]*-f\W+([\d.]+M)[^\n|]*`), 0
	for _, pattern := range []string{"README.md", "docs/*.md", "config/example.toml", "config/audio.go", "cmd/fmsd/*.go"} {
		paths, _ := filepath.Glob(filepath.Join(testkit.Root(), pattern))
		for _, path := range paths {
			text, _ := os.ReadFile(path)
			for _, match := range recipe.FindAllStringSubmatch(string(text), -1) {
				found++
				hz, _ := rtlsdr.ParseFrequency(match[1])
				if !regexp.MustCompile(`-F\W+9`).MatchString(match[0]) || strings.HasSuffix(rtlsdr.ChannelName(hz), "MHz") {
					t.Errorf("%s has %s", path, match[0])
				}
			}
		}
	}
	if found < 3 {
		t.Errorf("only %d recipes were found", found)
	}
}

func TestTheSetupViewShowsAStickAndRecordsIt(t *testing.T) {
	t.Parallel()
	d := newStickDaemon(t, "audio.tune = '468'")
	if _, stderr, code := testkit.Run(t, "setup", "--data-dir", d.dir, "--password-file", testkit.WriteFile(t, "password", editPassword)); code != 0 {
		t.Fatal(stderr)
	}
	d.bus.Plug(usb.Stick{PPM: 170, Scene: air.Scene{Seconds: 3, Repeat: true, Transmissions: []air.Transmission{onAir("62654519 3", channel468, 22)}}})
	d.start()
	waitForPort(t, d.addr)
	tab := openTab(t, "http://"+d.addr+"/setup")
	tab.sees(".channel", "Kanal 468 · 86,435 MHz", "Bisher nur Rauschen", "+170 ppm verstimmt", "Dort gehört:", "62654519", "Status 3")
	tab.screenshot("stick-offer")
	tab.press(".offer", "Das war unser Fahrzeug")
	tab.logIn(editPassword)
	tab.sees(".channel", "über dem Rauschen, stark", "+170 ppm", "automatisch")
	tab.sees("#telegrams", "62654519")
	tab.counts(".offer:not([hidden])", 0)

	t.Log("a recording needs the password, and holds what decode reads")
	if status, _ := fetchPage(d.addr, "/ui/recording?source=audio"); status != 401 {
		t.Errorf("without the password: %d", status)
	}
	response, err := logIn(t, "http://"+d.addr, editPassword).client.Get("http://" + d.addr + "/ui/recording?source=audio")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	start := make([]byte, 44+4*2*16000)
	if _, err := io.ReadFull(response.Body, start); err != nil {
		t.Fatal(err)
	}
	if stdout, stderr, code := testkit.Run(t, "decode", testkit.WriteFile(t, "recording.wav", string(start))); code != 0 || !strings.Contains(stdout, "62654519") {
		t.Errorf("decode gives %q, %q", stdout, stderr)
	}
	tab.press("#recording", "aufnehmen")
	tab.sees("#recorded", "wird schon aufgenommen")
	tab.screenshot("stick")
	tab.checkPhone("stick-phone")
}
