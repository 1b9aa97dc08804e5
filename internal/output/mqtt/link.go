package mqtt

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"fmsd/internal/wake"
)

const (
	firstRetry = 250 * time.Millisecond
	// A connection that lasted this long counts as having worked, and its loss is news.
	steadyAfter = 30 * time.Second
	// After this many short connections in a row, the likely cause is named.
	flapsToReport = 5
	remindEvery   = time.Hour
)

// A Link keeps a session connected, and logs each kind of fault once.
type Link struct {
	Broker  *Broker
	Session Session
	Logger  *slog.Logger
	// LongestPause is between attempts, and so the longest that an alarm waits after the broker is back.
	LongestPause time.Duration

	changed wake.Signal
	mu      sync.Mutex
	up      bool
	fault   *fault

	logged map[string]time.Time // Run's alone: what was said since the link last worked
}

// Run calls serve for each connection until ctx ends. The context that serve gets also ends with its connection.
// If serve returns nil after ctx has ended, the connection is closed without a will.
func (l *Link) Run(ctx context.Context, serve func(context.Context, *Conn) error) {
	l.logged = map[string]time.Time{}
	retry, flaps := firstRetry, 0
	for {
		var f *fault
		if conn, err := l.Broker.dial(ctx, l.Session); err != nil {
			f, flaps = l.Broker.explainDial(err), 0
		} else {
			began := time.Now()
			l.set(true, nil)
			l.say(slog.LevelInfo, "connected to MQTT broker "+l.Broker.String())
			f = l.Broker.explainLoss(serveConn(ctx, conn, serve))
			if time.Since(began) > steadyAfter {
				retry, flaps = firstRetry, 0
				clear(l.logged)
			} else if flaps++; flaps >= flapsToReport && !f.refusal {
				f = l.Broker.fault(false, "it keeps closing the connection; if another client is also called %q, "+
					"give each its own receiver name, and otherwise check the broker's access list", l.Session.ClientID)
			}
			if flaps == 1 {
				delete(l.logged, "connected to MQTT broker "+l.Broker.String())
			}
		}
		if ctx.Err() != nil {
			l.set(false, nil)
			return
		}
		l.say(slog.LevelWarn, f.text)
		l.set(false, f)
		select {
		case <-ctx.Done():
			return
		case <-time.After(retry):
		}
		retry = min(2*retry, l.LongestPause)
	}
}

func serveConn(ctx context.Context, conn *Conn, serve func(context.Context, *Conn) error) error {
	served, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(conn.ctx, func() { cancel(context.Cause(conn.ctx)) })()
	err := serve(served, conn)
	if err == nil && ctx.Err() != nil {
		conn.close()
	} else {
		conn.abort()
	}
	return err
}

func (l *Link) say(level slog.Level, text string) {
	if last, ok := l.logged[text]; !ok || time.Since(last) > remindEvery {
		l.logged[text] = time.Now()
		l.Logger.Log(context.Background(), level, text)
	}
}

func (l *Link) set(up bool, f *fault) {
	l.mu.Lock()
	l.up, l.fault = up, f
	l.mu.Unlock()
	l.changed.Fire()
}

// State reports whether the link is up, and otherwise why not. Before the first attempt there is no reason.
func (l *Link) State() (up bool, reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.fault == nil {
		return l.up, nil
	}
	return l.up, l.fault
}
