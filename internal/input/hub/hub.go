// Package hub gathers what several receivers publish into one log.
package hub

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/prometheus/client_golang/prometheus"

	"fmsd/config"
	"fmsd/internal/broker"
	"fmsd/internal/clock"
	"fmsd/internal/health"
	"fmsd/internal/journal"
	"fmsd/internal/naming/names"
	"fmsd/internal/store"
)

const (
	// outputName stands for the subscription in health, and tells a hub's report from a receiver's.
	outputName = "hub"
	sessionKey = "hub.session"
	// Which vehicles each receiver hears is read back from this much of the log at the start.
	recallPeriod = 7 * 24 * time.Hour
	recallEvents = 20_000
	// deafAfter gives the receivers the time to come back to a broker that has just started.
	deafAfter = 5 * time.Second
)

// Options are the parts that a Hub works with.
type Options struct {
	Config  config.Hub
	MQTT    config.MQTT
	Decode  config.Decode
	Log     *store.Log
	Names   *names.Book
	Metrics prometheus.Registerer
	Logger  *slog.Logger
}

// A Hub subscribes to all receivers.
type Hub struct {
	options Options
	prefix  string
	link    broker.Link
	inbox   chan paho.Message
	merger  *merger
	roster  *roster
	metrics metrics

	clocks clocks

	subscribedAt atomic.Pointer[time.Time] // nil without a subscription
	dropped      atomic.Int64
	connectedAt  time.Time
	queued       bool          // messages may be from the broker's queue
	quiet        journal.Quiet // anyone on the broker can cause log lines
}

// New checks the settings, and adds the hub to the metrics. It does not connect.
func New(o Options) (*Hub, error) {
	b, err := broker.New(o.MQTT)
	if err != nil {
		return nil, err
	}
	h := &Hub{
		options: o, inbox: make(chan paho.Message, batchSize),
		roster: newRoster(o.Config.Receivers), clocks: clocks{log: o.Log, anchors: map[string]anchor{}},
	}
	if h.prefix, err = broker.Prefix(o.MQTT); err != nil {
		return nil, err
	}
	h.link = broker.Link{
		Broker: b,
		// The publisher goes to the same broker, and says the same about it.
		Logger: slog.New(slog.DiscardHandler),
		// Shorter than a receiver's, to be back first at a broker that has forgotten the session.
		LongestPause: 500 * time.Millisecond,
		Session: broker.Session{
			ClientID: broker.ClientID(o.MQTT, o.Config.Name) + "-in", Persistent: true,
			OnMessage: func(ctx context.Context, m paho.Message) {
				select {
				case h.inbox <- m:
				case <-ctx.Done(): // unacknowledged, so it comes again
				}
			},
		},
	}
	h.metrics = newMetrics(o.Metrics)
	return h, nil
}

// Run takes in events until ctx ends.
func (h *Hub) Run(ctx context.Context) error {
	h.merger = newMerger(ctx, h.options.Log, h.options.Config.ClockTolerance.Duration, h.options.Decode)
	h.recall(ctx)
	h.link.Run(ctx, func(connected context.Context, conn *broker.Conn) error {
		h.connectedAt, h.queued = time.Now(), conn.Resumed
		h.noteSession(conn.Resumed)
		// A resumed session sends its queue before the answer to a subscription, so reading must not wait for that.
		connected, end := context.WithCancelCause(connected)
		read := make(chan struct{})
		go func() {
			defer close(read)
			h.read(connected)
		}()
		if err := h.subscribe(connected, conn); err != nil {
			end(err)
		}
		<-read
		end(nil)
		h.subscribedAt.Store(nil)
		if ctx.Err() != nil {
			return nil
		}
		return context.Cause(connected)
	})
	return nil
}

// Alive reports whether the log takes events. An absent broker or a failing disk is no reason for a restart.
func (h *Hub) Alive(ctx context.Context) bool {
	return h.options.Log.Sync(ctx) == nil || h.options.Log.IsFailing()
}

// subscribe asks for state at QoS 0: it is retained anyway, and would take the events' room in the broker's queue.
func (h *Hub) subscribe(ctx context.Context, conn *broker.Conn) error {
	err := conn.Subscribe(ctx, 1, h.prefix+"/+/event/#")
	if err == nil {
		err = conn.Subscribe(ctx, 0, h.prefix+"/+/status", h.prefix+"/+/health")
	}
	if errors.Is(err, broker.ErrSubscriptionRefused) {
		h.quiet.Say(h.options.Logger, slog.LevelWarn, "MQTT broker "+h.link.Broker.String()+": "+err.Error())
	}
	if err == nil {
		h.subscribedAt.Store(new(time.Now()))
		h.quiet.Say(h.options.Logger, slog.LevelInfo, "listening to the receivers under "+h.prefix+"/")
	}
	return err
}

func (h *Hub) noteSession(resumed bool) {
	session := h.link.Broker.String() + " " + h.link.Session.ClientID
	if h.options.Log.Value(sessionKey) != session {
		h.options.Log.SetValue(sessionKey, session)
	} else if !resumed {
		h.metrics.sessionsLost.Inc()
		h.quiet.Say(h.options.Logger, slog.LevelWarn, "the broker has forgotten the hub's session, so events sent meanwhile are only in the "+
			"receivers' logs; set \"persistence true\" in mosquitto.conf")
	}
}

func (h *Hub) recall(ctx context.Context) {
	filter := store.Filter{From: clock.Now().Add(-recallPeriod), Repeats: true, Newest: true, Limit: recallEvents}
	for e, err := range h.options.Log.Query(ctx, filter) {
		if err != nil {
			return // the log reports its own faults
		}
		for _, heard := range e.HeardBy {
			_ = h.roster.update(heard.Receiver, func(rx *receiver) { rx.hear(e, heard.SNRdB) })
		}
	}
}

// Report adds the subscription and the receivers.
func (h *Hub) Report(report *health.Report) {
	since := h.subscribedAt.Load()
	output := h.link.Describe(health.Output{Name: outputName, OK: since != nil, Dropped: h.dropped.Load()})
	// Mosquitto grants a subscription that its access list forbids, and then sends nothing.
	if output.OK && time.Since(*since) > deafAfter && !h.roster.anyHeard() {
		output.OK, output.Error = false, "it hears no receiver; check that they publish to this broker, and that its "+
			"access list lets this user read "+h.prefix+"/#"
	}
	report.AddOutputs([]health.Output{output})
	h.roster.describe(report, since != nil)
}
