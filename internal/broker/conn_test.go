package broker

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// stuck is paho when its connection is lost just as it is given a packet.
type stuck struct {
	paho.Client
	lose func()
}

func (s stuck) Publish(string, byte, bool, any) paho.Token {
	s.lose()
	time.Sleep(answerTimeout / 2)
	return &paho.DummyToken{}
}

func (s stuck) SubscribeMultiple(map[string]byte, paho.MessageHandler) paho.Token {
	return s.Publish("", 0, false, nil)
}

func TestALossWhileSendingIsNoticedAtOnce(t *testing.T) {
	for name, send := range map[string]func(*Conn) error{
		"publish":   func(c *Conn) error { return c.Publish(context.Background(), Message{Topic: "a"}) },
		"subscribe": func(c *Conn) error { return c.Subscribe(context.Background(), 0) },
	} {
		synctest.Test(t, func(t *testing.T) {
			c, began := &Conn{}, time.Now()
			c.ctx, c.end = context.WithCancelCause(context.Background())
			c.client = stuck{lose: func() { c.end(io.EOF) }}
			if err := send(c); !errors.Is(err, io.EOF) || time.Since(began) > 0 {
				t.Errorf("%s: got %v after %v", name, err, time.Since(began))
			}
			time.Sleep(answerTimeout) // for the call that is still stuck
		})
	}
}
