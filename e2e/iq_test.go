package e2e

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/input/audio"
	"fmsd/internal/lab/air"
	"fmsd/internal/lab/testkit"
)

const iqRateHz = 256000

// iqFiles writes one scene in all the forms that are read, and in many that are not.
func iqFiles(t *testing.T) (dir string) {
	t.Helper()
	samples := air.Scene{Seed: 1, Transmissions: []air.Transmission{onAir("62654519 3", channel468, 15).At(0.3), onAir("62654520 4", channel471, 15).At(0.3)}}.Record(air.Cheap(86.4e6, iqRateHz))
	cu8, cs16 := air.CU8.Append(nil, samples), air.CS16.Append(nil, samples)
	wav := slices.Concat(audio.EncodeWAV(nil, audio.Format{RateHz: iqRateHz, Channels: 2}), cs16)
	binary.LittleEndian.PutUint32(wav[40:], uint32(len(cs16)))
	auxi := binary.LittleEndian.AppendUint32(append([]byte("auxi\x24\x00\x00\x00"), make([]byte, 32)...), 86_400_000)
	meta := func(datatype, captures string) []byte {
		return fmt.Appendf(nil, `{"global": {"core:datatype": %q, "core:sample_rate": 256e3}, "captures": [{"core:sample_start": 0, "core:frequency": 86.4e6}%s]}`, datatype, captures)
	}
	var archive bytes.Buffer
	members := tar.NewWriter(&archive)
	for name, content := range map[string][]byte{"a/a.sigmf-data": cu8, "a/a.sigmf-meta": meta("cu8", "")} {
		_ = members.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))})
		_, _ = members.Write(content)
	}
	_ = members.Close()
	dir = t.TempDir()
	for name, content := range map[string][]byte{
		"a.cu8": cu8, "a.CS8": air.CS8.Append(nil, samples), "a.cs16": cs16, "a.cf32": air.CF32.Append(nil, samples),
		"a.wav": wav, "noted.wav": slices.Concat(wav[:36], auxi, wav[36:]),
		"a.sigmf-data": cs16, "a.sigmf-meta": append([]byte("\xef\xbb\xbf"), meta("ci16_le", "")...), "a.sigmf": archive.Bytes(),
		// The second capture begins within the telegram.
		"gap.sigmf-data": cu8, "gap.sigmf-meta": meta("cu8", fmt.Sprintf(`, {"core:sample_start": %d}`, iqRateHz*54/100)),

		"a.bin": cu8, "empty.cu8": nil, "text.cu8": []byte(strings.Repeat("Kennung;Name\n", 99)), "odd.cu8": cu8[:len(cu8)-1], "cut.wav": wav[:len(wav)-4000],
		"unsigned.cs8": cu8, "signed.cu8": air.CS8.Append(nil, samples), "bytes.cf32": cs16, "mono.wav": audio.EncodeWAV(make([]float32, 9999), audio.Format{RateHz: 48000, Channels: 1}),
		"alone.sigmf-data": cu8, "bare.sigmf-meta": meta("cu8", ""), "damaged.sigmf-meta": meta("cu8", "")[:40], "real.sigmf-meta": meta("rf32_le", ""),
		"retuned.sigmf-meta": meta("cu8", `, {"core:sample_start": 9, "core:frequency": 173e6}`),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestRecordingsOfIQ(t *testing.T) {
	t.Parallel()
	const band, heard = "--tune 468 --center 86.4M --rate 256k ", "62654519"
	dir := iqFiles(t)
	for line, want := range map[string]struct{ stdout, stderr string }{
		band + "a.cu8":                       {heard, ""},
		band + "a.CS8":                       {heard, ""},
		band + "a.cs16":                      {heard, ""},
		band + "a.cf32":                      {heard, ""},
		band + "--tune 471 a.cu8":            {"471    FMS  62654520", ""},
		"--tune 468 --center 86400000 a.wav": {heard, ""},
		"--tune 86,435 noted.wav":            {heard, ""},
		"--tune 468 a.sigmf-meta":            {heard, ""},
		"--tune 468 a.sigmf-data":            {heard, ""},
		"--tune 468 a.sigmf":                 {heard, ""},
		"--tune 468 gap.sigmf-meta":          {"", ""},

		band + "odd.cu8":                  {heard, "cut off within a sample"},
		band + "cut.wav":                  {heard, "cut off"},
		"a.cu8":                           {"", "--tune 468"},
		"a.wav":                           {"", "if it is IQ"},
		"--center 86.4M a.cu8":            {"", "--center describes IQ"},
		"--tune 468 a.cu8":                {"", "--center 86.6M --rate 1024000"},
		"--tune 468 --rate 256000 a.cu8":  {"", "which centre frequency"},
		"--tune 468 --center 86.4M a.cu8": {"", "which rate"},
		"--tune 468 --center 86.4M --rate 9 a.cu8": {"", "the rate must be"},
		"--tune 468 --rate 1M a.sigmf":             {"", "leave out --rate"},
		band + "--tune 480 a.cu8":                  {"", "86.675 MHz is outside the recording"},
		band + "--tune 86.435M a.cu8":              {"", "is given twice"},
		band + "--tune 86.44M a.cu8":               {"", "overlaps channel 468"},
		band + "a.bin":                             {"", "name it *.cu8"},
		band + "missing.cu8":                       {"", "no such file"},
		band + "empty.cu8":                         {"", "is empty"},
		band + "text.cu8":                          {"", "is text, not IQ"},
		band + "unsigned.cs8":                      {"", "name it *.cu8"},
		band + "signed.cu8":                        {"", "name it *.cs8"},
		band + "bytes.cf32":                        {"", "does not hold 32-bit floats"},
		band + "mono.wav":                          {"", "leave out --tune"},
		"--tune 468 alone.sigmf-data":              {"", "alone.sigmf-meta: no such file"},
		"--tune 468 bare.sigmf-meta":               {"", "bare.sigmf-data: no such file"},
		"--tune 468 damaged.sigmf-meta":            {"", "is damaged"},
		"--tune 468 real.sigmf-meta":               {"", "not supported"},
		"--tune 468 retuned.sigmf-meta":            {"", "retuned"},
	} {
		cmd := testkit.Command(t, append([]string{"decode"}, strings.Fields(line)...)...)
		cmd.Dir = dir
		p := testkit.StartCommand(t, cmd)
		has := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if code := p.Wait(); (code == 0) != (want.stderr == "") || !has(p.Stdout(), want.stdout) || !has(p.Stderr(), want.stderr) {
			t.Errorf("%s: exit status %d with %q and %q, want %q", line, code, p.Stdout(), p.Stderr(), want)
		}
	}

	for channel, want := range map[string]string{"465": "no transmission was heard", "": "neither a channel nor a frequency"} {
		if _, stderr, _ := testkit.Run(t, "decode", "--tune", channel, filepath.Join(dir, "a.sigmf")); !strings.Contains(stderr, want) {
			t.Errorf("--tune %q: got %q, want %q", channel, stderr, want)
		}
	}

	stdout, stderr, _ := testkit.Run(t, "run", "--listen", "", "--tune", "468", "--tune", "471", "--input", filepath.Join(dir, "a.sigmf"), "--format", "json")
	if events := testkit.Events(t, stdout); len(events) != 2 || events[0].Source == events[1].Source {
		t.Errorf("the daemon gives %q and %q", stdout, stderr)
	}
}
