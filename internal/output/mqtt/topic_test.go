package mqtt

import (
	"strings"
	"testing"

	"fmsd/config"
)

func TestNothingBreaksATopic(t *testing.T) {
	for _, bad := range []string{"a+", "#", "a\x00", "a\n", "\xff", "\uFFFF"} {
		for _, c := range []config.MQTT{
			{Prefix: bad}, {BOSWatch: true, BOSWatchTopic: bad}, {HomeAssistant: true, HomeAssistantPrefix: bad},
			{Prefix: "$SYS"}, {Prefix: strings.Repeat("a", 201)},
		} {
			if _, err := newLayout(c, "a"); err == nil {
				t.Errorf("%+v was accepted", c)
			}
		}
		if _, err := newLayout(config.MQTT{}, bad); err == nil {
			t.Errorf("receiver %q was accepted", bad)
		}
	}
	if l, err := newLayout(config.MQTT{Prefix: "kreis/funk/"}, "Wache Süd"); err != nil || l.status() != "kreis/funk/Wache Süd/status" {
		t.Errorf("got %q, %v", l.status(), err)
	}
}
