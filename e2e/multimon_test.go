package e2e

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fmsd/fms"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/zvei"
)

const multimonRateHz = 22050

// multimonLink prepares fmsd to be started through a link of that name.
func multimonLink(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := testkit.Command(t, args...)
	cmd.Path = filepath.Join(t.TempDir(), "multimon-ng")
	cmd.Args[0] = cmd.Path
	if err := os.Symlink(testkit.Binary(t), cmd.Path); err != nil {
		t.Fatal(err)
	}
	return cmd
}

// multimonPCM is one burst with half a second of faint noise on either side.
func multimonPCM(t *testing.T) func(burst []float32, err error) []byte {
	return func(burst []float32, err error) (pcm []byte) {
		if err != nil {
			t.Fatal(err)
		}
		pause := sim.Silence(0.5, multimonRateHz)
		audio := slices.Concat(pause, burst, pause)
		sim.AddNoise(sim.NewRand(1), audio, 0.001)
		for _, v := range audio {
			pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(v*30000)))
		}
		return pcm
	}
}

// original is what the real multimon-ng prints for a WAV file.
func original(t *testing.T, path string, args ...string) string {
	t.Helper()
	pcm := audioTool(t, "sox", "-R", "-V1", path, "-r", strconv.Itoa(multimonRateHz), "-c", "1", "-t", "s16", "-")
	return testkit.Multimon(t, pcm, args...)
}

func TestMultimonLinkServesBOSWatch(t *testing.T) {
	t.Parallel()
	p := testkit.StartCommand(t, multimonLink(t, strings.Fields("-a FMSFSK -a ZVEI1 -f alpha -t raw /dev/stdin -")...))
	want := "Enabled demodulators: FMSFSK ZVEI1\n"
	for _, step := range []struct {
		pcm  []byte
		line string
	}{
		{nil, ""},
		{
			multimonPCM(t)(fms.Encoder{RateHz: multimonRateHz}.Telegram(fms.Telegram{ID: 0x93257141, Status: 3, Baustufe: 1})),
			"FMS: 3a1314175239 (9=Rotkreuz      \t3=Bayern 1        \tOrt 0x25=037\tFZG 7141\tStatus 3=Einsatz Ab    \t" +
				"0=FZG->LST\t0=I  (ohneNA,ohneSIGNAL)\t) CRC correct\n",
		},
		{multimonPCM(t)(zvei.Encoder{RateHz: multimonRateHz}.Alarm("81115", zvei.SignalPager)), "ZVEI1: 81E15\nZVEI1: 81E15\n"},
		{multimonPCM(t)(zvei.Encoder{RateHz: multimonRateHz}.Sequence("5123A")), "ZVEI1: 5123A\n"},
	} {
		if _, err := p.Stdin.Write(step.pcm); err != nil {
			t.Fatal(err)
		}
		want += step.line
		testkit.Eventually(t, "the line to come while the pipe is open", func() bool { return len(p.Stdout()) >= len(want) })
	}
	if code := p.Stop(); code != 0 || p.Stdout() != want {
		t.Errorf("exit status %d and\n%q, want\n%q", code, p.Stdout(), want)
	}
	if strings.Contains(p.Stderr(), "error") || strings.Contains(p.Stderr(), "invalid") {
		t.Errorf("BOSWatch would take this for a failed start: %s", p.Stderr())
	}
}

func TestMultimonLinkPrintsAllThatTheOriginalGetsRight(t *testing.T) {
	t.Parallel()
	compared := 0
	for _, name := range []string{"mission-1.wav", "mission-2.wav", "closing-bit.wav", "status-and-ack.wav", "zvei-two-loops.wav"} {
		path, args := testkit.Recording(t, name), []string{"-q", "-a", "FMSFSK", "-a", "ZVEI1"}
		ours, err := multimonLink(t, append(args, "-t", "wav", path)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v: %s", name, err, ours)
		}
		if got, want := strings.Count(string(ours), "\n"), len(testkit.Truth(t, name)); got != want {
			t.Errorf("%s gives %d lines, want %d:\n%s", name, got, want, ours)
		}
		if decoded, _, _ := testkit.Run(t, "decode", "--format", "multimon", path); decoded != string(ours) {
			t.Errorf("%s: fmsd decode prints\n%sand the link\n%s", name, decoded, ours)
		}
		for _, line := range regexp.MustCompile(`(?m)^(FMS: .*CRC correct|ZVEI1: \w{5})\n`).FindAllString(original(t, path, args...), -1) {
			if compared++; !strings.Contains(string(ours), line) {
				t.Errorf("%s: multimon-ng prints %q, we print\n%s", name, line, ours)
			}
		}
	}
	if compared < 6 {
		t.Errorf("multimon-ng printed only %d good lines to compare with", compared)
	}
}

// The stand-in leaves Express-Alarm, network RICs and the choice of RICs to BOSWatch, whatever the config says.
func TestMultimonLinkPrintsPOCSAGAsTheOriginalDoes(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "pager.wav")
	if _, stderr, code := testkit.Run(t, "generate", "-o", path, "1234560 baud=512 text Tür 1", "0000017/b,1234567/d,0001000/c text B3 Übung",
		"0273040/d baud=2400 text +++TIME=0008300324", "1234560 baud=512 text Tür 1"); code != 0 {
		t.Fatal(stderr)
	}
	config := testkit.WriteFile(t, "fmsd.toml", "[decode.pocsag]\nonly_listed = true\ntext_rics = [\"0001000\"]\n")
	for _, arguments := range []string{
		"-a POCSAG512 -a POCSAG1200 -a POCSAG2400 -f alpha",
		"-a FMSFSK -a POCSAG512 -a POCSAG1200 -a POCSAG2400 -C DE -f alpha",
		"-a POCSAG1200 -e",
	} {
		args := strings.Fields(arguments)
		link := multimonLink(t, append(args, "-t", "wav", path)...)
		link.Env = append(link.Env, "FMSD_CONFIG="+config)
		ours, err := link.Output()
		// It also reads the silence after a transmission as calls to the RICs 0 to 7.
		theirs := regexp.MustCompile(`(?m)^.*Address: +[0-7]  .*\n`).ReplaceAllString(original(t, path, args...), "")
		if err != nil || string(ours) != theirs || !strings.Contains(string(ours), "B3") {
			t.Errorf("%s: we print (%v)\n%sand multimon-ng\n%s", arguments, err, ours, theirs)
		}
	}
}

func TestMultimonLinkStampsLines(t *testing.T) {
	t.Parallel()
	path := testkit.WriteFile(t, "loop.raw", string(multimonPCM(t)(zvei.Encoder{RateHz: multimonRateHz}.Sequence("22345"))))
	out, err := multimonLink(t, "-q", "--timestamp", "-a", "ZVEI2", "-t", "raw", path).CombinedOutput()
	if err != nil || !regexp.MustCompile(`^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d: ZVEI2: 2F345\n$`).Match(out) {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestMultimonLinkFailsInOneLine(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		args, env, want string
		code            int
	}{
		{"-a ZVEI1 -a FLEX -f alpha -t raw /dev/stdin -", "", "FLEX", 2},
		{"-q -a ZVEI1 missing.raw", "", "missing.raw", 1},
		{"-a ZVEI1 -", "missing.toml", "missing.toml", 1},
	} {
		cmd := multimonLink(t, strings.Fields(c.args)...)
		cmd.Env = append(cmd.Env, "FMSD_CONFIG="+c.env)
		p := testkit.StartCommand(t, cmd)
		code, said := p.Wait(), p.Stderr()
		if code != c.code || p.Stdout() != "" || strings.Count(said, "\n") != 1 || !strings.Contains(said, "error") || !strings.Contains(said, c.want) {
			t.Errorf("%s: exit status %d, stdout %q, stderr %q", c.args, code, p.Stdout(), said)
		}
	}
}
