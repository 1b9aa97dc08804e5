// Package mqtt publishes events and state to a broker. The log is its outbox:
// an event counts as sent only when the broker has answered for it.
package mqtt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"fmsd/config"
	"fmsd/internal/daemon/health"
	"fmsd/internal/station/board"
	"fmsd/internal/station/names"
	"fmsd/internal/store"
	"fmsd/internal/wake"
)

// The payloads of the status topic.
const (
	Online  = "online"
	Offline = "offline"
)

// farewellTimeout bounds how long a frozen broker can hold up a stop.
const farewellTimeout = 2 * time.Second

// Options are the parts that a Publisher works with.
type Options struct {
	Config   config.MQTT
	Receiver string
	Hub      bool // has no audio to tell Home Assistant of
	Log      *store.Log
	Board    *board.Board
	Names    *names.Book
	Health   *health.Monitor
	Logger   *slog.Logger
}

// A Publisher keeps a broker up to date.
type Publisher struct {
	options  Options
	layout   layout
	link     Link
	cursor   *store.Cursor
	inbox    inbox
	progress wake.Signal
	flushes  chan chan struct{} // each is closed once the retained state is current

	warnRefusal sync.Once
}

// New checks the settings and takes the publisher's place in the log. It does not connect.
func New(o Options) (*Publisher, error) {
	broker, err := NewBroker(o.Config)
	if err != nil {
		return nil, err
	}
	p := &Publisher{options: o, flushes: make(chan chan struct{}), inbox: inbox{filled: make(chan struct{}, 1)}}
	if p.layout, err = newLayout(o.Config, o.Receiver); err != nil {
		return nil, err
	}
	if p.cursor, err = o.Log.Follow("mqtt"); err != nil {
		return nil, err
	}
	p.link = Link{Broker: broker, Logger: o.Logger, LongestPause: 5 * time.Second, Session: Session{
		ClientID: ClientID(o.Config, o.Receiver), WillTopic: p.layout.status(), OnMessage: p.receive,
	}}
	return p, nil
}

// Run publishes until ctx ends, connecting whenever the broker is there, and then says "offline".
func (p *Publisher) Run(ctx context.Context) {
	p.link.Run(ctx, func(connected context.Context, conn *Conn) error {
		err := p.serve(connected, conn)
		if ctx.Err() == nil {
			return err
		}
		farewell, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
		defer cancel()
		return conn.publish(farewell, message{p.layout.status(), []byte(Offline), true})
	})
}

// serve returns why the connection ended.
func (p *Publisher) serve(ctx context.Context, conn *Conn) error {
	// The broker may have lost its retained messages, so each connection starts from nothing.
	state := &retained{Publisher: p, conn: conn}
	if err := state.greet(ctx); err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	var both sync.WaitGroup
	both.Go(func() { end(state.keep(ctx)) })
	both.Go(func() { end(p.sendEvents(ctx, conn)) })
	both.Wait()
	return context.Cause(ctx)
}

// Drain waits until the broker has every event and the present state. It needs Run to be running.
// It gives up at once on a refused login, which waiting would not cure.
func (p *Publisher) Drain(ctx context.Context) error {
	_ = p.options.Log.Sync(ctx) // a failing disk is the log's to report: the events come from memory then
	flushed := make(chan struct{})
	for {
		progress, changed := p.progress.C(), p.link.changed.C()
		_, reason := p.link.State()
		if f, ok := errors.AsType[*fault](reason); ok && f.refusal || ctx.Err() != nil {
			return fmt.Errorf("not all was published (%d events pending): %w", p.cursor.Backlog(),
				cmp.Or[error](reason, p.link.Broker.explainLoss(errNoAnswer)))
		}
		var flush chan<- chan struct{}
		if p.cursor.Backlog() == 0 {
			flush = p.flushes
		}
		select {
		case flush <- flushed:
			select {
			case <-flushed:
				return nil
			case <-changed:
			case <-ctx.Done():
			}
			flushed = make(chan struct{})
		case <-progress:
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// Status reports the connection's condition.
func (p *Publisher) Status() []health.Output {
	up, reason := p.link.State()
	output := health.Output{Name: "mqtt", OK: up, Backlog: p.cursor.Backlog()}
	if reason != nil {
		output.Error = strings.TrimPrefix(reason.Error(), "MQTT ")
	}
	return []health.Output{output}
}
