package report_test

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"fmsd/internal/station/report"
	"fmsd/internal/store"
)

// releasedLog opens the log that testdata/make.sh had the binary of 0029e9e write.
func releasedLog(t *testing.T) *brigade {
	packed, err := os.Open("testdata/0029e9e.db.gz")
	check(t, err)
	defer packed.Close()
	unpacked, err := gzip.NewReader(packed)
	check(t, err)
	content, err := io.ReadAll(unpacked)
	check(t, err)
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "fmsd.db"), content, 0o600))
	log, err := store.Open(store.Options{Dir: dir})
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })

	names, err := os.ReadFile("testdata/list.csv")
	check(t, err)
	b := &brigade{report.Book{Log: log}, t}
	b.useList(string(names))
	return b
}

func (b *brigade) onReleasedDay() (all []map[string]any) {
	day := time.Date(2026, 12, 23, 0, 0, 0, 0, time.UTC)
	for r, err := range b.Between(b.t.Context(), day, day.AddDate(0, 0, 1)) {
		check(b.t, err)
		encoded, err := json.Marshal(r)
		check(b.t, err)
		all = append(all, nil)
		check(b.t, json.Unmarshal(encoded, &all[len(all)-1]))
	}
	return all
}

// keeps reports whether got has all that is in want, and lists of the same length.
func keeps(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if !keeps(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := got.([]any)
		for i := range want {
			if len(items) != len(want) || !keeps(items[i], want[i]) {
				return false
			}
		}
		return len(items) == len(want)
	case string:
		text, _ := got.(string)
		then, notTime := time.Parse(time.RFC3339, want)
		now, _ := time.Parse(time.RFC3339, text)
		return text == want || notTime == nil && now.Equal(then)
	}
	return reflect.DeepEqual(got, want)
}

func TestAReportOfTheLastReleaseStaysAsItWas(t *testing.T) {
	const filledIn = 4 // the fifth incident was left alone
	content, err := os.ReadFile("testdata/0029e9e.json")
	check(t, err)
	var then []map[string]any
	check(t, json.Unmarshal(content, &then))

	b := releasedLog(t)
	now := b.onReleasedDay()
	if len(now) != filledIn+2 {
		t.Fatalf("got %d incidents, want the %d reports, and the last one as two by today's rules", len(now), filledIn)
	}
	for i, want := range then[:filledIn] {
		if !keeps(now[i], want) {
			t.Errorf("got  %v\nwant %v", now[i], want)
		}
	}

	// It can be worked on further, even once its first entries are taken back.
	uid := then[0]["uid"].(string)
	b.correct(uid, words(report.Leader, "Max Mustermann"))
	for seq := range int64(3) {
		check(t, b.TakeBack(t.Context(), uid, seq+1))
	}
	if got := b.onReleasedDay()[0]; got["leader"] != "Max Mustermann" || !keeps(got["turnouts"], then[0]["turnouts"]) {
		t.Errorf("after a further entry: %v", got)
	}

	b.AsHeard = true
	if got := len(b.onReleasedDay()); got != 2*len(then) {
		t.Errorf("today's rules make %d incidents of these %d: the sample should differ in each", got, len(then))
	}
}
