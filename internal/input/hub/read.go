package hub

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/internal/broker"
	"fmsd/internal/event"
)

const (
	// batchSize is how many messages may share one write to the disk.
	batchSize = 256
	// An incomplete text waits this long for another receiver's whole one, so that people get one message and not two.
	holdIncomplete = 2 * time.Second
	// After this long without a message, the broker has sent what it had queued for us.
	queueLull = time.Second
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
		waiting := time.Now()
		batch := h.nextBatch(ctx, held)
		h.queued = h.queued && time.Since(waiting) < queueLull
		h.merger.catchUp(whole)
		for _, m := range batch {
			e, ok := h.take(m)
			canWaitForBetterCopy := e.Incomplete && e.Type != event.Alarm && e.Age() < event.LateAfter
			if ok && canWaitForBetterCopy && len(held) < batchSize {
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
		err = h.takeHealth(name, m.Payload(), !m.Retained())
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
	_ = h.roster.update(name, func(rx *receiver) { rx.audit.arrived = time.Now() })
	e, err := parseEvent(name, kindAndID, payload)
	if err != nil {
		return e, err
	}
	heard, theirs := hearing(e), e.Time
	clockFault := h.place(&e)
	if !e.Time.Equal(theirs.Truncate(time.Millisecond)) {
		heard.Time = theirs
	}
	e.HeardBy = []event.Hearing{heard}
	_ = h.roster.update(name, func(rx *receiver) { rx.shown, rx.contact, rx.clockFault = true, true, clockFault })
	h.options.Names.Rule().Name(&e)
	return e, nil
}

// place puts a receiver's event on the hub's clocks, and returns what is wrong with the receiver's.
func (h *Hub) place(e *event.Event) (clockFault string) {
	stamp, tolerance := e.Sent, h.options.Config.ClockTolerance.Duration
	e.Sent = nil
	if isSound(stamp) {
		if delay, known := h.clocks.delay(e.Receiver, *stamp, !h.queued); known {
			skew := h.clocks.skew(*stamp, delay)
			placeByAge(e, *stamp, delay, skew, tolerance)
			return judge(skew, tolerance)
		}
	}
	return placeByDate(e, tolerance, time.Since(h.connectedAt))
}

func (h *Hub) takeStatus(name, status string) error {
	switch {
	case status == "" && len(h.options.Config.Receivers) == 0: // someone has deleted the retained message
		h.roster.forget(name)
		return nil
	case !oneOf(status, broker.Online, broker.Offline, ""):
		return &rejection{invalid, "a status is online or offline"}
	}
	return h.roster.update(name, func(rx *receiver) { rx.shown, rx.contact, rx.online = true, true, status == broker.Online })
}

func (h *Hub) takeHealth(name string, payload []byte, live bool) error {
	if len(payload) == 0 {
		return nil
	}
	report, trailer, err := parseHealth(payload)
	if errors.Is(err, errFromHub) {
		return h.roster.update(name, func(rx *receiver) { rx.isHub = true })
	}
	if err != nil {
		return err
	}
	keep := func(rx *receiver) { rx.report, rx.isHub = report, false }
	if !live || !isSound(trailer.Sent) {
		return h.roster.update(name, keep)
	}
	// The broker queues no health for us, and it comes twice a minute: so it keeps the clocks known on a quiet channel.
	delay, known := h.clocks.delay(name, *trailer.Sent, true)
	if !known {
		return h.roster.update(name, keep)
	}
	skew := h.clocks.skew(*trailer.Sent, delay)
	clockFault := judge(skew, h.options.Config.ClockTolerance.Duration)
	if clockFault != "" && !report.LastTelegram.IsZero() {
		report.LastTelegram = report.LastTelegram.Add(skew)
	}
	if delay > event.LateAfter {
		clockFault = pathSlow
	}
	return h.roster.update(name, func(rx *receiver) {
		keep(rx)
		rx.clockFault = clockFault
		rx.audit.report(trailer.Published, h.connectedAt, time.Now())
	})
}
