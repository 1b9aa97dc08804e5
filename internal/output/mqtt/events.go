package mqtt

import (
	"context"
	"time"

	"fmsd/internal/event"
)

const batchSize = 200

// sendEvents publishes the log in order until the connection or ctx ends.
func (p *Publisher) sendEvents(ctx context.Context, conn *Conn) error {
	p.cursor.Rewind()
	for {
		events, err := p.cursor.Next(ctx, batchSize)
		began, pause := time.Now(), time.Duration(0)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err != nil: // the log reports its own faults, and they are no reason to go offline
			pause = time.Second
		default:
			if err := p.sendBatch(ctx, conn, events); err != nil {
				return err
			}
			// A broker answers faster than its subscribers read, and drops what it cannot queue for them.
			if rate := p.options.Config.BacklogRate; rate > 0 && len(events) == batchSize {
				pause = batchSize*time.Second/time.Duration(rate) - time.Since(began)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// sendBatch moves the cursor past the events that the broker answered for, even if it then fails.
func (p *Publisher) sendBatch(ctx context.Context, conn *Conn, events []event.Event) error {
	f := flight{conn: conn}
	var ends []int // for each event, the count of messages up to its last
	defer func() {
		for i := len(ends) - 1; i >= 0; i-- {
			if ends[i] <= f.confirmed {
				p.cursor.Done(events[i].Seq)
				break
			}
		}
		p.progress.Fire()
	}()
	for _, e := range events {
		for _, m := range p.messages(e) {
			if err := f.send(ctx, m); err != nil {
				return err
			}
		}
		ends = append(ends, len(f.tokens))
	}
	return f.settle(ctx, 0)
}

func (p *Publisher) messages(e event.Event) []message {
	if e.Repeat {
		return nil
	}
	e.Late = e.IsLate()
	messages := p.layout.eventMessages(e)
	if p.layout.discovery != "" && e.Kind == event.ZVEI && !e.Late && !e.Test {
		messages = append(messages, p.layout.loopTrigger(e))
	}
	return messages
}
