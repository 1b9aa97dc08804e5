package iq

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fmsd/internal/radio/band"
)

// carrier returns a carrier in noise, which turns by a share of a circle with each sample.
func carrier(kind string, amplitude, noise, turn float64) (data []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 8192 {
		x := amplitude*math.Cos(2*math.Pi*turn*float64(n/2)-float64(n%2)*math.Pi/2) + noise*random.NormFloat64()
		switch x = max(-1, min(1, x)); kind {
		case "cu8":
			data = append(data, byte(math.Round(127.5+127.5*x)))
		case "cs8":
			data = append(data, byte(int8(math.Round(127*x))))
		case "cs16":
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(32767*x)))
		case "cf32":
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(x)))
		}
	}
	return data
}

func openAs(t *testing.T, name string, data []byte, given band.Band) (band.Band, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Open(t.Context(), path, given, nil)
	if err != nil {
		return band.Band{}, err
	}
	defer f.Close()
	return f.Band, nil
}

func TestSamplesUnderAWrongNameAreRefused(t *testing.T) {
	for kind, wrongNames := range map[string]string{"cu8": "cs8 cs16 cf32", "cs8": "cu8", "cs16": "cu8 cs8 cf32", "cf32": "cu8 cs8 cs16"} {
		for wrong := range strings.FieldsSeq(wrongNames) {
			_, err := openAs(t, "band."+wrong, carrier(kind, 0.2, 0.02, 0.137), band.Band{CenterHz: 86_400_000, RateHz: 250_000})
			if err == nil || !strings.Contains(err.Error(), "*."+kind) {
				t.Errorf("%s named as %s: got %v", kind, wrong, err)
			}
		}
	}
}

func TestSamplesOfTheRightEncodingAreNotDoubted(t *testing.T) {
	for _, kind := range []string{"cu8", "cs8", "cs16", "cf32"} {
		for _, amplitude := range []float64{0, 0.2, 0.5, 0.95, 1.3, 3} {
			for _, noise := range []float64{0.002, 0.05, 0.6} {
				for _, turn := range []float64{0, 0.137, 0.25} {
					if why, _ := byExtension["."+kind].doubt(carrier(kind, amplitude, noise, turn)); why != "" {
						t.Errorf("%s, amplitude %g, noise %g, turn %g: %s", kind, amplitude, noise, turn, why)
					}
				}
			}
		}
	}
}

func TestTheBandIsTakenFromAnSDRProgramsFileName(t *testing.T) {
	const gqrx = "gqrx_20240101_120000_86400000_250000_fc.raw"
	for _, c := range []struct {
		name        string
		given, want band.Band
	}{
		{gqrx, band.Band{}, band.Band{CenterHz: 86_400_000, RateHz: 250_000}},
		{gqrx, band.Band{CenterHz: 86_000_000}, band.Band{CenterHz: 86_000_000, RateHz: 250_000}},
		{"baseband_86400000Hz_12-00-00_01-01-2024.cf32", band.Band{RateHz: 96_000}, band.Band{CenterHz: 86_400_000, RateHz: 96_000}},
		{"SDRSharp_20240101_120000Z_86400000Hz_IQ.cf32", band.Band{RateHz: 96_000}, band.Band{CenterHz: 86_400_000, RateHz: 96_000}},
		{"alarm_86435000Hz_monday.cf32", band.Band{RateHz: 96_000}, band.Band{}}, // may be the channel
	} {
		if got, err := openAs(t, c.name, carrier("cf32", 0.2, 0.02, 0.137), c.given); got != c.want {
			t.Errorf("%s: got %+v, %v", c.name, got, err)
		}
	}
}

func TestSigMFNumbersAsScriptsWriteThem(t *testing.T) {
	for start, cause := range map[string]string{`0`: "", `0.0`: "", `"0"`: "", `null`: "", `"n/a"`: `"n/a" is no number`, `"NaN"`: "is no number"} {
		path := filepath.Join(t.TempDir(), "a.sigmf-meta")
		text := `{"global": {"core:datatype": "cu8", "core:sample_rate": "250000"}, "captures": [{"core:sample_start": ` + start + `}]}`
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		meta, err := readSigMF(path)
		if (err == nil) != (cause == "") || err == nil && meta.Global.RateHz != 250_000 || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %+v, %v", start, meta, err)
		}
	}
}
