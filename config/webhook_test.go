package config

import (
	"strings"
	"testing"
	"time"
)

func TestAWebhooksKeyThatWouldDoNothingIsRefused(t *testing.T) {
	incidents := []string{IncidentType}
	for cure, w := range map[string]Webhook{
		"remove method":           {Service: "ntfy", Body: "a"},
		"keep to the types":       {Service: "ntfy", Types: []string{"alarm"}},
		"set service":             {Chat: "1"},
		`add "incident" to types`: {OnlyIf: []string{"Brand"}},
		"empty entry":             {Types: incidents, Unless: []string{" "}},
		"out of range":            {Types: incidents, Wait: Duration{time.Minute}},
		"shorter than max_age":    {Types: incidents, Wait: Duration{20 * time.Second}, MaxAge: Duration{10 * time.Second}},
	} {
		w.URL = "http://hook.invalid/"
		if err := checkWebhooks([]Webhook{w}); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("want %q, got %v", cure, err)
		}
	}
}
