package store

import "sort"

// The window holds the newest events in memory, in Seq order.
type window struct {
	records []*record
	byUID   map[string]int64
	floor   int64 // every event above this Seq is in the window
}

func (w *window) add(r *record) {
	w.records = append(w.records, r)
	w.byUID[r.UID] = r.Seq
}

// above returns the index of the first record with a greater Seq.
func (w *window) above(seq int64) int {
	return sort.Search(len(w.records), func(i int) bool { return w.records[i].Seq > seq })
}

// between returns the records with after < Seq <= through, valid while the log is locked.
func (w *window) between(after, through int64) []*record {
	if through <= after {
		return nil
	}
	return w.records[w.above(after):w.above(through)]
}

// slot returns the place that holds the record of this uid, or nil.
func (w *window) slot(uid string) **record {
	seq, ok := w.byUID[uid]
	if !ok {
		return nil
	}
	return &w.records[w.above(seq-1)]
}

// drop forgets the oldest n records.
func (w *window) drop(n int) {
	if n <= 0 {
		return
	}
	for _, r := range w.records[:n] {
		delete(w.byUID, r.UID)
		w.floor = r.Seq
	}
	clear(w.records[:n])
	w.records = w.records[n:]
}

// trim shrinks the window to what is still needed, or else to its greatest size.
func (l *Log) trim() {
	keep, spare := l.limits.recentEvents, min(l.saved, l.visible)
	switch {
	case l.path == "":
		keep, spare = l.limits.memoryEvents, l.sentThrough()
	case l.retention().KeepTexts.Never:
		spare = min(spare, l.sentThrough()) // only the window has the texts
	}
	w := &l.window
	w.drop(min(len(w.records)-keep, w.above(spare)))

	excess := w.above(l.visible) - l.limits.maxEvents
	if excess <= 0 {
		return
	}
	if l.path != "" {
		spare = l.saved
	}
	l.noteLoss(excess - w.above(spare))
	w.drop(excess)
}

func (l *Log) unsavedEvents() int64 {
	return int64(len(l.window.between(l.saved, l.assigned)))
}
