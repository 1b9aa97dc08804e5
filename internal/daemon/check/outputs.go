package check

import (
	"cmp"
	"context"
	"strconv"

	"github.com/google/uuid"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
	"fmsd/resolve"
)

// Outputs logs in at the broker and, if asked, sends a test event through every output.
func (c Checker) Outputs(ctx context.Context, sendTest bool) {
	test := TestEvent(c.Config.Receiver)
	c.broker(ctx, test, sendTest)
	c.webhooks(ctx, test, sendTest)
	if c.Config.Heartbeat.URL == "" {
		return
	}
	if _, err := webhook.Heartbeat(c.Config.Heartbeat, webhook.Options{}); err != nil || !sendTest {
		c.judge("webhook", err, "a heartbeat is set up")
		return
	}
	answer, err := webhook.TryHeartbeat(ctx, c.Config.Heartbeat, test)
	c.answered("the heartbeat was taken", answer, err)
}

func (c Checker) broker(ctx context.Context, test event.Event, sendTest bool) {
	cfg := c.Config
	if cfg.MQTT.URL == "" {
		c.say(Note, "mqtt", "there is no broker, so nothing is published: give one with --mqtt or mqtt.url")
		return
	}
	if !c.judge("mqtt", mqtt.Check(ctx, cfg.MQTT, cfg.Receiver), "the broker accepts us") || !sendTest {
		return
	}
	heard, err := mqtt.Prove(ctx, cfg.MQTT, cfg.Receiver, test)
	if err == nil && !heard {
		c.say(Note, "mqtt", "a test alarm for loop %s was sent but did not come back, so the broker's access list forbids "+
			"reading it or writing it: allow both, or watch for it with mosquitto_sub", test.ID)
		return
	}
	c.judge("mqtt", err, "a test alarm for loop %s was published, and came back", test.ID)
}

func (c Checker) webhooks(ctx context.Context, test event.Event, sendTest bool) {
	hooks := c.Config.Webhooks
	if len(hooks) == 0 || !c.judge("webhook", webhook.Check(hooks), "%d set up", len(hooks)) {
		return
	}
	if !sendTest {
		c.say(Note, "webhook", "none was called: --send-test tries them")
		return
	}
	for i, hook := range hooks {
		hook.Name = cmp.Or(hook.Name, strconv.Itoa(i+1))
		answer, err := webhook.Try(ctx, hook, test)
		c.answered("number "+strconv.Itoa(i+1)+" took a test alarm", answer, err)
	}
}

func (c Checker) answered(good, answer string, err error) {
	verdict := OK
	if err != nil {
		verdict, good = Fix, err.Error()
	}
	if answer != "" {
		good += "; the answer: " + answer
	}
	c.say(verdict, "webhook", "%s", good)
}

// TestEvent returns an alarm that says what it is in every field that a template might show.
func TestEvent(receiver string) event.Event {
	return event.Event{
		UID: uuid.NewString(), Time: clock.Now(), Heard: clock.Mark(), Receiver: receiver,
		Kind: event.ZVEI, Type: event.Alarm, ID: "00000", Name: "TEST von fmsd, kein Einsatz", NameSource: resolve.SourceRaw, Test: true,
	}
}
