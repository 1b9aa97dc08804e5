package store

import (
	"bytes"
	"database/sql"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

var makeSample = flag.Bool("make-sample", false, "write the sample of a new schema version to testdata")

func samplePath(version int) string { return fmt.Sprintf("testdata/v%d.db", version) }

// writeSample stores what TestEverySampleOpens expects.
func writeSample(t *testing.T, path string) {
	dir := t.TempDir()
	l := openDir(t, dir)
	replayed(t, l)
	c := must(l.Follow("mqtt"))
	named := numbered(1)
	named.Name, named.NameSource, named.Baustufe = "Florian Süd 1/46", "list", new(1)
	add(t, l, named, withText(2, "Musterstraße 1\nÖlspur"), numbered(3))
	c.Done(2)
	l.Pin("vehicle", []int64{1, 3})
	l.SetValue("key", "value")
	check(t, l.Correct([]Correction{about(query(t, l, Filter{})[1], "Musterweg 2")}))
	importInto(t, dir, event.Event{Time: epoch, Kind: event.ZVEI, Type: event.Alarm, ID: "01234"})
	check(t, l.Close())
	check(t, os.WriteFile(path, must(os.ReadFile(filepath.Join(dir, FileName))), 0o600))
}

func TestEverySampleOpens(t *testing.T) {
	if newest := samplePath(len(migrations)); *makeSample && !exists(newest) {
		writeSample(t, newest)
	}
	for version := 1; version <= len(migrations); version++ {
		sample, err := os.ReadFile(samplePath(version))
		if err != nil {
			t.Fatalf("%v: make it with -make-sample", err)
		}
		dir := filepath.Dir(testkit.WriteFile(t, FileName, string(sample)))
		unmigrated, reader := onDisk(t, dir), must(OpenReadOnly(dir))
		want := min(version-1, 1)
		if got := correctionsOf(t, reader); len(got) != want {
			t.Errorf("version %d, not yet migrated, has the corrections %v", version, got)
		}
		check(t, reader.Close())
		l := openDir(t, dir)
		check(t, l.Fault())
		for _, all := range [][]event.Event{unmigrated, query(t, l, Filter{})} {
			if len(all) != 4 || all[0].ID != "01234" || all[1].Name != "Florian Süd 1/46" || *all[1].Baustufe != 1 ||
				all[2].Text != "Musterstraße 1\nÖlspur" || !all[3].Time.Equal(numbered(3).Time) {
				t.Errorf("version %d holds %+v", version, all)
			}
		}
		expect(t, replayed(t, l), 1, 1, 3, 3)
		fill(t, l, 4, 4)
		expect(t, take(t, must(l.Follow("mqtt")), 2), 3, 4)
		check(t, l.Correct([]Correction{about(query(t, l, Filter{})[2], "Musterweg 3")}))
		if got := correctionsOf(t, l); len(got) != want+1 || got[want].Text != "Musterweg 3" {
			t.Errorf("version %d has the corrections %v", version, got)
		}
		if l.Value("key") != "value" {
			t.Errorf("version %d has lost its value", version)
		}
	}
}

func TestMigrationIsAllOrNothing(t *testing.T) {
	dir := closedLog(t, 3, 0)
	db := must(sql.Open("sqlite", filepath.Join(dir, FileName)))
	defer db.Close()
	steps := append(slices.Clone(migrations), "ALTER TABLE events ADD COLUMN note TEXT")
	if migrate(db, "log", append(slices.Clone(steps), "nonsense")) == nil {
		t.Fatal("a broken step passed")
	}
	expect(t, onDisk(t, dir), 1, 3)
	for range 2 {
		check(t, migrate(db, "log", steps))
	}
	var rows int
	check(t, db.QueryRow("SELECT count(*) FROM events WHERE note IS NULL").Scan(&rows))
	if version := must(schemaVersion(db, "log", len(steps))); version != len(steps) || rows != 3 {
		t.Errorf("version %d with %d rows", version, rows)
	}
}

func TestNewerOrForeignFileIsRefusedUntouched(t *testing.T) {
	newer, foreign := closedLog(t, 3, 0), t.TempDir()
	execute(t, newer, "PRAGMA user_version = 99")
	execute(t, foreign, "CREATE TABLE recipes (name)")
	for dir, message := range map[string]string{newer: "newer fmsd (schema 99", foreign: "another program's database"} {
		path := filepath.Join(dir, FileName)
		before := must(os.ReadFile(path))
		_, err := Open(Options{Dir: dir})
		expectError(t, err, path, message)
		_, err = OpenReadOnly(dir)
		expectError(t, err, message)
		_, err = OpenImporter(dir, config.Log{})
		expectError(t, err, message)
		if !bytes.Equal(must(os.ReadFile(path)), before) {
			t.Errorf("%s has changed", path)
		}
	}
}
