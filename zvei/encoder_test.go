package zvei

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

func TestMultimonDecodesTheEncoder(t *testing.T) {
	// It prints the repeat tone as E. Its ZVEI2 is another table, so that is left out.
	for _, name := range []string{"ZVEI1", "CCIR", "EEA"} {
		var raw []byte
		for _, loop := range []string{"01234", "56789", "81115"} {
			x := must(Encoder{RateHz: 22050, ToneSet: set(name)}.Sequence(loop))
			for _, sample := range slices.Concat(x, make([]float32, 22050)) {
				raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(sample*math.MaxInt16)))
			}
		}
		got := strings.Fields(strings.ReplaceAll(testkit.Multimon(t, raw, "-q", "-a", name), name+":", ""))
		if want := []string{"01234", "56789", "81E15"}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestEncoderRefuses(t *testing.T) {
	for want, err := range map[string]error{
		`"1234" is no loop`:   second(encoder.Sequence("1234")),
		`"12E45" is no loop`:  second(encoder.Sequence("12E45")),
		`"horn" is no signal`: second(encoder.Alarm("12345", "horn")),
		"sample rate of 0":    second(Encoder{}.Sequence("12345")),
		"amplitude of 2":      second(Encoder{RateHz: rate, Amplitude: 2}.Sequence("12345")),
		"pitch error of NaN":  second(Encoder{RateHz: rate, PitchError: math.NaN()}.Signal(SignalFire)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
