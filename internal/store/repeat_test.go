package store

import (
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

func TestARepeatWaitsForTheNextEventButNotForEver(t *testing.T) {
	testkit.Slow(t)
	l, err := Open(Options{Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	status := func(uid string, repeat bool) event.Event {
		return event.Event{UID: uid, Time: time.Now(), Kind: event.FMS, Type: event.Status, ID: "62654519", Repeat: repeat}
	}
	waiting := func() int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return len(l.queue)
	}
	l.AppendNew(status("first", false))
	testkit.Eventually(t, "the first event", func() bool { return l.LastSeq() == 1 })
	time.Sleep(50 * time.Millisecond) // the recorder takes whatever it finds before it rests

	began := time.Now()
	l.AppendNew(status("repeat", true))
	time.Sleep(50 * time.Millisecond)
	if waiting() != 1 && time.Since(began) < repeatDelay {
		t.Error("a repeat got a write of its own")
	}
	l.AppendNew(status("news", false))
	testkit.Eventually(t, "both", func() bool { return l.LastSeq() == 3 })
	l.AppendNew(status("last", true))
	testkit.Eventually(t, "the last repeat", func() bool { return l.LastSeq() == 4 })
}
