package reply

import (
	"context"
	"time"
)

// SlotPatience is how long a request waits for a slot.
const SlotPatience = 5 * time.Second

// Slots limits how many requests of one sort run at once.
type Slots chan struct{}

// Take reports whether a slot came free in time.
func (s Slots) Take(ctx context.Context, patience time.Duration) bool {
	select {
	case s <- struct{}{}:
		return true
	default:
	}
	select {
	case s <- struct{}{}:
		return true
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return false
}

// Free gives a slot back.
func (s Slots) Free() { <-s }
