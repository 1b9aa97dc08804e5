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
	"fmsd/internal/wake"
)

// maxVehicles bounds memory; past it, the vehicle unheard for longest goes.
const maxVehicles = 20_000

// Options says which events count.
type Options struct {
	Config config.Board // zero timeouts mean the defaults
	// ByTime is for a hub, where events can arrive out of order: one that is
	// older than what the board shows changes nothing.
	ByTime bool
	// Demo lets test events onto the board.
	Demo bool
}

// Board is safe for concurrent use.
type Board struct {
	options Options
	changed wake.Signal

	mu       sync.Mutex
	vehicles map[string]*state
	expiry   *time.Timer
}

// New returns an empty board.
func New(options Options) *Board {
	defaults := config.Default().Board
	options.Config.CallTimeout = cmp.Or(options.Config.CallTimeout, defaults.CallTimeout)
	options.Config.EmergencyTimeout = cmp.Or(options.Config.EmergencyTimeout, defaults.EmergencyTimeout)
	return &Board{options: options, vehicles: map[string]*state{}}
}

// Changed returns a channel that is closed at the next change, a call's timing out included.
func (b *Board) Changed() <-chan struct{} { return b.changed.C() }

// Apply takes the next event, repeats included.
func (b *Board) Apply(e event.Event) {
	if e.Kind != event.FMS || e.Test && !b.options.Demo {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.vehicles[e.ID]
	if s == nil {
		if e.Direction != event.FromVehicle {
			return
		}
		b.makeRoom()
		s = &state{}
		b.vehicles[e.ID] = s
	}
	if !s.apply(&e, b.options) {
		return
	}
	if s.call == &e {
		b.armExpiry()
	}
	b.changed.Fire()
}

// Vehicles returns every vehicle that was heard, by identifier.
func (b *Board) Vehicles() []Vehicle {
	b.mu.Lock()
	defer b.mu.Unlock()
	all := make([]Vehicle, 0, len(b.vehicles))
	for _, id := range slices.Sorted(maps.Keys(b.vehicles)) {
		all = append(all, b.vehicles[id].view(b.options.Config))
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
	return s.view(b.options.Config), true
}

// Basis returns the few events on which a vehicle's state rests, in Seq order.
// Applied to an empty board, they give the same state.
func (b *Board) Basis(id string) []event.Event {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.vehicles[id]
	if s == nil {
		return nil
	}
	var basis []event.Event
	for _, e := range []*event.Event{s.entered, s.acked, s.ack, s.confirmed, s.call, s.answer, s.last} {
		if e != nil {
			basis = append(basis, *e)
		}
	}
	slices.SortFunc(basis, func(x, y event.Event) int { return cmp.Compare(x.Seq, y.Seq) })
	return slices.CompactFunc(basis, func(x, y event.Event) bool { return x.Seq == y.Seq })
}

func (b *Board) makeRoom() {
	if len(b.vehicles) < maxVehicles {
		return
	}
	var oldest *event.Event
	for _, s := range b.vehicles {
		if oldest == nil || s.last.Seq < oldest.Seq {
			oldest = s.last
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
