package board

import (
	"cmp"
	"maps"
	"slices"

	"fmsd/internal/clock"
	"fmsd/internal/event"
)

// A Replay brings events from the log onto a board that may be in use. They may be older than those on the board,
// or the same with a better date. Their acknowledgements are not counted, since they are no fair sample.
type Replay struct {
	board *Board
	past  *Board // of the log's events alone, so that only those are kept that still matter
}

// Replay begins one.
func (b *Board) Replay() Replay { return Replay{board: b, past: New(b.options)} }

// Add takes the log's next event.
func (r Replay) Add(e *event.Event) { r.past.replay(e) }

func (b *Board) replay(e *event.Event) {
	if s := b.stateFor(e); s != nil {
		s.apply(e, b.options.Config)
	}
}

// Finish changes the board, and returns every vehicle's basis. latest must reach up to the board's last event.
func (r Replay) Finish(latest []*event.Event) (bases map[string][]int64) {
	b := r.board
	b.mu.Lock()
	defer b.mu.Unlock()
	byUID := map[string]*event.Event{}
	for _, e := range slices.Concat(b.basis(), r.past.basis(), latest) {
		byUID[e.UID] = e
	}
	clear(b.vehicles)
	for _, e := range slices.SortedFunc(maps.Values(byUID), inOrderHeard(clock.Mark().Boot)) {
		b.replay(e)
	}
	bases = make(map[string][]int64, len(b.vehicles))
	for id, s := range b.vehicles {
		bases[id] = seqsOf(s.basis())
	}
	b.armExpiry()
	b.changed.Fire()
	return bases
}

func (b *Board) basis() (events []*event.Event) {
	for _, s := range b.vehicles {
		events = append(events, s.basis()...)
	}
	return events
}

// inOrderHeard puts this boot's events last, since a file that was put in the log's place may have higher numbers.
func inOrderHeard(boot string) func(a, b *event.Event) int {
	return func(a, b *event.Event) int {
		switch aIsNew, bIsNew := a.Heard.Boot == boot, b.Heard.Boot == boot; {
		case aIsNew == bIsNew:
			return cmp.Compare(a.Seq, b.Seq)
		case aIsNew:
			return 1
		}
		return -1
	}
}
