package e2e

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

const inputRecording = "mission-1.wav"

func expectInputRecording(t *testing.T, stdout string, count int) {
	t.Helper()
	got, want := testkit.Events(t, stdout), testkit.Truth(t, inputRecording)[:count]
	if len(got) != len(want) {
		t.Fatalf("want %d events, got:\n%s", len(want), stdout)
	}
	for i, e := range got {
		if e.ID != want[i].ID || e.Status != want[i].Status || math.Abs(e.Offset-want[i].Offset) > 0.08 {
			t.Errorf("got %+v, want %+v", e, want[i])
		}
	}
}

func TestEveryInputFormDecodesAlike(t *testing.T) {
	t.Parallel()
	source := testkit.Recording(t, inputRecording)
	for _, form := range []struct{ tool, options, name, flags string }{
		{"sox", "-r 8000 -b 8", "a.wav", ""},
		{"sox", "-r 8000 -e a-law", "a.wav", ""},
		{"sox", "-r 11025 -e mu-law", "a.wav", ""},
		{"sox", "-r 192000 -b 24", "a.wav", ""},
		{"sox", "-r 96000 -b 32", "a.WAV", ""},
		{"sox", "-r 48000 -c 2 -e float", "Übung 1.wav", ""},
		{"sox", "-r 22050", "a.raw", ""},
		{"sox", "-r 16000", "a.flac", ""},
		{"sox", "-C 6", "a.ogg", ""},
		{"ffmpeg", "-b:a 128k", "-i http:a.mp3", ""},
		{"ffmpeg", "-rf64 always", "a.wav", ""},
		{"ffmpeg", "-f wav", "-", ""},
		{"ffmpeg", "-f flac", "-", ""},
		{"sox", "-t s16 -r 48000 -c 2", "-", "--rate 48000 --channels 2"},
	} {
		t.Run(fmt.Sprint(form.tool, " ", form.options, " ", form.name), func(t *testing.T) {
			cmd := testkit.Command(t, slices.Concat([]string{"decode", "--format", "json"}, strings.Fields(form.flags), []string{"--", form.name})...)
			cmd.Dir = t.TempDir()
			testkit.Need(t, "ffmpeg") // which also reads what sox has compressed
			before, target := map[string][]string{"sox": {"-R", source}, "ffmpeg": {"-i", source}}[form.tool], form.name
			if target != "-" {
				target = filepath.Join(cmd.Dir, target)
			}
			cmd.Stdin = bytes.NewReader(audioTool(t, form.tool, slices.Concat(before, strings.Fields(form.options), []string{target})...))
			p := testkit.StartCommand(t, cmd)
			if code := p.Wait(); code != 0 || p.Stderr() != "" {
				t.Errorf("exit status %d, stderr %q", code, p.Stderr())
			}
			expectInputRecording(t, p.Stdout(), 4)
		})
	}
}

func TestBadInputKeepsWhatWasDecoded(t *testing.T) {
	t.Parallel()
	source := testkit.Recording(t, inputRecording)
	whole, err := os.ReadFile(source)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		content, says string
		events        int
	}{
		{"", "is empty", 0},
		{"fms,description\n", "is text, not audio", 0},
		{string(whole[:len(whole)/3]), "cut off after 1.00 of 3.00 s", 3},
	} {
		bad := testkit.WriteFile(t, "bad.wav", c.content)
		stdout, stderr, code := testkit.Run(t, "decode", "--format", "json", bad)
		if code != 1 || strings.Count(stderr, "\n") != 1 || strings.Count(stderr, bad) != 1 || !strings.Contains(stderr, c.says) {
			t.Errorf("exit status %d, stderr %q; want 1 and one line with %q", code, stderr, c.says)
		}
		expectInputRecording(t, stdout, c.events)
	}

	stdout, _, code := testkit.Run(t, "decode", "--format", "json", testkit.WriteFile(t, "empty.wav", ""), source)
	if code != 1 {
		t.Errorf("exit status %d after a bad file and a good one", code)
	}
	expectInputRecording(t, stdout, 4)
}

func TestPipeIsDecodedWhileItIsOpen(t *testing.T) {
	t.Parallel()
	raw := audioTool(t, "sox", "-R", testkit.Recording(t, inputRecording), "-r", "22050", "-t", "s16", "-")
	p := testkit.Start(t, "decode", "--format", "json", "-")
	if _, err := p.Stdin.Write(raw); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the events", func() bool { return strings.Count(p.Stdout(), "\n") >= 4 })
	p.Stop()
	expectInputRecording(t, p.Stdout(), 4)
}
