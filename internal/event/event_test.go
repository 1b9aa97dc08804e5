package event

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"
)

func TestJSONLeavesOutWhatDoesNotApply(t *testing.T) {
	at := time.Date(2026, 12, 21, 14, 5, 7, 200_400_000, time.FixedZone("", 3600))
	e := Event{
		UID: "u", Time: at, Offset: 0.24149, Receiver: "wache1", Kind: FMS, Type: Status, ID: "06650001",
		Status: "0", Direction: FromVehicle, Baustufe: new(0), TKI: "II", SNRdB: 17.249, Name: "A <&> Ü", Seq: 7,
	}
	want := `{"uid":"u","time":"2026-12-21T14:05:07.200+01:00","offset":0.241,"receiver":"wache1","channel":0,` +
		`"kind":"fms","type":"status","repeat":false,"id":"06650001","status":"0","direction":"from_vehicle",` +
		`"baustufe":0,"tki":"II","snr_db":17.2,"name":"A <&> Ü"}`
	if got := string(e.JSON()); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
	var back Event
	if err := json.Unmarshal(e.JSON(), &back); err != nil || string(back.JSON()) != want {
		t.Fatalf("round trip gave %s, %v", back.JSON(), err)
	}
}

func TestJSONSurvivesAnUnmeasurableSignal(t *testing.T) {
	for _, snr := range []float64{math.NaN(), math.Inf(1), -0.01} {
		if got := string(Event{SNRdB: snr}.JSON()); !strings.Contains(got, `"snr_db":0`) {
			t.Errorf("%v gave %q", snr, got)
		}
	}
}

func TestSummaryStaysOneHarmlessLine(t *testing.T) {
	e := Event{Kind: FMS, Type: Text, ID: "62654599", Name: "a\nb\x1b[2J", Text: "Übung\n\x1b[2J", Direction: ToVehicle}
	if got := e.Summary(); strings.ContainsAny(got, "\n\x1b") || !strings.Contains(got, `"Übung\n`) {
		t.Fatalf("got %q", got)
	}
}
