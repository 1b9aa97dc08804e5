package mqtt

import (
	"context"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/station/board"
	"fmsd/resolve"
)

const (
	// healthEvery refreshes levels and counts. A change of state, or the end of a backlog, does not wait for it.
	healthEvery = 30 * time.Second
	// A pause keeps a burst of events from having the whole board compared for each of them.
	leastCalm      = 20 * time.Millisecond
	calmPerVehicle = 250 * time.Microsecond
	mostCalm       = 500 * time.Millisecond
)

// vehicleState is the payload of vehicle/<id>.
type vehicleState struct {
	ID           string `json:"id"`
	Name         string `json:"name"`
	VehicleType  string `json:"vehicle_type,omitempty"`
	Status       string `json:"status,omitempty"`
	StatusText   string `json:"status_text,omitempty"`
	Since        string `json:"since,omitempty"`
	Acknowledged bool   `json:"acknowledged"`
	Call         string `json:"call,omitempty"`
	Missed       bool   `json:"missed,omitempty"`
	Test         bool   `json:"test,omitempty"`
}

// retained keeps the retained topics current for as long as one connection lasts.
type retained struct {
	*Publisher
	conn *broker.Conn

	vehicles map[string]vehicleState // as the broker has them
	entities map[string][]byte       // Home Assistant's, by topic
	names    *resolve.Resolver       // that they were made from
	spared   []string                // retained topics that would be withdrawn but for a fault

	healthSent  time.Time
	backlogSent int64

	// Each is taken before its state is read, so that no change is missed.
	boardChanged, namesChanged, healthChanged <-chan struct{}
}

// greet says "online" last, so that whoever waits for it finds no stale state.
func (r *retained) greet(ctx context.Context) error {
	if err := r.sendNames(ctx); err != nil {
		return err
	}
	if err := r.sendHealth(ctx); err != nil {
		return err
	}
	return r.conn.Publish(ctx, broker.Message{Topic: r.layout.status(), Payload: []byte(broker.Online), Retained: true})
}

func (r *retained) keep(ctx context.Context) (err error) {
	looked := time.Now()
	var calmUntil time.Time
	for err == nil {
		look := r.healthSent.Add(healthEvery)
		if r.backlogSent > 0 {
			look = looked.Add(time.Second)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-r.boardChanged:
			time.Sleep(time.Until(calmUntil)) // before the next change, not after this one, which would cost a wake-up
			err = r.sendVehicles(ctx)
			calmUntil = time.Now().Add(min(leastCalm+time.Duration(len(r.vehicles))*calmPerVehicle, mostCalm))
		case <-r.namesChanged:
			if err = r.sendNames(ctx); err == nil {
				err = r.answerInbox(ctx)
			}
		case <-r.healthChanged:
			err = r.sendHealth(ctx)
		case looked = <-time.After(time.Until(look)):
			if time.Since(r.healthSent) >= healthEvery || r.backlogSent > 0 && r.options.Health.Report().Backlog == 0 {
				err = r.sendHealth(ctx)
			}
		case <-r.inbox.filled:
			err = r.answerInbox(ctx)
		case flushed := <-r.flushes:
			err = r.flush(ctx)
			flushed <- err == nil
		}
	}
	return err
}

func (r *retained) flush(ctx context.Context) error {
	if err := r.sendVehicles(ctx); err != nil {
		return err
	}
	if err := r.sendIncidents(ctx, r.conn); err != nil {
		return err
	}
	// After this round trip, the retained messages that a subscription brings have had their chance to arrive.
	if err := r.sendHealth(ctx); err != nil {
		return err
	}
	return r.answerInbox(ctx)
}

func (r *retained) sendHealth(ctx context.Context) error {
	r.healthChanged = r.options.Health.Changed()
	report := r.options.Health.Report()
	r.healthSent, r.backlogSent = time.Now(), report.Backlog
	return r.conn.Publish(ctx, broker.Message{Topic: r.layout.health(), Payload: encode(struct {
		health.Report
		broker.Trailer
	}{report, broker.Trailer{Sent: event.StampNow(0), Published: r.published.Load()}}), Retained: true})
}

// sendNames sends all that depends on the lists.
func (r *retained) sendNames(ctx context.Context) error {
	r.namesChanged = r.options.Names.Changed()
	if err := r.sendEntities(ctx, r.options.Names.Current()); err != nil {
		return err
	}
	return r.sendVehicles(ctx)
}

func (r *retained) sendVehicles(ctx context.Context) error {
	r.boardChanged = r.options.Board.Changed()
	now := make(map[string]vehicleState, len(r.vehicles))
	var messages []broker.Message
	for _, v := range r.options.Board.Vehicles() {
		state := stateOf(v)
		now[v.ID] = state
		if state != r.vehicles[v.ID] {
			messages = append(messages, broker.Message{Topic: r.layout.vehicle(v.ID), Payload: encode(state), Retained: true})
		}
	}
	for id := range r.vehicles {
		if _, ok := now[id]; !ok {
			messages = append(messages, deletion(r.layout.vehicle(id)))
		}
	}
	r.vehicles = now
	return r.conn.Publish(ctx, messages...)
}

func stateOf(v board.Vehicle) vehicleState {
	state := vehicleState{
		ID: v.ID, Name: v.Name.Name, VehicleType: v.VehicleType,
		Status: v.Status, StatusText: v.StatusText, Acknowledged: v.Acknowledged, Call: v.Call, Missed: v.Missed, Test: v.Test,
	}
	if v.Status != "" {
		state.Since = v.Since.Format(event.TimeLayout)
	}
	return state
}

func deletion(topic string) broker.Message {
	return broker.Message{Topic: topic, Payload: []byte{}, Retained: true}
}
