package mqtt

import (
	"bytes"
	"context"
	"crypto/rand"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/output"
)

// echoPatience is how long a test waits for its own message, after the broker has answered for it.
const echoPatience = 3 * time.Second

// Validate reports the first mistake in the settings. It does not connect.
func Validate(c config.MQTT, receiver string) error {
	_, _, err := prepare(c, receiver)
	return err
}

func prepare(c config.MQTT, receiver string) (*Broker, layout, error) {
	broker, err := NewBroker(c)
	if err != nil {
		return nil, layout{}, err
	}
	l, err := newLayout(c, receiver)
	return broker, l, err
}

// Check reports whether the settings are sound and the broker accepts the login. It publishes nothing.
func Check(ctx context.Context, c config.MQTT, receiver string) error {
	broker, _, err := prepare(c, receiver)
	if err != nil {
		return err
	}
	conn, err := broker.visit(ctx, receiver, nil)
	if err == nil {
		conn.close()
	}
	return err
}

// Prove publishes e, marked as a test, on its event topic and for BOSWatch flows, and reports whether it came back.
// MQTT 3.1.1 has no other way to learn that an access list throws a message away.
func Prove(ctx context.Context, c config.MQTT, receiver string, e event.Event) (heard bool, _ error) {
	broker, l, err := prepare(c, receiver)
	if err != nil {
		return false, err
	}
	e.Test = true
	messages := []message{l.message(e, subscribers)}
	if l.wants(e, flows) {
		messages = append(messages, l.message(e, flows))
	}

	// The listener has a connection of its own, since a broker may hang up on a subscription.
	var mayRead atomic.Bool
	echoed := make(chan struct{})
	echo := sync.OnceFunc(func() { close(echoed) })
	listener, err := broker.visit(ctx, receiver, func(_ context.Context, m paho.Message) {
		if mayRead.Store(true); bytes.Contains(m.Payload(), []byte(e.UID)) {
			echo()
		}
	})
	if err != nil {
		return false, err
	}
	defer listener.close()
	listening := listener.Subscribe(ctx, qos, messages[0].topic) == nil
	_ = listener.Subscribe(ctx, 0, l.status()) // only for mayRead

	sender, err := broker.visit(ctx, receiver, nil)
	if err != nil {
		return false, err
	}
	if err := sender.publish(ctx, messages...); err != nil {
		sender.abort()
		return false, broker.explainLoss(err)
	}
	sender.close()
	if !listening {
		return false, nil
	}
	select {
	case <-echoed:
		return true, nil
	case <-ctx.Done():
	case <-time.After(echoPatience):
	}
	if mayRead.Load() {
		return false, broker.fault(output.Refused, "it lets us read, but the test did not come back; "+
			"allow this user to read and write %s/# in its access list", l.base)
	}
	return false, nil
}

// visit connects under a name of its own and with no will, so that a running daemon is not disturbed.
func (b *Broker) visit(ctx context.Context, receiver string, onMessage func(context.Context, paho.Message)) (*Conn, error) {
	conn, err := b.dial(ctx, Session{ClientID: ClientID(b.config, receiver) + "-" + rand.Text()[:4], OnMessage: onMessage})
	if err != nil {
		return nil, b.explainDial(err)
	}
	return conn, nil
}
