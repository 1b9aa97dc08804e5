package store

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func about(e event.Event, text string) Correction {
	return Correction{Made: epoch, EventSeq: e.Seq, EventTime: e.Time, Text: text, JSON: `{"kind":"place"}`}
}

func correctionsOf(t *testing.T, l *Log) []Correction {
	return must(l.Corrections(t.Context(), epoch.AddDate(-10, 0, 0), epoch.AddDate(10, 0, 0)))
}

func TestACorrectionsNumberIsNeverUsedAgain(t *testing.T) {
	l := openDir(t, t.TempDir())
	fill(t, l, 1, 1)
	c := about(query(t, l, Filter{})[0], "Musterweg 1")
	check(t, l.Correct([]Correction{c, c}))
	check(t, l.EraseCorrections([]int64{2}))
	check(t, l.Correct([]Correction{c}))
	if got := correctionsOf(t, l); len(got) != 2 || got[0].Seq != 1 || got[1].Seq != 3 || !got[1].Made.Equal(epoch) {
		t.Errorf("the log has %v", got)
	}
}

func TestAnAmendedCorrectionKeepsItsWords(t *testing.T) {
	l := openDir(t, t.TempDir())
	fill(t, l, 1, 1)
	check(t, l.Correct([]Correction{about(query(t, l, Filter{})[0], "Musterweg 1")}))
	c := correctionsOf(t, l)[0]
	c.Text, c.JSON = "", `{"kind":"notes"}`
	check(t, l.Correct(nil, c))
	if got := correctionsOf(t, l); len(got) != 1 || got[0].Text != "Musterweg 1" || got[0].JSON != c.JSON {
		t.Errorf("the log has %v", got)
	}
}

func TestACorrectionIsOnDiskOrRefused(t *testing.T) {
	l := openDir(t, t.TempDir())
	fill(t, l, 1, 1)
	e := query(t, l, Filter{})[0]
	fillDisk(t, l)
	expectError(t, l.Correct([]Correction{about(e, "short"), about(e, strings.Repeat("long ", 5000))}), "disk is full")
	if got := correctionsOf(t, l); len(got) > 0 {
		t.Errorf("half of it was stored: %v", got)
	}
	expectError(t, openDir(t, "").Correct([]Correction{about(e, "")}), "--data-dir")
}

func TestCorrectionsAndWatchesAreRescued(t *testing.T) {
	dir := closedLog(t, 300, 0)
	l := openDir(t, dir)
	check(t, l.Correct([]Correction{about(query(t, l, Filter{})[0], "Musterweg 1")}))
	l.SetWatch(Watch{Key: "a", From: epoch})
	check(t, l.Close())
	path := filepath.Join(dir, FileName)
	check(t, os.WriteFile(path, ruinEvent(must(os.ReadFile(path)), 150), 0o600))

	l = openDir(t, dir)
	asideFile(t, dir)
	if got := correctionsOf(t, l); len(got) != 1 || got[0].Text != "Musterweg 1" || len(l.Watches()) != 1 {
		t.Errorf("rescued were %v and %v", got, l.Watches())
	}
}

func TestTheBackupHasTheCorrections(t *testing.T) {
	l := openDir(t, t.TempDir())
	fill(t, l, 1, 1)
	check(t, l.Correct([]Correction{about(query(t, l, Filter{})[0], "Musterweg 1")}))
	snapshot := must(l.Snapshot(t.Context()))
	defer snapshot.Close()
	restored := openDir(t, filepath.Dir(testkit.WriteFile(t, FileName, string(must(io.ReadAll(snapshot))))))
	if got := correctionsOf(t, restored); len(got) != 1 || got[0].Text != "Musterweg 1" {
		t.Errorf("restored were %v", got)
	}
}

func TestCorrectionsAgeWithTheirEvents(t *testing.T) {
	m := newMachine(t, config.Log{Keep: keeping(10 * day), KeepTexts: keeping(2 * day)})
	pass := func(d time.Duration, want string) {
		t.Helper()
		m.pass(d, 0, true)
		var got []string
		for _, c := range correctionsOf(t, m.log) {
			got = append(got, c.Text)
		}
		if fmt.Sprintf("%q", got) != want {
			t.Errorf("the log has %q, want %s", got, want)
		}
	}
	correctNewest := func(text string) {
		e, _, err := m.log.Event(t.Context(), query(t, m.log, Filter{Newest: true})[0].UID)
		check(t, err)
		check(t, m.log.Correct([]Correction{about(e, text)}))
	}
	importInto(t, m.opts.Dir, event.Event{Time: epoch, Kind: event.ZVEI, Type: event.Alarm, ID: "01234"})
	correctNewest("Musterweg a")
	pass(time.Minute, `["Musterweg a"]`)
	m.events++ // the next has no text of its own
	m.hear(1)
	correctNewest("Musterweg b")
	pass(day, `["Musterweg a" "Musterweg b"]`)
	m.events++
	m.hear(1)
	correctNewest("Musterweg c")
	pass(day+time.Hour, `["" "" "Musterweg c"]`)
	pass(day, `["" "" ""]`)
	if pruned := must(m.log.Pruned(t.Context())); m.textsInFiles() > 0 || pruned {
		t.Errorf("%d texts are left in the files; pruned: %t", m.textsInFiles(), pruned)
	}
	pass(7*day, `[""]`)
	if !must(m.log.Pruned(t.Context())) {
		t.Error("the log does not know that it has lost its beginning")
	}
	pass(day, `[]`)
}
