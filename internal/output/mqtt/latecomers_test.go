package mqtt

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/internal/broker"
	"fmsd/internal/clock"
	"fmsd/internal/event"
)

func TestAPagersTextReachesHomeAssistantOnceHoweverLate(t *testing.T) {
	for after, want := range map[time.Duration]string{time.Second: "alarm Brand|", 6 * time.Second: "alarm |text Brand|"} {
		synctest.Test(t, func(t *testing.T) {
			p, got := &Publisher{layout: layout{base: "fmsd/a", discovery: "homeassistant"}}, ""
			send := func(messages ...broker.Message) {
				for _, m := range messages {
					if e, _ := event.Parse(m.Payload); strings.Contains(m.Topic, "/trigger/") {
						got += strings.Split(string(m.Payload), `"`)[3] + " " + e.Text + "|"
					}
				}
			}
			catchUp := func() {
				due, _ := p.latecomers.due(false)
				for _, e := range due {
					send(p.layout.message(e.Event, e.to))
				}
				p.latecomers.done(due)
			}
			e := event.Event{UID: "1", Kind: event.POCSAG, Type: event.Alarm, ID: "1234560", Sub: "a", Heard: clock.Mark()}
			send(p.messages(e)...)
			time.Sleep(after)
			catchUp()
			e.UID, e.Type, e.Text, e.Heard = "2", event.Text, "Brand", clock.Mark()
			send(p.messages(e)...)
			if catchUp(); got != want {
				t.Errorf("after %v: got %q, want %q", after, got, want)
			}
		})
	}
}
