package mqtt

import (
	"context"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/event"
	"fmsd/internal/output"
)

// An audience is the readers of one topic. Each has a place of its own in the log, so what waits for it is on disk.
type audience int

const (
	subscribers audience = iota // of the event topic, who get every event at once
	returning                   // the same, who get an alarm again once they are back at a restarted broker, and know it by its uid
	flows                       // of BOSWatch's topic, who would take a second delivery for a second alarm, and so wait
	assistant                   // Home Assistant, which would too, but says when it is back
	audiences
)

const confirmedPoll = 200 * time.Millisecond

var places = [audiences]string{"mqtt", "mqtt returning", "mqtt boswatch", "mqtt home_assistant"}

// follow takes the audiences' places in the log.
func (p *Publisher) follow() error {
	isOn := [audiences]bool{true, p.options.Config.SubscriberWait.Duration > 0, p.layout.boswatch != "", p.layout.discovery != ""}
	for to := range audiences {
		if !isOn[to] {
			continue
		}
		cursor, err := p.options.Log.FollowBeside(places[to], places[subscribers])
		if err != nil {
			return err
		}
		f := &output.Follower{Name: "mqtt", Cursor: cursor, Logger: p.options.Logger, JoinTexts: to == flows || to == assistant}
		f.Deliver = func(ctx context.Context, events []event.Event) (int, error) { return p.deliver(ctx, events, to), nil }
		if to != subscribers {
			f.Wants = func(e event.Event) bool { return p.layout.wants(markLate(e), to) }
			f.Hold = func(e event.Event) time.Duration { return p.hold(e, to) }
		}
		p.followers[to] = f
	}
	p.readers.wait, p.readers.cursor, p.readers.changed = p.options.Config.SubscriberWait.Duration, p.followers[subscribers].Cursor, p.reconsider
	p.readers.restore()
	return nil
}

func (p *Publisher) reconsider() {
	for _, f := range p.followers {
		if f != nil {
			f.Reconsider()
		}
	}
}

func markLate(e event.Event) event.Event {
	e.Late = e.IsLate()
	return e
}

// deliver waits for a connection, and returns how many events are done with.
// A connection that fails is no error here: the link reports it, and makes the next.
func (p *Publisher) deliver(ctx context.Context, events []event.Event, to audience) (done int) {
	var conn *broker.Conn
	select {
	case conn = <-p.ready:
	case <-ctx.Done():
		return 0
	}
	if to == assistant {
		events = events[:1] // each may have to stay
	}
	began := time.Now()
	done, err := p.publish(ctx, conn, events, to)
	p.sent <- err
	if to == assistant && done == 1 && p.readers.keepsTrigger(events[0]) {
		return 0
	}
	// A broker answers faster than its subscribers read, and drops what it cannot queue for them.
	if rate := p.options.Config.BacklogRate; rate > 0 && done > 1 {
		output.Sleep(ctx, time.Duration(done)*time.Second/time.Duration(rate)-time.Since(began))
	}
	if to == subscribers {
		p.published.Add(int64(done))
	}
	return done
}

// publish returns how many events the broker has answered for, or needed no message.
func (p *Publisher) publish(ctx context.Context, conn *broker.Conn, events []event.Event, to audience) (done int, err error) {
	flight := broker.Flight{Conn: conn}
	var ends []int // for each event, the count of messages up to its own
	for _, e := range events {
		if p.hold(e, to) > 0 { // the connection is another than the follower knew of
			break
		}
		if e := markLate(e); p.layout.wants(e, to) && p.readers.need(e, to) {
			err = flight.Send(ctx, p.layout.message(e, to, p.options.Names.Current()))
		}
		if err != nil {
			break
		}
		ends = append(ends, flight.Sent())
	}
	if err == nil {
		err = flight.Settle(ctx, 0)
	}
	for done < len(ends) && ends[done] <= flight.Confirmed {
		done++
	}
	return done, err
}

// hold returns how much longer an event must wait for an audience.
func (p *Publisher) hold(e event.Event, to audience) time.Duration {
	wait := p.readers.hold(e, to)
	// Whether an alarm has to go again is open until it has gone once: the broker may be just going down.
	if to == returning && !p.followers[subscribers].Cursor.HasConfirmed(e.Seq) {
		return max(wait, confirmedPoll)
	}
	return wait
}

// lend lets deliver use the connection until that fails or ctx ends.
func (p *Publisher) lend(ctx context.Context, conn *broker.Conn) (err error) {
	p.readers.setConnected(true)
	defer p.readers.setConnected(false)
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
