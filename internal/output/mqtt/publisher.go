// Package mqtt publishes events and state to a broker. The log is its outbox:
// an event counts as sent only when the broker has answered for it.
package mqtt

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/broker"
	"fmsd/internal/health"
	"fmsd/internal/journal"
	"fmsd/internal/output"
	"fmsd/internal/station"
)

// farewellTimeout bounds how long a frozen broker can hold up a stop.
const farewellTimeout = 2 * time.Second

// Options are the parts that a Publisher works with.
type Options struct {
	Config   config.MQTT
	Receiver string
	*station.Station
	Health *health.Monitor
	Logger *slog.Logger
}

// A Publisher keeps a broker up to date.
type Publisher struct {
	options   Options
	layout    layout
	link      broker.Link
	followers [audiences]*output.Follower // nil for an audience that is switched off
	ready     chan *broker.Conn           // lends the connection for one delivery
	sent      chan error                  // gives it back
	inbox     inbox
	flushes   chan chan bool // each is told whether the retained state is current now

	readers   readers
	told      told
	published atomic.Int64         // events that the broker has answered for
	shunned   map[string]time.Time // filters that are left out until then
	quiet     journal.Quiet
}

// New checks the settings and takes the publisher's place in the log. It does not connect.
func New(o Options) (*Publisher, error) {
	b, l, err := prepare(o.Config, o.Receiver)
	if err != nil {
		return nil, err
	}
	p := &Publisher{
		options: o, layout: l, ready: make(chan *broker.Conn), sent: make(chan error), flushes: make(chan chan bool),
		inbox: inbox{filled: make(chan struct{}, 1)}, shunned: map[string]time.Time{},
	}
	if err := p.follow(); err != nil {
		return nil, err
	}
	p.link = broker.Link{Broker: b, Logger: o.Logger, LongestPause: 2 * time.Second, Session: broker.Session{
		ClientID: broker.ClientID(o.Config, o.Receiver), WillTopic: p.layout.status(), OnMessage: p.receive,
	}}
	p.recallIncidents()
	return p, nil
}

// Run publishes until ctx ends, connecting whenever the broker is there, and then says "offline".
func (p *Publisher) Run(ctx context.Context) {
	var following sync.WaitGroup
	defer following.Wait()
	for _, f := range p.followers {
		if f != nil {
			following.Go(func() { f.Run(ctx) })
		}
	}
	var subscribed chan struct{}
	provoked := false // the broker hung up on a subscription, so that was no restart
	p.link.Run(ctx, func(connected context.Context, conn *broker.Conn) error {
		if subscribed != nil {
			<-subscribed // it ends with its connection
		}
		if provoked && conn.Before.Failed { // it merely went down at that moment
			clear(p.shunned)
		}
		mayHaveRestarted := conn.Before.Failed || !conn.Before.Lost.IsZero() && !provoked
		if mayHaveRestarted {
			p.readers.reconnected(conn.Before)
		}
		subscribed = make(chan struct{})
		go func() {
			defer close(subscribed)
			provoked = p.subscribe(conn, mayHaveRestarted)
		}()
		select {
		case <-subscribed:
		case <-time.After(subscribePatience):
		}
		err := p.serve(connected, conn)
		if ctx.Err() == nil {
			return err
		}
		farewell, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
		defer cancel()
		return conn.Publish(farewell, broker.Message{Topic: p.layout.status(), Payload: []byte(broker.Offline), Retained: true})
	})
}

// serve returns why the connection ended.
func (p *Publisher) serve(ctx context.Context, conn *broker.Conn) error {
	// The broker may have lost its retained messages, so each connection starts from nothing.
	state := &retained{Publisher: p, conn: conn}
	if err := state.greet(ctx); err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	var parts sync.WaitGroup
	parts.Go(func() { end(state.keep(ctx)) })
	parts.Go(func() { end(p.lend(ctx, conn)) })
	parts.Go(func() { end(p.keepIncidents(ctx, conn)) })
	parts.Wait()
	return context.Cause(ctx)
}

// Drain waits until the broker has every event and the present state. It needs Run to be running.
// It gives up at once on a refused login, which waiting would not cure.
func (p *Publisher) Drain(ctx context.Context) {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	go func() {
		p.link.AwaitRefusal(ctx)
		giveUp()
	}()
	p.readers.stopWaiting()
	for _, to := range []audience{subscribers, flows, assistant} {
		if f := p.followers[to]; f != nil {
			f.Drain(ctx)
		}
	}
	for flushed := make(chan bool, 1); ; {
		select {
		case p.flushes <- flushed:
			select {
			case ok := <-flushed:
				if ok {
					return
				}
			case <-ctx.Done():
				return
			}
		case <-ctx.Done():
			return
		}
	}
}

// Status reports the connection's condition.
func (p *Publisher) Status() health.Output { return p.link.Describe(p.followers[subscribers].Status()) }
