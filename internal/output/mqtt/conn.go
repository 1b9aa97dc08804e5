package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/internal/output"
)

const (
	// answerTimeout trades how soon a frozen connection is replaced against patience with a slow mobile link.
	answerTimeout = 10 * time.Second
	// keepAlive makes the broker send the will 15 s after the last sign of life.
	keepAlive = 10 * time.Second
	// window is how many messages may await the broker's answer. Mosquitto allows 20.
	window = 16
	qos    = 1
)

var (
	errNoAnswer = errors.New("no answer in time")
	errClosed   = errors.New("closed by us")
)

// A Session says how to appear at the broker.
type Session struct {
	ClientID   string
	WillTopic  string // gets a retained "offline" when the connection dies
	Persistent bool   // the broker queues messages while we are away, and OnMessage's owner acknowledges them
	// OnMessage is called in order. It holds up the connection, so it must return once ctx ends.
	OnMessage func(ctx context.Context, m paho.Message)
}

// A Conn is one connection. It never reconnects: paho's own retries can report success for a lost message.
type Conn struct {
	Resumed bool // the broker had kept the persistent session

	// What came before it: a connection that ended, and an attempt that failed.
	afterLoss, afterOutage bool

	client paho.Client
	socket net.Conn
	ctx    context.Context // ends with the connection, and holds the cause
	end    context.CancelCauseFunc
}

type message struct {
	topic    string
	payload  []byte
	retained bool
}

func (b *Broker) dial(ctx context.Context, s Session) (*Conn, error) {
	password, err := b.password()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, answerTimeout, errNoAnswer)
	defer cancel()
	socket, stream, err := b.open(ctx)
	if err != nil {
		return nil, err
	}
	c := &Conn{socket: socket}
	c.ctx, c.end = context.WithCancelCause(context.Background())

	o := paho.NewClientOptions().SetClientID(s.ClientID).SetUsername(b.config.User).SetPassword(password).
		SetProtocolVersion(4).SetCleanSession(!s.Persistent).SetAutoAckDisabled(s.Persistent).SetAutoReconnect(false).
		SetKeepAlive(keepAlive).SetPingTimeout(answerTimeout).SetWriteTimeout(answerTimeout / 2).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return capPackets(stream), nil }).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(err) })
	o.Servers = []*url.URL{b.url}
	o.Logger = slog.New(slog.DiscardHandler) // paho's default formats every debug line before discarding it
	if s.WillTopic != "" {
		o.SetWill(s.WillTopic, Offline, qos, true)
	}
	if s.OnMessage != nil {
		o.SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { s.OnMessage(c.ctx, m) })
	}
	c.client = paho.NewClient(o)
	login := c.client.Connect()
	if err := c.wait(ctx, login); err != nil {
		c.abort()
		return nil, err
	}
	c.Resumed = login.(*paho.ConnectToken).SessionPresent()
	return c, nil
}

// open returns the socket, and the stream that MQTT is spoken on.
func (b *Broker) open(ctx context.Context) (socket, stream net.Conn, err error) {
	secure, err := b.tlsConfig()
	if err != nil {
		return nil, nil, err
	}
	if b.transport.websocket {
		stream, err = openWebsocket(ctx, b.url.String(), secure)
		return stream, stream, err
	}
	socket, err = output.Dial(ctx, b.url.Host, answerTimeout)
	if err != nil {
		return nil, nil, err
	}
	if !b.transport.tls {
		return socket, socket, nil
	}
	encrypted := tls.Client(socket, secure)
	if err := encrypted.HandshakeContext(ctx); err != nil {
		_ = socket.Close()
		return nil, nil, err
	}
	return socket, encrypted, nil
}

// openWebsocket returns when ctx ends, which paho's function does not.
func openWebsocket(ctx context.Context, address string, secure *tls.Config) (net.Conn, error) {
	type result struct {
		conn net.Conn
		err  error
	}
	opened := make(chan result)
	go func() {
		conn, err := paho.NewWebsocket(address, secure, answerTimeout, nil, nil)
		select {
		case opened <- result{conn, err}:
		case <-ctx.Done():
			if err == nil {
				_ = conn.Close()
			}
		}
	}()
	select {
	case r := <-opened:
		return r.conn, r.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (c *Conn) wait(ctx context.Context, t paho.Token) error {
	select {
	case <-t.Done():
		return t.Error()
	case <-c.ctx.Done():
		return context.Cause(c.ctx)
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(answerTimeout):
		return errNoAnswer
	}
}

// A flight is messages on their way to the broker, oldest first.
type flight struct {
	conn      *Conn
	tokens    []paho.Token
	confirmed int // how many the broker has taken
}

// send returns once there is room for the next message.
func (f *flight) send(ctx context.Context, m message) error {
	f.tokens = append(f.tokens, f.conn.client.Publish(m.topic, qos, m.retained, m.payload))
	return f.settle(ctx, window-1)
}

// settle waits until at most open messages are unanswered.
func (f *flight) settle(ctx context.Context, open int) error {
	for ; len(f.tokens)-f.confirmed > open; f.confirmed++ {
		if err := f.conn.wait(ctx, f.tokens[f.confirmed]); err != nil {
			return err
		}
	}
	return nil
}

// publish returns when the broker has taken all messages.
func (c *Conn) publish(ctx context.Context, messages ...message) error {
	f := flight{conn: c}
	for _, m := range messages {
		if err := f.send(ctx, m); err != nil {
			return err
		}
	}
	return f.settle(ctx, 0)
}

// ErrSubscriptionRefused means that the broker's access list forbids reading a topic.
var ErrSubscriptionRefused = errors.New("it refuses a subscription")

// Subscribe sends what matches the filters to the session's OnMessage, at this QoS level.
func (c *Conn) Subscribe(ctx context.Context, level byte, filters ...string) error {
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = level
	}
	t := c.client.SubscribeMultiple(wanted, nil)
	if err := c.wait(ctx, t); err != nil {
		return err
	}
	for _, filter := range filters {
		if t.(*paho.SubscribeToken).Result()[filter] > qos {
			return fmt.Errorf("%w to %s; allow this user to read it", ErrSubscriptionRefused, filter)
		}
	}
	return nil
}

// close says goodbye, so that the broker sends no will.
func (c *Conn) close() {
	c.end(errClosed)
	c.client.Disconnect(1000)
	_ = c.socket.Close()
}

// abort drops the connection along with what the kernel has not sent yet. It would otherwise keep trying for
// minutes, and could deliver an alarm long after, not marked as late.
func (c *Conn) abort() {
	c.end(errClosed)
	if tcp, ok := c.socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	_ = c.socket.Close()
}
