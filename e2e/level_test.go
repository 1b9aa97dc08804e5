package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

const lineVolume = "Line Capture Volume"

// mixerStation has the card of testdata/card.c, which the real libasound and PortAudio know as "funk".
// Its volume has 60 steps of 1 dB. As found, it is muted and its automatic gain is on.
type mixerStation struct {
	*webStation
	editor
	t *testing.T
}

func newMixerStation(t *testing.T) *mixerStation {
	t.Helper()
	testkit.Slow(t)
	s := &mixerStation{webStation: editable(t, "", ""), t: t}
	if said, err := exec.Command("gcc", "-shared", "-fPIC", "-DPIC", "-o", s.path("card.so"), filepath.Join(testkit.Root(), "e2e/testdata/card.c"), "-lasound", "-lm").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	s.write(".asoundrc", fmt.Sprintf("pcm_type.card.lib %[1]q\nctl_type.card.lib %[1]q\npcm.funk.type card\nctl.funk.type card\n", s.path("card.so")))
	for name, values := range map[string]string{
		lineVolume: "18 25", "Line Capture Switch": "0", "Mic Capture Volume": "7", "PCM Capture Source": "1",
		"Auto Gain Control": "1", "Speaker Playback Volume": "40 40", "noise": "-2 -75",
	} {
		s.write(name, values)
	}
	return s
}

func (s *mixerStation) fmsd(args ...string) *testkit.Process {
	cmd := testkit.Command(s.t, append(args, "--config", s.path("fmsd.toml"), "--data-dir", s.path("data"), "--device", "funk", "--listen", s.addr)...)
	cmd.Env = append(cmd.Env, "HOME="+s.dir, "CARD="+s.dir)
	return testkit.StartCommand(s.t, cmd)
}

func (s *mixerStation) run() *testkit.Process {
	p := s.fmsd("run")
	waitForPort(s.t, s.addr)
	s.editor = logIn(s.t, s.webStation.url, editPassword)
	s.waitFor("/healthz", `"device":"funk"`)
	return p
}

func (s *mixerStation) control(name string) string {
	values, _ := os.ReadFile(s.path(name))
	return strings.Join(strings.Fields(string(values)), " ")
}

// expect takes names and values in turn.
func (s *mixerStation) expect(when string, controls ...string) {
	s.t.Helper()
	for i := 0; i < len(controls); i += 2 {
		if got := s.control(controls[i]); got != controls[i+1] {
			s.t.Errorf("%s, %s is at %s, want %s", when, controls[i], got, controls[i+1])
		}
	}
}

func (s *mixerStation) expectRefusal(path, body, reason string) {
	s.t.Helper()
	if status, answer := s.ask(path, body); status != http.StatusBadRequest || !strings.Contains(answer, reason) {
		s.t.Errorf("%s %s: %d %s, want %q", path, body, status, answer, reason)
	}
}

func TestTheCaptureLevelStays(t *testing.T) {
	t.Parallel()
	s := newMixerStation(t)
	daemon := s.run()
	s.expect("with nothing stored", lineVolume, "18 25", "Line Capture Switch", "1", "Auto Gain Control", "0")

	daemon.Kill()
	for name, values := range map[string]string{lineVolume: "60 60", "PCM Capture Source": "0", "Speaker Playback Volume": "9 9"} {
		s.write(name, values)
	}
	daemon = s.run()
	s.expect("after a restart", lineVolume, "18 25", "PCM Capture Source", "1", "Speaker Playback Volume", "9 9")
	s.write(lineVolume, "60 60")
	testkit.Eventually(t, "the level to be set back", func() bool { return s.control(lineVolume) == "18 25" })

	s.change("/ui/level", `{"source": "audio", "level": [50]}`)
	s.expect("after a change", lineVolume, "30 30")
	s.expectRefusal("/ui/level", `{"source": "audio", "level": [101]}`, "zwischen 0 und 100")
	s.expectRefusal("/ui/level", `{"source": "audio", "control": {"name": "Auto Gain Control", "choice": "on"}}`, "gibt es nicht")
	s.expectRefusal("/ui/level", `{"source": "2m", "level": [5]}`, "keine Soundkarte")
	s.undo()
	testkit.Eventually(t, "the change to be undone", func() bool { return s.control(lineVolume) == "18 25" })

	s.write("broken", "1")
	s.expectRefusal("/ui/level", `{"source": "audio", "level": [10]}`, "lässt sich nicht einstellen")
	s.waitFor("/healthz", `"audio_level"`)
	logCheck(t, os.Remove(s.path("broken")))
	testkit.Eventually(t, "another try", func() bool { return s.control(lineVolume) == "6 6" })
	daemon.Stop()

	s.write("fmsd.toml", "audio.level = '70 20'")
	daemon = s.run()
	s.expect("with a level in the config", lineVolume, "42 12")
	s.expectRefusal("/ui/level/find", `{"source": "audio"}`, "gesperrt")
	daemon.Stop()

	s.write("fmsd.toml", "audio.level = 'untouched'")
	s.write("Auto Gain Control", "1")
	s.run().Stop()
	s.expect("untouched", lineVolume, "42 12", "Auto Gain Control", "1")

	s.write("fmsd.toml", "")
	check := s.fmsd("check", "--duration", "1s")
	if check.Wait(); !strings.Contains(check.Stdout(), "Line Capture Volume 10 %") {
		t.Errorf("check should hear the card at the stored level:\n%s", check.Stdout())
	}
}

func TestTheLevelIsFoundInTheBrowser(t *testing.T) {
	t.Parallel()
	s := newMixerStation(t)
	s.write("noise", "-55 -75")
	s.run()
	b := openTab(t, s.webStation.url+"/setup")
	b.resize(390, 844)
	b.press("#level", "Pegel finden")
	b.logIn(editPassword)
	b.sees("#level", "kein Rauschen zu hören", "bleibt, wie er war")
	s.expect("behind a closed squelch", lineVolume, "18 25")
	b.picture("level-squelched")

	s.write("noise", "-2 -75")
	b.press("#level", "Pegel finden")
	b.sees("#level", "Gefunden und gespeichert", "Auf Kanal 1 war kein Rauschen")
	if got := s.control(lineVolume); !strings.Contains("43 25, 44 25, 45 25", got) {
		t.Errorf("the volume is at %s, and the noise is at -18 dBFS at step 44", got)
	}
	b.sees(".channel", "Der Pegel ist gut")
	b.resize(1280, 900)
	b.picture("level-found")

	b.resize(390, 844)
	b.open(s.webStation.url + "/settings#guide/2")
	b.enter("#card-level [type=range]", "33")
	b.sees("#last", "Aufnahmepegel gespeichert")
	testkit.Eventually(t, "the slider's level", func() bool { return s.control(lineVolume) == "33 25" })
	b.press("#card-level", "Weitere Regler")
	b.picture("level-guide")
	b.enter("#card-level select", "Mic")
	b.sees("#card-level details", lineVolume)
	s.expect("with another input", "PCM Capture Source", "0", "Mic Capture Volume", "7")
}

func TestTheWallGivesTheVerdictOnReception(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, "", "").start()
	b := openTab(t, s.url)
	b.resize(1280, 720)
	b.sees("#reception", "Empfang läuft")

	// The dispatcher acknowledges statuses that were not heard. That is no fault, and yet reception is poor.
	s.send("67700111 ack", "67700119 ack", "67700143 ack", "67700146 ack")
	b.sees("#reception", "Empfang schlecht")
	b.sees("#faults", "Viele Fahrzeuge sind nicht zu hören")
	b.picture("wall-poor")

	s.setHiss(3)
	b.sees("#faults", "übersteuert")
	s.plug(false)
	b.sees("#reception", "Kein Empfang")
}
