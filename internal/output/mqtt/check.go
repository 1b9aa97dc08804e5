package mqtt

import (
	"context"
	"crypto/rand"

	"fmsd/config"
	"fmsd/internal/event"
)

// Check reports whether the settings are sound and the broker accepts the login. It publishes nothing.
func Check(ctx context.Context, c config.MQTT, receiver string) error {
	return visit(ctx, c, receiver, func(layout) []message { return nil })
}

// SendTest publishes e, marked as a test, on its event topic and for BOSWatch flows. Home Assistant gets no tests.
func SendTest(ctx context.Context, c config.MQTT, receiver string, e event.Event) error {
	e.Test = true
	return visit(ctx, c, receiver, func(l layout) []message { return l.eventMessages(e) })
}

// visit connects under a name of its own and with no will, so that a running daemon is not disturbed.
func visit(ctx context.Context, c config.MQTT, receiver string, messages func(layout) []message) error {
	broker, err := NewBroker(c)
	if err != nil {
		return err
	}
	l, err := newLayout(c, receiver)
	if err != nil {
		return err
	}
	conn, err := broker.dial(ctx, Session{ClientID: ClientID(c, receiver) + "-" + rand.Text()[:4]})
	if err != nil {
		return broker.explainDial(err)
	}
	if err := conn.publish(ctx, messages(l)...); err != nil {
		conn.abort()
		return broker.explainLoss(err)
	}
	conn.close()
	return nil
}
