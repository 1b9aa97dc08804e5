package hub

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/internal/event"
	"fmsd/internal/output/mqtt"
)

const (
	// batchSize is how many messages may share one write to the disk.
	batchSize = 256
	// An incomplete text waits this long for another receiver's whole one, since outputs send an event only once.
	holdIncomplete = 2 * time.Second
)

// A heldCopy is acknowledged only when it is stored, which is out of turn. Brokers allow that.
type heldCopy struct {
	message paho.Message
	event   event.Event
	until   time.Time
}

// read handles messages in batches, and acknowledges each batch once it is stored.
func (h *Hub) read(ctx context.Context) {
	var held []heldCopy
	// A batch that was begun is finished, or a copy would be merged without a look at the log.
	whole := context.WithoutCancel(ctx)
	for ctx.Err() == nil {
		var handled []paho.Message
		for _, m := range h.nextBatch(ctx, held) {
			e, ok := h.take(m)
			if ok && e.Incomplete && e.Age() < event.LateAfter && len(held) < batchSize {
				held = append(held, heldCopy{m, e, time.Now().Add(holdIncomplete)})
				continue
			}
			if ok {
				h.merge(whole, e)
			}
			handled = append(handled, m)
		}
		for ; len(held) > 0 && (time.Until(held[0].until) <= 0 || ctx.Err() != nil); held = held[1:] {
			h.merge(whole, held[0].event)
			handled = append(handled, held[0].message)
		}
		if h.merger.settle(ctx) == nil {
			for _, m := range handled {
				m.Ack()
			}
		}
	}
}

// nextBatch returns what has arrived. It waits for one message, or until a held copy is due.
func (h *Hub) nextBatch(ctx context.Context, held []heldCopy) (batch []paho.Message) {
	var due <-chan time.Time
	if len(held) > 0 {
		due = time.After(time.Until(held[0].until))
	}
	select {
	case m := <-h.inbox:
		batch = append(batch, m)
	case <-due:
	case <-ctx.Done():
		return nil
	}
	for len(batch) < batchSize && len(h.inbox) > 0 {
		batch = append(batch, <-h.inbox)
	}
	return batch
}

func (h *Hub) merge(ctx context.Context, e event.Event) {
	outcome := h.merger.add(ctx, e)
	h.metrics.copies.WithLabelValues(outcome).Inc()
	if outcome != duplicate {
		_ = h.roster.update(e.Receiver, func(rx *receiver) { rx.hear(e, e.SNRdB) }) // a full roster costs no event
	}
}

// take returns the event that a message holds, if any. It notes other messages, and counts those that are dropped.
func (h *Hub) take(m paho.Message) (e event.Event, ok bool) {
	rest, ours := strings.CutPrefix(m.Topic(), h.prefix+"/")
	name, leaf, _ := strings.Cut(rest, "/")
	kindAndID, isEvent := strings.CutPrefix(leaf, "event/")
	var err error
	switch listed := h.options.Config.Receivers; {
	case name == h.options.Config.Name:
		return e, false
	case !ours || !isName(name, maxReceiverRunes):
		err = &rejection{invalid, "its topic names no receiver"}
	case len(listed) > 0 && !slices.Contains(listed, name):
		err = &rejection{unlisted, "its receiver is not in hub.receivers"}
	case isEvent:
		e, err = h.takeEvent(name, kindAndID, m.Payload())
	case leaf == "status":
		err = h.takeStatus(name, string(m.Payload()))
	case leaf == "health":
		err = h.takeHealth(name, m.Payload())
	default:
		err = &rejection{invalid, "fmsd has no such topic"}
	}
	if r, dropped := errors.AsType[*rejection](err); dropped {
		h.dropped.Add(1)
		h.metrics.dropped.WithLabelValues(r.reason).Inc()
		if h.quiet.Due(r.reason, time.Now()) {
			h.options.Logger.Warn("dropped a message: "+r.detail+"; /metrics counts any further ones", "topic", cut(m.Topic(), maxLabelRunes))
		}
	}
	return e, isEvent && err == nil
}

func (h *Hub) takeEvent(name, kindAndID string, payload []byte) (event.Event, error) {
	e, err := parseEvent(name, kindAndID, payload)
	if err != nil {
		return e, err
	}
	clockFault := place(&e, h.options.Config.ClockTolerance.Duration, time.Since(h.connectedAt))
	_ = h.roster.update(name, func(rx *receiver) { rx.shown, rx.clockFault = true, clockFault })
	e.HeardBy = []event.Hearing{hearing(e)}
	h.options.Names.Rule().Name(&e)
	return e, nil
}

func (h *Hub) takeStatus(name, status string) error {
	switch {
	case status == "" && len(h.options.Config.Receivers) == 0: // someone has deleted the retained message
		h.roster.forget(name)
		return nil
	case !oneOf(status, mqtt.Online, mqtt.Offline, ""):
		return &rejection{invalid, "a status is online or offline"}
	}
	return h.roster.update(name, func(rx *receiver) { rx.shown, rx.online = true, status == mqtt.Online })
}

func (h *Hub) takeHealth(name string, payload []byte) error {
	if len(payload) == 0 {
		return nil
	}
	report, err := parseHealth(payload)
	if errors.Is(err, errFromHub) {
		return h.roster.update(name, func(rx *receiver) { rx.isHub = true })
	}
	if err != nil {
		return err
	}
	return h.roster.update(name, func(rx *receiver) { rx.report, rx.isHub = report, false })
}
