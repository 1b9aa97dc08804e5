package mqtt

import (
	"context"
	"encoding/json"
	"hash/crc32"
	"maps"
	"sync"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/clock"
	"fmsd/internal/output"
)

const (
	incidentsKey = "mqtt.incidents"
	// After each look at the incidents comes a pause of at least this, or of so many times what the look took.
	incidentCalm       = 100 * time.Millisecond
	incidentCalmFactor = 10
	maxRemembered      = 500
	// newsFor ends before retention can take an incident's text, which is a change but no news.
	newsFor = 23 * time.Hour
)

// told has a checksum of each incident as it last went out. The topics are not retained, so an incident is sent when
// it changes and not on each connection. The log keeps the checksums across a restart.
type told struct {
	mu   sync.Mutex
	sums map[string]uint32
}

// recallIncidents starts with the next change where MQTT is new, as events do.
func (p *Publisher) recallIncidents() {
	if p.followers[subscribers].Cursor.IsNew() || json.Unmarshal([]byte(p.options.Log.Value(incidentsKey)), &p.told.sums) != nil {
		_, sums := p.changedIncidents()
		p.noteIncidents(sums)
	}
}

func (p *Publisher) changedIncidents() (messages []broker.Message, sums map[string]uint32) {
	incidents, told := p.options.Live.Situation().Incidents, map[string]uint32{}
	var beforeStart map[string]uint32
	_ = json.Unmarshal([]byte(p.options.Log.LateValue(incidentsKey)), &beforeStart) // the log was open in time
	maps.Copy(told, beforeStart)
	maps.Copy(told, p.told.sums)
	sums = map[string]uint32{}
	if !clock.Synchronised() && len(p.told.sums) < maxRemembered { // those from before the boot come back with the date
		maps.Copy(sums, told)
	}
	for _, in := range incidents {
		if in.Test || in.Last.Age() > newsFor {
			continue
		}
		payload := encode(in)
		sums[in.UID] = crc32.ChecksumIEEE(payload)
		if sums[in.UID] != told[in.UID] {
			messages = append(messages, broker.Message{Topic: p.layout.incident(in.UID), Payload: payload})
		}
	}
	return messages, sums
}

func (p *Publisher) noteIncidents(sums map[string]uint32) {
	p.told.sums = sums
	p.options.Log.SetValue(incidentsKey, string(encode(sums)))
}

func (p *Publisher) sendIncidents(ctx context.Context, conn *broker.Conn) error {
	p.told.mu.Lock()
	defer p.told.mu.Unlock()
	messages, sums := p.changedIncidents()
	err := conn.Publish(ctx, messages...)
	if err == nil {
		p.noteIncidents(sums)
	}
	return err
}

// keepIncidents sends each change, until the connection fails or ctx ends.
func (p *Publisher) keepIncidents(ctx context.Context, conn *broker.Conn) error {
	for {
		heard, renamed, began := p.options.Live.Changed(), p.options.Names.Changed(), time.Now()
		p.options.Live.Situation() // timed without the broker; the next call finds it made
		took := time.Since(began)
		if err := p.sendIncidents(ctx, conn); err != nil {
			return err
		}
		calmUntil := time.Now().Add(max(incidentCalm, incidentCalmFactor*took))
		select {
		case <-heard:
		case <-renamed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		output.Sleep(ctx, time.Until(calmUntil))
	}
}
