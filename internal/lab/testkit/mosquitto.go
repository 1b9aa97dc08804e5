package testkit

import (
	"fmt"
	"net"
	"os/exec"
	"os/user"
	"slices"
	"strings"
	"sync"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/google/uuid"
)

// Broker is a private Mosquitto on loopback.
type Broker struct {
	Addr    string // host:port
	URL     string // tcp://Addr
	Process *Process

	t    testing.TB
	conf string
}

// Mosquitto starts a broker. Its listener on Addr is open to all; further lines
// of mosquitto.conf can add others, with passwords or TLS, or persistence.
func Mosquitto(t testing.TB, conf ...string) *Broker {
	t.Helper()
	b := NewBroker(t, conf...)
	b.Start()
	return b
}

// NewBroker is Mosquitto without the start.
func NewBroker(t testing.TB, conf ...string) *Broker {
	t.Helper()
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	addr := FreePort(t)
	host, port, _ := net.SplitHostPort(addr)
	text := fmt.Sprintf("user %s\nper_listener_settings true\nmax_queued_messages 0\nset_tcp_nodelay true\nlistener %s %s\nallow_anonymous true\n%s\n",
		me.Username, port, host, strings.Join(conf, "\n"))
	return &Broker{Addr: addr, URL: "tcp://" + addr, t: t, conf: WriteFile(t, "mosquitto.conf", text)}
}

// Start starts the broker, or starts it again, and waits until it listens.
func (b *Broker) Start() {
	b.t.Helper()
	Need(b.t, "mosquitto")
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto" // not on an ordinary user's PATH
	}
	b.Process = StartCommand(b.t, exec.Command(program, "-c", b.conf))
	Eventually(b.t, "Mosquitto to listen", func() bool {
		if b.Process.Exited() {
			b.t.Fatalf("Mosquitto ended: %s", b.Process.Stderr())
		}
		return strings.Contains(b.Process.Stderr(), " running")
	})
}

// Stop stops the broker cleanly.
func (b *Broker) Stop() { b.Process.Stop() }

// Message is what a Subscriber received.
type Message struct {
	Topic    string
	Payload  string
	Retained bool
}

// Subscriber collects messages. Its session outlives a restart of a broker with persistence.
type Subscriber struct {
	Client paho.Client

	t        testing.TB
	mu       sync.Mutex
	messages []Message
}

// Subscribe returns once the broker has confirmed the subscription, at QoS 1.
func (b *Broker) Subscribe(filter string) *Subscriber {
	b.t.Helper()
	s := &Subscriber{t: b.t}
	subscribed := make(chan struct{})
	first := sync.OnceFunc(func() { close(subscribed) })
	s.Client = paho.NewClient(paho.NewClientOptions().AddBroker(b.URL).SetClientID(uuid.NewString()).
		SetCleanSession(false).SetMaxReconnectInterval(Patience / 300).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.messages = append(s.messages, Message{m.Topic(), string(m.Payload()), m.Retained()})
		}).
		SetOnConnectHandler(func(c paho.Client) {
			c.Subscribe(filter, 1, nil).WaitTimeout(Patience)
			first()
		}))
	if token := s.Client.Connect(); !token.WaitTimeout(Patience) || token.Error() != nil {
		b.t.Fatalf("connecting to Mosquitto: %v", token.Error())
	}
	b.t.Cleanup(func() { s.Client.Disconnect(0) })
	<-subscribed
	return s
}

// Messages returns, in order, the messages so far whose topic contains part.
func (s *Subscriber) Messages(part string) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.messages), func(m Message) bool { return !strings.Contains(m.Topic, part) })
}

// Wait waits for at least n such messages.
func (s *Subscriber) Wait(part string, n int) []Message {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("%d messages on %s", n, part), func() bool { return len(s.Messages(part)) >= n })
	return s.Messages(part)
}

// WaitLatest waits until the latest such message contains text.
func (s *Subscriber) WaitLatest(part, text string) Message {
	s.t.Helper()
	var latest Message
	Eventually(s.t, fmt.Sprintf("%s on %s", text, part), func() bool {
		all := s.Messages(part)
		if len(all) > 0 {
			latest = all[len(all)-1]
		}
		return len(all) > 0 && strings.Contains(latest.Payload, text)
	})
	return latest
}
