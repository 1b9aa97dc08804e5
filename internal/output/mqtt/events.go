package mqtt

import (
	"context"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/event"
	"fmsd/internal/output"
)

// deliver waits for a connection, and returns how many events the broker answered for.
// A connection that fails is no error here: the link reports it, and makes the next.
func (p *Publisher) deliver(ctx context.Context, events []event.Event) (accepted int, _ error) {
	var conn *broker.Conn
	select {
	case conn = <-p.ready:
	case <-ctx.Done():
		return 0, nil
	}
	began, f := time.Now(), broker.Flight{Conn: conn}
	var ends []int // for each event, the count of messages up to its last
	var err error
	for _, e := range events {
		for _, m := range p.messages(e) {
			if err == nil {
				err = f.Send(ctx, m)
			}
		}
		if err != nil {
			break
		}
		ends = append(ends, f.Sent())
	}
	if err == nil {
		err = f.Settle(ctx, 0)
	}
	p.sent <- err
	defer func() { p.published.Add(int64(accepted)) }()
	for accepted < len(ends) && ends[accepted] <= f.Confirmed {
		accepted++
	}
	// A broker answers faster than its subscribers read, and drops what it cannot queue for them.
	if rate := p.options.Config.BacklogRate; rate > 0 && accepted > 1 {
		output.Sleep(ctx, time.Duration(accepted)*time.Second/time.Duration(rate)-time.Since(began))
	}
	return accepted, nil
}

// lend lets deliver use the connection until that fails or ctx ends.
func (p *Publisher) lend(ctx context.Context, conn *broker.Conn) (err error) {
	for err == nil {
		select {
		case p.ready <- conn:
			err = <-p.sent
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
	}
	return err
}

// messages returns what goes out for an event now.
func (p *Publisher) messages(e event.Event) (messages []broker.Message) {
	e.Late = e.IsLate()
	for _, to := range []audience{subscribers, flows, assistant} {
		if p.layout.wants(e, to) && !p.latecomers.join(e, to) && p.latecomers.admit(e, to) {
			messages = append(messages, p.layout.message(e, to))
		}
	}
	return messages
}

// catchUp sends what was held for latecomers when it is due, until the connection fails or ctx ends.
func (p *Publisher) catchUp(ctx context.Context, conn *broker.Conn) error {
	for {
		changed := p.latecomers.changed.C()
		due, next := p.latecomers.due(false)
		if err := p.runErrands(ctx, conn, due); err != nil {
			return err
		}
		select {
		case <-changed:
		case <-next:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (p *Publisher) runErrands(ctx context.Context, conn *broker.Conn, errands []*errand) error {
	var messages []broker.Message
	for _, job := range errands {
		e := job.Event
		if e.Late = e.IsLate(); p.layout.wants(e, job.to) {
			messages = append(messages, p.layout.message(e, job.to))
		}
	}
	err := conn.Publish(ctx, messages...)
	if err == nil && len(errands) > 0 {
		p.latecomers.done(errands)
	}
	return err
}
