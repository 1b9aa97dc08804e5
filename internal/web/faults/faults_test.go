package faults

import (
	"fmt"
	"strings"
	"testing"

	"fmsd/internal/health"
)

func TestAStationIsDeafOnlyWhenAllItsSourcesAre(t *testing.T) {
	lost := health.Source{Audio: health.Lost, Faults: []health.Fault{{Code: health.FaultAudioLost}}}
	for want, sources := range map[bool][]health.Source{true: {lost, lost}, false: {lost, {Audio: health.OK}}} {
		var report health.Report
		if report.AddSources(sources...); Of(report)[0].Deaf != want {
			t.Errorf("%+v: got %+v", sources, Of(report))
		}
	}
}

func TestTheWallIsDeafOnlyWhenNothingIsHeard(t *testing.T) {
	silent := []health.Fault{{Code: health.FaultSilent}}
	up, down := health.Receiver{Online: true, Audio: health.OK}, health.Receiver{Audio: health.OK}
	for _, c := range []struct {
		report health.Report
		deaf   bool
	}{
		{health.Report{Audio: health.Lost, Faults: []health.Fault{{Code: health.FaultAudioLost}}}, true},
		{health.Report{Audio: health.Silent, Faults: silent}, true},
		{health.Report{Audio: health.OK, Faults: []health.Fault{{Code: health.FaultLog}}}, false},
		{health.Report{Receivers: []health.Receiver{up, down}}, false},
		{health.Report{Receivers: []health.Receiver{down, {Online: true, Audio: health.Lost}}}, true},
		{health.Report{}, true},
	} {
		if faults := Of(c.report); strings.Contains(fmt.Sprint(faults), "true") != c.deaf {
			t.Errorf("%+v: got %v, want deaf %v", c.report, faults, c.deaf)
		}
	}
}
