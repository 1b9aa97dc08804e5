package mqtt

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/resolve"
)

// Entities that are no longer wanted are found in two ways. The log remembers what was announced, which covers a new
// receiver name, the setting turned off and a broker that forgot. The broker's retained messages cover a new log,
// for vehicles too.
const (
	announcedKey = "mqtt.home_assistant"
	maxFound     = 50_000 // above any list's length; bounds what a stranger on the broker can make us hold
)

// inbox passes news from paho's goroutine, which must not wait for a publish.
type inbox struct {
	filled chan struct{}

	mu     sync.Mutex
	reborn bool     // Home Assistant has started
	found  []string // our discovery and vehicle topics that the broker retains
}

func (p *Publisher) receive(_ context.Context, m paho.Message) {
	p.inbox.mu.Lock()
	defer p.inbox.mu.Unlock()
	switch {
	case m.Topic() == p.layout.discovery+"/status":
		p.inbox.reborn = p.inbox.reborn || string(m.Payload()) == Online && !m.Retained()
	case m.Retained() && len(p.inbox.found) < maxFound:
		p.inbox.found = append(p.inbox.found, m.Topic())
	}
	select {
	case p.inbox.filled <- struct{}{}:
	default:
	}
}

func (r *retained) watchRetained(ctx context.Context) error {
	filters := []string{r.layout.vehicle("+")}
	if r.layout.discovery != "" {
		filters = append(filters, r.layout.discovery+"/status", r.layout.entityTopic("+", "+"))
	}
	err := r.conn.Subscribe(ctx, 0, filters...)
	if errors.Is(err, ErrSubscriptionRefused) { // events matter more, and the entities are retained anyway
		r.warnRefusal.Do(func() { r.options.Logger.Warn(r.link.Broker.explainLoss(err).text) })
		return nil
	}
	return err
}

// sendEntities announces what is new or changed, and withdraws the rest.
func (r *retained) sendEntities(ctx context.Context, names *resolve.Resolver) error {
	before := r.entities
	r.entities = r.layout.entities(names, r.options.Health.Report().Audio != "")
	topics := slices.Sorted(maps.Keys(r.entities))
	announced := r.options.Log.Value(announcedKey)
	messages := r.withdrawals(strings.Split(announced, "\n"))
	for _, topic := range topics {
		if !bytes.Equal(before[topic], r.entities[topic]) {
			messages = append(messages, message{topic, r.entities[topic], true})
		}
	}
	if err := r.conn.publish(ctx, messages...); err != nil {
		return err
	}
	if now := strings.Join(topics, "\n"); now != announced {
		r.options.Log.SetValue(announcedKey, now)
	}
	return nil
}

func (r *retained) withdrawals(topics []string) []message {
	var messages []message
	for _, topic := range topics {
		id, isVehicle := strings.CutPrefix(topic, r.layout.vehicle(""))
		// While the log cannot be read, a vehicle that is missing from the board may well be in it.
		_, wanted := r.vehicles[id]
		if wanted = wanted || isVehicle && r.options.Log.Fault() != nil; topic != "" && !wanted && r.entities[topic] == nil {
			messages = append(messages, deletion(topic))
		}
	}
	return messages
}

func (r *retained) answerInbox(ctx context.Context) error {
	r.inbox.mu.Lock()
	reborn, found := r.inbox.reborn, r.inbox.found
	r.inbox.reborn, r.inbox.found = false, nil
	r.inbox.mu.Unlock()
	if err := r.conn.publish(ctx, r.withdrawals(found)...); err != nil || !reborn {
		return err
	}
	r.entities = nil
	return r.sendEntities(ctx, r.options.Names.Current())
}
