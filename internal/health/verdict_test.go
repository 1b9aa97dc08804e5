package health

import (
	"testing"

	"fmsd/internal/event"
)

func heard(snrsDB ...float64) (s Strengths) {
	for range keptStrengths {
		for _, dB := range snrsDB {
			s = s.Add(event.Event{Kind: event.FMS, SNRdB: dB})
		}
	}
	return s
}

func TestReceptionIsGoodOnlyWhenItIs(t *testing.T) {
	strong, lost := Source{Strengths: heard(25)}, Source{Strengths: heard(25), Faults: []Fault{{Code: FaultAudioLost}}}
	for name, c := range map[string]struct {
		sources      []Source
		acks, heard  int
		grade, cause string
	}{
		"all is well":               {[]Source{strong}, 50, 48, GradeGood, ""},
		"nothing yet":               {[]Source{{}}, 0, 0, GradeUnknown, CauseNothingYet},
		"only the dispatcher":       {[]Source{strong}, 2, 0, GradeUnknown, CauseOnlyDispatcher},
		"14 % of the vehicles":      {[]Source{strong}, 7, 1, GradePoor, CauseVehiclesMissed},
		"80 % of them":              {[]Source{strong}, 50, 40, GradeFair, CauseVehiclesMissed},
		"every telegram is fair":    {[]Source{{Strengths: heard(11)}}, 0, 0, GradeFair, CauseWeak},
		"only the answers are good": {[]Source{{Strengths: heard(11, 30)}}, 0, 0, GradeFair, CauseWeak},
		"weak vehicles":             {[]Source{{Strengths: heard(5, 30)}}, 0, 0, GradePoor, CauseWeak},
		"the audio is lost":         {[]Source{lost}, 0, 0, GradeNone, FaultAudioLost},
		"that of one of two is":     {[]Source{strong, lost}, 0, 0, GradePoor, FaultAudioLost},
		"it was, lately":            {[]Source{{Strengths: heard(25), AirTimeLost: 0.2}}, 0, 0, GradeFair, CauseAirTimeLost},
		"hum":                       {[]Source{{Strengths: heard(25), Hums: true}}, 0, 0, GradePoor, CauseHum},
		"clipping":                  {[]Source{{Strengths: heard(25), Faults: []Fault{{Code: FaultClipping}}}}, 0, 0, GradePoor, FaultClipping},
		"a hub without receivers":   {nil, 0, 0, GradeNone, FaultNoReceiver},
	} {
		var m Monitor
		m.Add(func(r *Report) {
			for i := range c.sources {
				c.sources[i].Audio = OK
			}
			r.AddSources(c.sources...)
			r.Acks = Acks{c.acks, c.heard, float64(c.heard) / float64(max(c.acks, 1))}
		})
		report := m.Report()
		if got := report.Verdict; got.Grade != c.grade || got.Cause != c.cause || report.IsDeaf() != (c.grade == GradeNone) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
