package web

import (
	"testing"

	"fmsd/internal/health"
)

func TestAStationIsDeafOnlyWhenAllItsSourcesAre(t *testing.T) {
	lost := health.Source{Audio: health.Lost, Faults: []health.Fault{{Code: health.FaultAudioLost}}}
	for want, sources := range map[bool][]health.Source{true: {lost, lost}, false: {lost, {Audio: health.OK}}} {
		var report health.Report
		if report.AddSources(sources...); faultsOf(report)[0].Deaf != want {
			t.Errorf("%+v: got %+v", sources, faultsOf(report))
		}
	}
}
