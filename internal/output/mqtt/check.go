package mqtt

import (
	"bytes"
	"context"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/config"
	"fmsd/internal/broker"
	"fmsd/internal/event"
)

// echoPatience is how long a test waits for its own message, after the broker has answered for it.
const echoPatience = 3 * time.Second

// CauseNoEcho is the cause of a test whose message did not come back.
const CauseNoEcho = "no_echo"

// Validate reports the first mistake in the settings. It does not connect.
func Validate(c config.MQTT, receiver string) error {
	_, _, err := prepare(c, receiver)
	return err
}

func prepare(c config.MQTT, receiver string) (*broker.Broker, layout, error) {
	b, err := broker.New(c)
	if err != nil {
		return nil, layout{}, err
	}
	l, err := newLayout(c, receiver)
	return b, l, err
}

// Check reports whether the settings are sound and the broker accepts the login. It publishes nothing.
func Check(ctx context.Context, c config.MQTT, receiver string) error {
	b, _, err := prepare(c, receiver)
	if err != nil {
		return err
	}
	conn, err := b.Visit(ctx, receiver, nil)
	if err == nil {
		conn.Close()
	}
	return err
}

// Prove publishes e, marked as a test, on its event topic and for BOSWatch flows, and reports whether it came back.
// MQTT 3.1.1 has no other way to learn that an access list throws a message away.
func Prove(ctx context.Context, c config.MQTT, receiver string, e event.Event) (heard bool, _ error) {
	b, l, err := prepare(c, receiver)
	if err != nil {
		return false, err
	}
	e.Test = true
	messages := []broker.Message{l.message(e, subscribers, nil)}
	if l.wants(e, flows) {
		messages = append(messages, l.message(e, flows, nil))
	}

	// The listener has a connection of its own, since a broker may hang up on a subscription.
	var mayRead atomic.Bool
	echoed := make(chan struct{})
	echo := sync.OnceFunc(func() { close(echoed) })
	listener, err := b.Visit(ctx, receiver, func(_ context.Context, m paho.Message) {
		if mayRead.Store(true); bytes.Contains(m.Payload(), []byte(e.UID)) {
			echo()
		}
	})
	if err != nil {
		return false, err
	}
	defer listener.Close()
	listening := listener.Subscribe(ctx, broker.QoS, messages[0].Topic) == nil
	_ = listener.Subscribe(ctx, 0, l.status()) // only for mayRead

	sender, err := b.Visit(ctx, receiver, nil)
	if err != nil {
		return false, err
	}
	if err := sender.Publish(ctx, messages...); err != nil {
		sender.Abort()
		// Some brokers hang up on a message that their access list forbids. They still answer the listener then.
		if listening && listener.Subscribe(ctx, broker.QoS, messages[0].Topic) == nil {
			return false, b.Fault(CauseNoEcho, "it hung up on the test; allow this user to read and write %s/# in its access list", l.base)
		}
		return false, b.ExplainLoss(err)
	}
	sender.Close()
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
		return false, b.Fault(CauseNoEcho, "it lets us read, but the test did not come back; "+
			"allow this user to read and write %s/# in its access list", l.base)
	}
	return false, nil
}
