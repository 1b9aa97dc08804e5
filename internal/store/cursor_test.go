package store

import (
	"testing"

	"fmsd/internal/event"
)

func TestAForgottenNameStartsAtTheEndAlsoAfterARestart(t *testing.T) {
	dir := t.TempDir()
	run := func(work func(l *Log, follow func(string) *Cursor)) {
		l, err := Open(Options{Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		work(l, func(name string) *Cursor {
			c, err := l.FollowBeside(name, "kept")
			if err != nil {
				t.Fatal(err)
			}
			return c
		})
		if err := l.Close(); err != nil {
			t.Fatal(err)
		}
	}
	run(func(l *Log, follow func(string) *Cursor) {
		follow("kept").SetValue("note", "a")
		gone := follow("gone for now")
		gone.SetValue("note", "b")
		gone.Close()
		l.Append(event.Event{UID: "1", Kind: event.ZVEI, Type: event.Alarm, ID: "51234"})
		l.ForgetClosed()
	})
	run(func(l *Log, follow func(string) *Cursor) {
		gone, err := l.Follow("gone for now")
		if err != nil || !gone.IsNew() || gone.Backlog() != 0 || gone.Value("note") != "" {
			t.Errorf("the forgotten one: %v, backlog %d, note %q", err, gone.Backlog(), gone.Value("note"))
		}
		if kept := follow("kept"); kept.IsNew() || kept.Backlog() != 1 || kept.Value("note") != "a" || follow("beside").Backlog() != 1 {
			t.Errorf("the kept one: backlog %d, note %q", kept.Backlog(), kept.Value("note"))
		}
	})
}
