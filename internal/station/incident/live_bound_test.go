package incident

import (
	"fmt"
	"testing"
	"time"

	st "fmsd/internal/station/stationtest"

	"fmsd/internal/clock"
	"fmsd/internal/store"
)

func TestAStartKeepsOnlyTheLatestRecords(t *testing.T) {
	log, err := store.Open(store.Options{Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = log.Close() }()
	const count = maxLive + maxLive/4 + 100
	first := clock.Now().Add(-count * time.Second)
	for n := range count {
		log.Append(st.Hear(first.Add(time.Duration(n)*time.Second), st.IDs["HLF"], fmt.Sprint(1+n%4)))
		if n%5000 == 0 || n == count-1 {
			if err := log.Sync(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
	}
	live := NewLive(Options{Names: st.Book(t, st.List)})
	if err := live.Restore(t.Context(), log); err != nil {
		t.Fatal(err)
	}
	if records := live.heard.Records; len(records) < maxLive || len(records) > maxLive+maxLive/4 || records[len(records)-1].Seq != count {
		t.Errorf("%d records are kept, up to row %d of %d", len(records), records[len(records)-1].Seq, count)
	}
}
