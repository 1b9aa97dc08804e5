// Package wake tells any number of goroutines that something has changed,
// without ever waiting for one of them.
package wake

import "sync"

// Signal is ready for use as its zero value.
type Signal struct {
	mu sync.Mutex
	c  chan struct{}
}

// C returns a channel that is closed at the next Fire. Take it before reading
// the state that it guards, or a change in between is missed.
func (s *Signal) C() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.c == nil {
		s.c = make(chan struct{})
	}
	return s.c
}

// Fire wakes all who wait.
func (s *Signal) Fire() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.c != nil {
		close(s.c)
		s.c = nil
	}
}
