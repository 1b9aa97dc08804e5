// Package board keeps where each vehicle stands, and which of them is calling.
package board

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/wake"
)

// maxVehicles bounds memory; past it, the vehicle unheard for longest goes.
const maxVehicles = 20_000

// Options says which events count.
type Options struct {
	Config config.Board // zero timeouts mean the defaults
	Names  *names.Book
	// Demo lets test events onto the board.
	Demo bool
}

// Board is safe for concurrent use.
type Board struct {
	options Options
	changed wake.Signal

	mu        sync.Mutex
	vehicles  map[string]*state
	expiry    *time.Timer
	exchanges []*exchange // oldest first
}

// New returns an empty board.
func New(options Options) *Board {
	defaults := config.Default().Board
	options.Config.CallTimeout = cmp.Or(options.Config.CallTimeout, defaults.CallTimeout)
	options.Config.EmergencyTimeout = cmp.Or(options.Config.EmergencyTimeout, defaults.EmergencyTimeout)
	return &Board{options: options, vehicles: map[string]*state{}}
}

// Changed returns a channel that is closed at the next change, a call's timing out included.
// Names also change with the lists.
func (b *Board) Changed() <-chan struct{} { return b.changed.C() }

// Apply takes the next event, repeats included. If it counted, the result is the Seqs of the few
// events on which its vehicle's state rests now: applied to an empty board, they give the same state.
func (b *Board) Apply(e event.Event) (basis []int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.stateFor(&e)
	if s == nil {
		return nil
	}
	before := s.exchange
	counted := s.apply(&e, b.options.Config)
	if s.exchange != before {
		b.exchanges = append(b.exchanges[max(0, len(b.exchanges)+1-keptExchanges):], s.exchange)
	}
	if !counted {
		return nil
	}
	s.namedBy = names.Rule{}
	if s.call == &e {
		b.armExpiry()
	}
	b.changed.Fire()
	return seqsOf(s.basis())
}

// stateFor returns nil for an event that is nothing to the board.
func (b *Board) stateFor(e *event.Event) *state {
	if !e.IsVehicle() || e.Test && !b.options.Demo {
		return nil
	}
	showsVehicle := e.Direction == event.FromVehicle || e.Direction == event.ToVehicle && e.Type == event.Ack
	if b.vehicles[e.ID] == nil && showsVehicle {
		b.makeRoom()
		b.vehicles[e.ID] = &state{}
	}
	return b.vehicles[e.ID]
}

func seqsOf(events []*event.Event) (seqs []int64) {
	for _, e := range events {
		if !slices.Contains(seqs, e.Seq) {
			seqs = append(seqs, e.Seq)
		}
	}
	return seqs
}

// Vehicles returns every vehicle that was heard or missed, by identifier.
func (b *Board) Vehicles() []Vehicle {
	b.mu.Lock()
	defer b.mu.Unlock()
	all := make([]Vehicle, 0, len(b.vehicles))
	for _, id := range slices.Sorted(maps.Keys(b.vehicles)) {
		all = append(all, b.vehicles[id].view(b.options))
	}
	return all
}

// Vehicle returns one vehicle, if it was heard.
func (b *Board) Vehicle(id string) (Vehicle, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s, ok := b.vehicles[id]
	if !ok {
		return Vehicle{}, false
	}
	return s.view(b.options), true
}

func (b *Board) makeRoom() {
	if len(b.vehicles) < maxVehicles {
		return
	}
	var oldest *event.Event
	for _, s := range b.vehicles {
		if oldest == nil || s.latest().Seq < oldest.Seq {
			oldest = s.latest()
		}
	}
	delete(b.vehicles, oldest.ID)
}

// armExpiry wakes the board's readers when the next open call times out.
func (b *Board) armExpiry() {
	if b.expiry != nil {
		b.expiry.Stop()
	}
	var next time.Duration
	for _, s := range b.vehicles {
		if left := s.callLeft(b.options.Config); left > 0 && (next == 0 || left < next) {
			next = left
		}
	}
	if next > 0 {
		b.expiry = time.AfterFunc(next, func() {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.armExpiry()
			b.changed.Fire()
		})
	}
}
