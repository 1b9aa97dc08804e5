package store

import (
	"context"
	"time"
)

// Track is for those who keep in memory what follows from the log's past. It calls read now, and again from another
// goroutine whenever that past has changed: the file has become readable, or is another one, or dates were corrected.
// That ends with ctx or the log. What is read may be incomplete, so read must add to what its caller knows.
func (l *Log) Track(ctx context.Context, read func(context.Context)) {
	revised := l.revised.C()
	read(ctx)
	go func() {
		for {
			select {
			case <-revised:
			case <-l.ended:
				return
			case <-ctx.Done():
				return
			}
			revised = l.revised.C()
			read(ctx)
			time.Sleep(l.limits.retry) // a failing card is not read without a break
		}
	}()
}

// Revisions counts those changes of the past, for a reader that looks by itself.
func (l *Log) Revisions() int64 { return l.revisions.Load() }

func (l *Log) revise() {
	l.revisions.Add(1)
	l.revised.Fire()
}

// LateValue returns what the file had under a key, if it could be read only after the start. Whoever asked for the
// Value until then was told "", and may have replaced it.
func (l *Log) LateValue(key string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.lateValues[key]
}

// LateValue is the log's, for a key of this cursor. It is there before the events that the file has for the cursor.
func (c *Cursor) LateValue(key string) string { return c.log.LateValue(key + " " + c.name) }
