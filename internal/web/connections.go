package web

import (
	"net"
	"net/http"
	"slices"
	"sync"
)

// maxConnections leaves room for the six that a browser opens while it loads a page.
func maxConnections(clients int) int { return 6*clients + 64 }

// connections closes the one that has been idle longest when the last place is taken.
// Clients that only keep theirs open can then hold up nobody.
type connections struct {
	limit int

	mu   sync.Mutex
	open int
	idle []net.Conn // oldest first
}

func (cs *connections) changed(c net.Conn, state http.ConnState) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.idle = slices.DeleteFunc(cs.idle, func(other net.Conn) bool { return other == c })
	switch state {
	case http.StateNew:
		cs.open++
	case http.StateIdle:
		cs.idle = append(cs.idle, c)
	case http.StateClosed, http.StateHijacked:
		cs.open--
	}
	if cs.open >= cs.limit && len(cs.idle) > 0 {
		_ = cs.idle[0].Close()
		cs.idle = cs.idle[1:]
	}
}
