package broker

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"syscall"
	"time"

	"fmsd/internal/health"
	"fmsd/internal/journal"
	"fmsd/internal/remote"
	"fmsd/internal/wake"
)

const (
	// retryAfterLoss is short enough to find the port closed while a broker restarts.
	retryAfterLoss = 10 * time.Millisecond
	firstRetry     = 250 * time.Millisecond
	// longestLoginPause spares a broker that refuses the login, and which may ban those who keep trying.
	longestLoginPause = time.Minute
	// A connection that lasted this long counts as having worked, and its loss is news.
	steadyAfter = 30 * time.Second
	// After this many short connections in a row, the likely cause is named.
	flapsToReport = 5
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
	fault   *remote.Failure

	quiet journal.Quiet // what was said since the link last worked
}

// A Break is the time between two connections, or before the first.
type Break struct {
	// Connected and Lost are when the previous connection began and ended. They are zero if there was none.
	Connected, Lost time.Time
	// Failed says that an attempt to connect failed, and PortClosed that one found nothing listening.
	Failed, PortClosed bool
}

// Run calls serve for each connection until ctx ends. The context that serve gets also ends with its connection.
// If serve returns nil after ctx has ended, the connection is closed without a will.
func (l *Link) Run(ctx context.Context, serve func(context.Context, *Conn) error) {
	var past Break
	for retry, flaps := firstRetry, 0; ; {
		var f *remote.Failure
		if conn, err := l.Broker.dial(ctx, l.Session); err != nil {
			f, flaps = l.Broker.explainDial(err), 0
			past.Failed, past.PortClosed = true, past.PortClosed || errors.Is(err, syscall.ECONNREFUSED)
		} else {
			conn.Before, past = past, Break{Connected: time.Now()}
			l.set(true, nil)
			l.quiet.Say(l.Logger, slog.LevelInfo, "connected to MQTT broker "+l.Broker.String())
			f = l.Broker.ExplainLoss(serveConn(ctx, conn, serve))
			past.Lost, flaps = time.Now(), flaps+1
			switch {
			case time.Since(past.Connected) > steadyAfter:
				retry, flaps = firstRetry, 0
				l.quiet.Forget()
			case flaps == 1:
				l.quiet.Forget("connected to MQTT broker " + l.Broker.String())
			case flaps >= flapsToReport && !isRefusal(f):
				f = l.Broker.Fault(remote.Unreachable, "it keeps closing the connection; if another client is also called %q, "+
					"give each its own receiver name, and otherwise check the broker's access list", l.Session.ClientID)
			}
		}
		if ctx.Err() != nil {
			l.set(false, nil)
			return
		}
		l.quiet.Say(l.Logger, slog.LevelWarn, f.Text)
		l.set(false, f)

		longest := l.LongestPause
		if f.Cause == remote.Login {
			longest = longestLoginPause
		}
		pause := min(retry, longest)
		if !past.Failed && flaps <= 1 {
			pause = retryAfterLoss
		} else {
			retry = 2 * pause
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

func serveConn(ctx context.Context, conn *Conn, serve func(context.Context, *Conn) error) error {
	served, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(conn.ctx, func() { cancel(context.Cause(conn.ctx)) })()
	err := serve(served, conn)
	if err == nil && ctx.Err() != nil {
		conn.Close()
	} else {
		conn.Abort()
	}
	return err
}

func (l *Link) set(up bool, f *remote.Failure) {
	l.mu.Lock()
	l.up, l.fault = up, f
	l.mu.Unlock()
	l.changed.Fire()
}

// Describe adds whether the link is up, and otherwise why not. Before the first attempt there is no reason.
func (l *Link) Describe(status health.Output) health.Output {
	l.mu.Lock()
	defer l.mu.Unlock()
	status.OK = status.OK && l.up
	if l.fault != nil {
		status.Error, status.Cause = strings.TrimPrefix(l.fault.Error(), "MQTT "), l.fault.Cause
	}
	return status
}

// AwaitRefusal returns when the broker has refused the login, or ctx ends.
func (l *Link) AwaitRefusal(ctx context.Context) {
	for ctx.Err() == nil {
		changed := l.changed.C()
		l.mu.Lock()
		refused := isRefusal(l.fault)
		l.mu.Unlock()
		if refused {
			return
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}
