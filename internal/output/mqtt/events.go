package mqtt

import (
	"context"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/output"
)

// deliver waits for a connection, and returns how many events the broker answered for.
// A connection that fails is no error here: the link reports it, and makes the next.
func (p *Publisher) deliver(ctx context.Context, events []event.Event) (accepted int, _ error) {
	var conn *Conn
	select {
	case conn = <-p.ready:
	case <-ctx.Done():
		return 0, nil
	}
	began, f := time.Now(), flight{conn: conn}
	var ends []int // for each event, the count of messages up to its last
	var err error
	for _, e := range events {
		for _, m := range p.messages(e) {
			if err == nil {
				err = f.send(ctx, m)
			}
		}
		if err != nil {
			break
		}
		ends = append(ends, len(f.tokens))
	}
	if err == nil {
		err = f.settle(ctx, 0)
	}
	p.sent <- err
	for accepted < len(ends) && ends[accepted] <= f.confirmed {
		accepted++
	}
	// A broker answers faster than its subscribers read, and drops what it cannot queue for them.
	if rate := p.options.Config.BacklogRate; rate > 0 && accepted > 1 {
		output.Sleep(ctx, time.Duration(accepted)*time.Second/time.Duration(rate)-time.Since(began))
	}
	return accepted, nil
}

// lend lets deliver use the connection until that fails or ctx ends.
func (p *Publisher) lend(ctx context.Context, conn *Conn) (err error) {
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

func (p *Publisher) messages(e event.Event) []message {
	e.Late = e.IsLate()
	messages := p.layout.eventMessages(e)
	if p.layout.discovery != "" && e.IsLoop() && e.IsKnown() && !e.Late && !e.Test {
		messages = append(messages, p.layout.loopTrigger(e))
	}
	return messages
}
