package mqtt

import (
	"context"
	"errors"
	"log/slog"
	"strconv"
	"strings"
	"sync"
	"time"

	"fmsd/internal/broker"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	uptimeTopic = "$SYS/broker/uptime" // Mosquitto's, such as "20 seconds"
	// subscribePatience is how long events wait for the subscriptions, none of which they need.
	subscribePatience = time.Second
	// shunFor is how long a filter is left out after the broker has refused it, or hung up on it.
	shunFor  = time.Hour
	maxFound = 50_000 // above any list's length; bounds what a stranger on the broker can make us hold
)

// inbox passes news from paho's goroutine, which must not wait for a publish.
type inbox struct {
	filled chan struct{}

	mu     sync.Mutex
	reborn bool     // Home Assistant has started
	found  []string // our discovery and vehicle topics that the broker retains
}

func (p *Publisher) receive(_ context.Context, m paho.Message) {
	payload := string(m.Payload())
	p.inbox.mu.Lock()
	defer p.inbox.mu.Unlock()
	switch {
	case m.Topic() == uptimeTopic:
		if seconds, err := strconv.ParseUint(strings.TrimSuffix(payload, " seconds"), 10, 31); err == nil && m.Retained() {
			p.readers.brokerIsUp(time.Duration(seconds) * time.Second)
		}
		return
	case m.Topic() == p.layout.discovery+"/status":
		if m.Retained() || payload != broker.Online && payload != broker.Offline {
			return
		}
		p.inbox.reborn = p.inbox.reborn || payload == broker.Online
		p.readers.assistantSays(payload == broker.Online)
	case m.Retained() && len(p.inbox.found) < maxFound:
		p.inbox.found = append(p.inbox.found, m.Topic())
	default:
		return
	}
	select {
	case p.inbox.filled <- struct{}{}:
	default:
	}
}

// subscribe asks for one filter after the other, so that the one is known which a broker will not have.
// It reports whether the broker hung up on one.
func (p *Publisher) subscribe(conn *broker.Conn, withUptime bool) (hungUp bool) {
	var filters []string
	if withUptime {
		filters = append(filters, uptimeTopic)
	}
	if p.layout.discovery != "" {
		filters = append(filters, p.layout.discovery+"/status", p.layout.entityTopic("+", "+"))
	}
	for _, filter := range append(filters, p.layout.vehicle("+")) {
		if time.Now().Before(p.shunned[filter]) {
			continue
		}
		err := conn.Subscribe(conn.Context(), 0, filter)
		if err == nil || errors.Is(context.Cause(conn.Context()), broker.ErrClosed) {
			continue
		}
		p.shunned[filter] = time.Now().Add(shunFor)
		if filter != uptimeTopic {
			p.quiet.Say(p.options.Logger, slog.LevelWarn, "MQTT broker "+p.link.Broker.String()+": it takes no subscription to "+
				filter+", so fmsd publishes without; allow this user to read it")
		}
		if !errors.Is(err, broker.ErrSubscriptionRefused) && !errors.Is(err, broker.ErrNoAnswer) {
			return true
		}
	}
	return false
}
