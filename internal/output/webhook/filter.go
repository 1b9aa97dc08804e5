package webhook

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/event"
)

// A condition holds if one of its patterns matches the event's field. In a pattern, * and ? are wildcards.
type condition struct {
	patterns []string
	field    func(event.Event) string
}

// A filter passes an event for which all conditions hold.
type filter struct {
	conditions []condition
	skipTests  bool
}

// newFilter refuses what could never match: such a hook would miss every alarm without a word.
func newFilter(c config.Webhook) (filter, error) {
	f := filter{skipTests: c.SkipTests}
	for _, key := range []struct {
		name        string
		given       []string
		valid, hint string
		field       func(event.Event) string
	}{
		{"kinds", c.Kinds, "fms|zvei", "", func(e event.Event) string { return e.Kind }},
		{"types", c.Types, "status|talk|ack|instruction|text|data|alarm|signal", "",
			func(e event.Event) string { return e.Type }},
		{"ids", c.IDs, `[0-9a-f?]{8}|[0-9?]{5}|[0-9a-f?]{0,7}\*`,
			`8 hex digits, the 5 digits of a loop, or a start like "6756*"`, func(e event.Event) string { return e.ID }},
		{"statuses", c.Statuses, "[0-9a-f]", `one of "0" to "9" and "A" to "F"`,
			func(e event.Event) string { return e.Status }},
		{"signals", c.Signals, "pager|fire|test|civil_alarm|warning|all_clear", "",
			func(e event.Event) string { return e.Signal }},
	} {
		valid := regexp.MustCompile("^(" + key.valid + ")$")
		var patterns []string
		for _, given := range key.given {
			pattern := strings.ToLower(strings.TrimSpace(given))
			if !valid.MatchString(pattern) {
				if key.hint == "" {
					key.hint = "one of " + strings.ReplaceAll(key.valid, "|", ", ")
				}
				return f, fmt.Errorf("%s: %q matches no event; use %s", key.name, given, key.hint)
			}
			patterns = append(patterns, pattern)
		}
		if patterns != nil {
			f.conditions = append(f.conditions, condition{patterns, key.field})
		}
	}
	return f, checkKinds(c)
}

// checkKinds finds keys that together leave neither FMS nor ZVEI.
func checkKinds(c config.Webhook) error {
	fms, zvei := len(c.Signals) == 0, len(c.Statuses) == 0
	narrow := func(given []string, isZVEI func(string) bool) {
		if len(given) > 0 {
			zvei = zvei && slices.ContainsFunc(given, isZVEI)
			fms = fms && slices.ContainsFunc(given, func(s string) bool { return !isZVEI(s) })
		}
	}
	oneOf := func(words ...string) func(string) bool {
		return func(s string) bool { return slices.Contains(words, strings.ToLower(strings.TrimSpace(s))) }
	}
	narrow(c.Kinds, oneOf("zvei"))
	narrow(c.Types, oneOf("alarm", "signal"))
	if !strings.Contains(strings.Join(c.IDs, ""), "*") {
		narrow(c.IDs, func(id string) bool { return len(strings.TrimSpace(id)) == 5 })
	}
	if len(c.Signals) > 0 && len(c.Types) > 0 {
		zvei = zvei && slices.ContainsFunc(c.Types, oneOf("signal"))
	}
	if !fms && !zvei {
		return fmt.Errorf("no event can match all of kinds, types, ids, statuses and signals at once; use two webhooks")
	}
	return nil
}

func (f filter) passes(e event.Event) bool {
	if e.Repeat || e.Test && f.skipTests {
		return false
	}
	for _, c := range f.conditions {
		value := strings.ToLower(c.field(e))
		if !slices.ContainsFunc(c.patterns, func(pattern string) bool {
			ok, _ := path.Match(pattern, value) // newFilter admits no malformed pattern
			return ok
		}) {
			return false
		}
	}
	return true
}
