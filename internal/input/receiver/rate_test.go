package receiver

import (
	"strings"
	"testing"
	"time"
)

func TestAWrongRateIsNamed(t *testing.T) {
	for deliveredHz, want := range map[float64]string{22050: "", 22300: "", 24000: "about 24000", 48000: "about 48000", 16000: "about 16000", 5_000_000: ""} {
		gauge := RateGauge{RateHz: 22050, elapsed: rateWindow, audio: time.Duration(float64(rateWindow) * deliveredHz / 22050)}
		if err := gauge.Check(rateTolerance); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%v Hz: got %v, want %q", deliveredHz, err, want)
		}
	}
}
