package broker

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"time"

	"fmsd/internal/remote"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	// answerTimeout trades how soon a frozen connection is replaced against patience with a slow mobile link.
	answerTimeout = 10 * time.Second
	// keepAlive makes the broker send the will 15 s after the last sign of life.
	keepAlive = 10 * time.Second
	// window is how many messages may await the broker's answer. Mosquitto allows 20.
	window = 16
	// QoS is the level of all that fmsd publishes.
	QoS = 1
)

// Why a connection can end on our side.
var (
	ErrNoAnswer = errors.New("no answer in time")
	ErrClosed   = errors.New("closed by us")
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

	// Before says what happened between the previous connection and this one.
	Before Break

	client paho.Client
	socket net.Conn
	ctx    context.Context
	end    context.CancelCauseFunc
}

// Context ends with the connection, and holds the cause.
func (c *Conn) Context() context.Context { return c.ctx }

// A Message is published at QoS.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool
}

func (b *Broker) dial(ctx context.Context, s Session) (*Conn, error) {
	password, err := b.password()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, answerTimeout, ErrNoAnswer)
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
		o.SetWill(s.WillTopic, Offline, QoS, true)
	}
	if s.OnMessage != nil {
		o.SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { s.OnMessage(c.ctx, m) })
	}
	c.client = paho.NewClient(o)
	login := c.client.Connect()
	if err := c.wait(ctx, login); err != nil {
		c.Abort()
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
	socket, err = remote.Dial(ctx, b.url.Host, answerTimeout)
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

// hand gives paho a packet, and returns at once if the connection ends. paho would wait for its write timeout, by
// which time a broker that restarted is back, and nothing shows that its subscribers were away.
func (c *Conn) hand(send func() paho.Token) (paho.Token, error) {
	taken := make(chan paho.Token, 1)
	go func() { taken <- send() }()
	select {
	case token := <-taken:
		return token, nil
	case <-c.ctx.Done():
		return nil, context.Cause(c.ctx)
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
		return ErrNoAnswer
	}
}

// A Flight is messages on their way to the broker, oldest first.
type Flight struct {
	Conn      *Conn
	tokens    []paho.Token
	Confirmed int // how many the broker has taken
}

// Send returns once there is room for the next message.
func (f *Flight) Send(ctx context.Context, m Message) error {
	token, err := f.Conn.hand(func() paho.Token { return f.Conn.client.Publish(m.Topic, QoS, m.Retained, m.Payload) })
	if err != nil {
		return err
	}
	f.tokens = append(f.tokens, token)
	return f.Settle(ctx, window-1)
}

// Sent counts the messages so far.
func (f *Flight) Sent() int { return len(f.tokens) }

// Settle waits until at most open messages are unanswered.
func (f *Flight) Settle(ctx context.Context, open int) error {
	for ; len(f.tokens)-f.Confirmed > open; f.Confirmed++ {
		if err := f.Conn.wait(ctx, f.tokens[f.Confirmed]); err != nil {
			return err
		}
	}
	return nil
}

// Publish returns when the broker has taken all messages.
func (c *Conn) Publish(ctx context.Context, messages ...Message) error {
	f := Flight{Conn: c}
	for _, m := range messages {
		if err := f.Send(ctx, m); err != nil {
			return err
		}
	}
	return f.Settle(ctx, 0)
}

// ErrSubscriptionRefused means that the broker's access list forbids reading a topic.
var ErrSubscriptionRefused = errors.New("it refuses a subscription")

// Subscribe sends what matches the filters to the session's OnMessage, at this QoS level.
func (c *Conn) Subscribe(ctx context.Context, level byte, filters ...string) error {
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = level
	}
	t, err := c.hand(func() paho.Token { return c.client.SubscribeMultiple(wanted, nil) })
	if err != nil {
		return err
	}
	if err := c.wait(ctx, t); err != nil {
		return err
	}
	for _, filter := range filters {
		if t.(*paho.SubscribeToken).Result()[filter] > QoS {
			return fmt.Errorf("%w to %s; allow this user to read it", ErrSubscriptionRefused, filter)
		}
	}
	return nil
}

// Close says goodbye, so that the broker sends no will.
func (c *Conn) Close() {
	c.end(ErrClosed)
	c.client.Disconnect(1000)
	_ = c.socket.Close()
}

// Abort drops the connection along with what the kernel has not sent yet. It would otherwise keep trying for
// minutes, and could deliver an alarm long after, not marked as late.
func (c *Conn) Abort() {
	c.end(ErrClosed)
	if tcp, ok := c.socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	_ = c.socket.Close()
}

// Visit connects under a name of its own and with no will, so that a running daemon is not disturbed.
func (b *Broker) Visit(ctx context.Context, receiver string, onMessage func(context.Context, paho.Message)) (*Conn, error) {
	conn, err := b.dial(ctx, Session{ClientID: ClientID(b.config, receiver) + "-" + rand.Text()[:4], OnMessage: onMessage})
	if err != nil {
		return nil, b.explainDial(err)
	}
	return conn, nil
}
