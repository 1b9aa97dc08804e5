package store

import (
	"context"
	"time"

	"fmsd/internal/event"
)

// batchEvents is the most that one transaction takes: large enough for a file
// at full speed, small enough that a Pi is done with it well before a stall.
const batchEvents = 1000

// repeatDelay is how long a repeat waits for other events to share a write with. No output passes it on.
const repeatDelay = time.Second

// An entry is an event on its way to the recorder.
type entry struct {
	*record
	amends bool
	isNew  bool // its uid cannot be in the file
}

// Append adds an event, unless its uid is known. It never blocks.
func (l *Log) Append(e event.Event) {
	l.enqueue(e, entry{})
}

// AppendNew is Append for an event whose uid has just been made. It spares the look into the file,
// and a repeat may wait for repeatDelay.
func (l *Log) AppendNew(e event.Event) {
	l.enqueue(e, entry{isNew: true})
}

// Amend replaces the event of the same uid, which keeps its Seq and its date. Cursors that
// have passed it do not see it again. It never blocks.
func (l *Log) Amend(e event.Event) {
	l.enqueue(e, entry{amends: true})
}

func (l *Log) enqueue(e event.Event, en entry) {
	e.Late, e.Sent = false, nil // true of a delivery, not of an event
	_, synced := l.limits.date()
	en.record = &record{Event: e, synced: synced}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closing {
		return
	}
	l.queue = append(l.queue, en)
	l.appended++
	if _, isNews := e.AsNews(); isNews || !en.isNew {
		l.queued.send()
	} else if l.repeatDue == nil {
		l.repeatDue = time.AfterFunc(repeatDelay, l.queued.send)
	}
}

// Sync waits until cursors and queries see all that was appended or amended.
// It is on disk by then, unless there is a Fault.
func (l *Log) Sync(ctx context.Context) error {
	l.mu.Lock()
	target := l.appended
	if l.repeatDue != nil {
		l.queued.send()
	}
	l.mu.Unlock()
	for {
		changed := l.changed.C()
		l.mu.Lock()
		done, closed := l.handled >= target, l.closed
		l.mu.Unlock()
		switch {
		case done:
			return nil
		case closed:
			return ErrClosed
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// record is the recorder's goroutine. It empties the queue before it ends.
func (l *Log) record(ctx context.Context) {
	for {
		ending := ctx.Err() != nil
		if batch := l.dequeue(); len(batch) > 0 {
			l.recordBatch(batch)
			continue
		}
		if ending {
			return
		}
		select {
		case <-l.queued:
		case <-ctx.Done():
		}
	}
}

func (l *Log) dequeue() []entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.repeatDue != nil {
		l.repeatDue.Stop()
		l.repeatDue = nil
	}
	n := min(len(l.queue), batchEvents)
	batch := l.queue[:n:n]
	l.queue = l.queue[n:]
	if len(l.queue) == 0 {
		l.queue = nil
	}
	return batch
}

func (l *Log) recordBatch(batch []entry) {
	stored := l.alreadyStored(batch)
	var news []*record

	l.mu.Lock()
	for _, en := range batch {
		switch {
		case en.amends:
			if l.amend(en.record) && en.Text != "" {
				news = append(news, en.record)
			}
		case !stored[en.UID] && l.window.slot(en.UID) == nil:
			l.assigned++
			en.Seq = l.assigned
			l.window.add(en.record)
			if !en.synced {
				l.unsynced.send()
			}
			news = append(news, en.record)
		}
	}
	last := l.assigned
	l.mu.Unlock()

	l.awaitSaver()
	l.recording.Lock()
	defer l.recording.Unlock()
	for _, r := range news {
		l.opts.OnRecord(r.Event)
	}

	l.mu.Lock()
	l.visible = last
	if l.pinning {
		l.notePinned(last)
	}
	l.handled += int64(len(batch))
	l.trim()
	l.mu.Unlock()
	l.changed.Fire()
}

// amend reports whether the event was still in the window.
func (l *Log) amend(r *record) bool {
	slot := l.window.slot(r.UID)
	if slot != nil {
		r.Seq, r.Heard, r.synced = (*slot).Seq, (*slot).Heard, (*slot).synced
		r.Time = (*slot).Time // it may have been corrected meanwhile
		*slot = r
	}
	if l.path != "" && len(l.unsaved.amended) < l.limits.maxEvents {
		l.unsaved.amended[r.UID] = r
	}
	return slot != nil
}

// alreadyStored looks the batch up in the file. Where that fails, an event
// had better go out twice than not at all.
func (l *Log) alreadyStored(batch []entry) map[string]bool {
	var uids []string
	for _, en := range batch {
		if !en.isNew {
			uids = append(uids, en.UID)
		}
	}
	if l.path == "" || len(uids) == 0 {
		return nil
	}
	answer := make(chan map[string]bool, 1)
	go func() {
		stored := map[string]bool{}
		_ = l.read(func(d *database) error {
			known, err := d.known(uids)
			for _, uid := range known {
				stored[uid] = true
			}
			return err
		})
		answer <- stored
	}()
	select {
	case stored := <-answer:
		return stored
	case <-time.After(l.limits.stall):
		l.noteStall()
		return nil
	}
}

// awaitSaver returns once all events and amendments are on disk, or
// cannot be put there now.
func (l *Log) awaitSaver() {
	if l.path == "" {
		return
	}
	l.urgent.send()
	timeout := time.After(l.limits.stall)
	for {
		progress := l.progress.C()
		l.mu.Lock()
		done := l.faults.write != nil || l.unsavedEvents() == 0 && len(l.unsaved.amended) == 0
		l.mu.Unlock()
		if done {
			return
		}
		select {
		case <-progress:
		case <-timeout:
			l.noteStall()
			return
		}
	}
}
