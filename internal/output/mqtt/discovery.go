package mqtt

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"

	"fmsd/internal/broker"
	"fmsd/internal/naming/list"
	"fmsd/resolve"
)

// Entities that are no longer wanted are found in two ways. The log remembers what was announced, which covers a new
// receiver name, the setting turned off and a broker that forgot. The broker's retained messages cover a new log,
// for vehicles too.
const announcedKey = "mqtt.home_assistant"

// sendEntities announces what is new or changed, and withdraws the rest.
func (r *retained) sendEntities(ctx context.Context, names *resolve.Resolver) error {
	before := r.entities
	r.names = names
	r.entities = r.layout.entities(names, r.options.Health.Report().Audio != "")
	topics := slices.Sorted(maps.Keys(r.entities))
	announced := strings.FieldsFunc(r.options.Log.Value(announcedKey), func(c rune) bool { return c == '\n' })
	messages, spared := r.withdrawals(announced)
	for _, topic := range topics {
		if !bytes.Equal(before[topic], r.entities[topic]) {
			messages = append(messages, broker.Message{Topic: topic, Payload: r.entities[topic], Retained: true})
		}
	}
	if err := r.conn.Publish(ctx, messages...); err != nil {
		return err
	}
	r.options.Log.SetValue(announcedKey, strings.Join(append(topics, spared...), "\n"))
	return nil
}

// withdrawals sorts out the topics that are no longer wanted. A fault takes nothing away: what is missing from a list
// or a log that cannot be read in full may well be in it, and is spared until that is mended.
func (r *retained) withdrawals(topics []string) (messages []broker.Message, spared []string) {
	listsFaulty := r.options.Names.Fault() != nil || r.names != r.options.Names.Current()
	rowsLost := slices.ContainsFunc(r.names.Faults(), func(f resolve.Fault) bool { return f.Lost || f.Cause == list.Empty || f.Cause == list.MoreFaults })
	for _, topic := range topics {
		id, isVehicle := strings.CutPrefix(topic, r.layout.vehicle(""))
		switch _, onBoard := r.vehicles[id]; {
		case onBoard || r.entities[topic] != nil:
		case listsFaulty, isVehicle && r.options.Log.Fault() != nil, !isVehicle && r.layout.discovery != "" && rowsLost:
			spared = append(spared, topic)
		default:
			messages = append(messages, deletion(topic))
		}
	}
	return messages, spared
}

func (r *retained) answerInbox(ctx context.Context) error {
	r.inbox.mu.Lock()
	reborn, found := r.inbox.reborn, append(r.spared, r.inbox.found...)
	r.inbox.reborn, r.inbox.found = false, nil
	r.inbox.mu.Unlock()
	var messages []broker.Message
	messages, r.spared = r.withdrawals(found[:min(len(found), maxFound)])
	if err := r.conn.Publish(ctx, messages...); err != nil || !reborn {
		return err
	}
	r.entities = nil
	return r.sendEntities(ctx, r.options.Names.Current())
}
