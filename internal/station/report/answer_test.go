package report_test

import (
	"testing"

	"fmsd/internal/station/report"
)

func TestTypingACrewLeavesTheAusrueckzeit(t *testing.T) {
	const again, departure = "20m 59901 alarm", "22m 67990146 3"
	b := newBrigade(t, alarm, again, departure)
	b.useList("Kennung;Funkrufname\n67990146;HLF\n")
	b.correct(alarm, of(report.Join, again))
	b.expect("0-? HLF(2)")
	b.correct(alarm, words(report.Crew, "1/8", departure))
	b.expect("0-? HLF(2)1/8")
}
