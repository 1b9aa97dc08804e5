package store

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"fmsd/internal/event"
	"fmsd/internal/station/board"
)

// A basis follows the events with a board of its own, to learn on which of them
// each vehicle's state rests. The file keeps their numbers, so that a start
// reads a few rows for each vehicle instead of the whole log.
type basis struct{ board *board.Board }

func newBasis(options board.Options) basis { return basis{board.New(options)} }

// apply takes the next events, and notes the vehicles that they touch in rows.
func (b basis) apply(records []*record, rows map[string]string) {
	touched := map[string]bool{}
	for _, r := range records {
		b.board.Apply(r.Event)
		touched[r.ID] = true
	}
	for id := range touched {
		var seqs []int64
		for _, e := range b.board.Basis(id) {
			seqs = append(seqs, e.Seq)
		}
		if seqs != nil {
			encoded, _ := json.Marshal(seqs) // numbers always encode
			rows[id] = string(encoded)
		}
	}
}

func (b basis) records() []*record {
	var all []*record
	for _, v := range b.board.Vehicles() {
		for _, e := range b.board.Basis(v.ID) {
			all = append(all, &record{Event: e})
		}
	}
	return inSeqOrder(all)
}

func inSeqOrder(records []*record) []*record {
	slices.SortFunc(records, func(a, b *record) int { return cmp.Compare(a.Seq, b.Seq) })
	return slices.CompactFunc(records, func(a, b *record) bool { return a.Seq == b.Seq })
}

func (d *database) storedBasis(ctx context.Context) ([]*record, error) {
	return selectAll(ctx, d.read, scanRecord, "SELECT "+readColumns+
		" FROM events WHERE seq IN (SELECT value FROM board, json_each(board.seqs) WHERE json_valid(board.seqs)) ORDER BY seq")
}

// Latest returns, in Seq order, the few events from which Board.Apply rebuilds the board.
func (l *Log) Latest(context.Context) ([]event.Event, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return eventsOf(l.basis.records()), nil
}
