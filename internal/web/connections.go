package web

import (
	"context"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

// maxConnections leaves room for the six that a browser opens while it loads a page.
func maxConnections(clients int) int { return 6*clients + 64 }

// connections makes room when the last place is taken. It closes the connection that has been idle longest, or else the
// one that has been longest over sending its request. Such clients can then hold up nobody.
type connections struct {
	limit int

	mu            sync.Mutex
	open          int
	idle, sending []net.Conn // oldest first
}

type connectionKey struct{}

// watch must be the last to change the server.
func (cs *connections) watch(server *http.Server) {
	handler, inner := server.Handler, server.ConnContext
	server.ConnState = cs.changed
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context {
		if inner != nil {
			ctx = inner(ctx, c)
		}
		return context.WithValue(ctx, connectionKey{}, c)
	}
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if c, ok := r.Context().Value(connectionKey{}).(net.Conn); ok && r.ContentLength != 0 {
			// The server waits for a body even where no route reads it. Those that do set their own deadline.
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(headerTimeout))
			cs.mu.Lock()
			cs.sending = append(cs.sending, c)
			cs.mu.Unlock()
		}
		handler.ServeHTTP(w, r)
	})
}

func (cs *connections) changed(c net.Conn, state http.ConnState) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	isThis := func(other net.Conn) bool { return other == c }
	cs.idle, cs.sending = slices.DeleteFunc(cs.idle, isThis), slices.DeleteFunc(cs.sending, isThis)
	switch state {
	case http.StateNew:
		cs.open++
	case http.StateIdle:
		cs.idle = append(cs.idle, c)
	case http.StateClosed, http.StateHijacked:
		cs.open--
	}
	switch {
	case cs.open < cs.limit:
	case len(cs.idle) > 0:
		_ = cs.idle[0].Close()
		cs.idle = cs.idle[1:]
	case len(cs.sending) > 0 && state == http.StateNew:
		_ = cs.sending[0].Close()
		cs.sending = cs.sending[1:]
	}
	if state == http.StateNew {
		cs.sending = append(cs.sending, c)
	}
}
