package webhook

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/event"
)

const incidentType = config.IncidentType

// A condition holds if one of its patterns matches the event's field. In a pattern, * and ? are wildcards.
type condition struct {
	key      string
	patterns []string
	field    func(event.Event) string
}

// A filter passes an event for which all conditions hold.
type filter struct {
	conditions []condition
	skipTests  bool
	events     bool // the hook takes some, and not only incidents or faults
	beacons    bool // they go only to a hook that names them
	takesTexts bool
}

// newFilter refuses what could never match: such a hook would miss every alarm without a word.
func newFilter(c config.Webhook) (filter, error) {
	f, possible := filter{skipTests: c.SkipTests}, slices.Clone(event.Kinds)
	hasType := func(name string) bool {
		return slices.ContainsFunc(c.Types, func(t string) bool { return tidy(t) == name })
	}
	if !c.TakesFaults() && c.FaultAfter.Duration != 0 {
		return f, errors.New(`fault_after: this webhook takes no faults; add "fault" to types`)
	}
	if c.TakesIncidents() && !c.TakesEvents() {
		possible = slices.DeleteFunc(possible, func(k event.Kind) bool { return !k.Loop })
	}
	f.events, f.beacons = c.TakesEvents(), hasType(event.Beacon)
	f.takesTexts = len(c.Types) == 0 || hasType(event.Text)
	c.Types = slices.DeleteFunc(slices.Clone(c.Types), func(t string) bool { return tidy(t) == faultType || tidy(t) == incidentType })
	oneOf := func(words []string) string { return "one of " + strings.Join(words, ", ") }
	for _, key := range []struct {
		name, hint string
		given      []string
		field      func(event.Event) string
		fits       func(k event.Kind, pattern string) bool
	}{
		{"kinds", oneOf(event.KindNames()), c.Kinds, func(e event.Event) string { return e.Kind },
			func(k event.Kind, name string) bool { return k.Name == name }},
		{"types", oneOf(append(event.Types.Names(), incidentType, faultType)), c.Types, func(e event.Event) string { return e.Type },
			func(k event.Kind, name string) bool { return k.Types.Has(name) }},
		{"ids", event.IDHint() + `, or a start like "6756*"`, c.IDs, func(e event.Event) string { return e.ID }, fitsID},
		{"subs", `one of "a" to "d"`, c.Subs, func(e event.Event) string { return e.Sub },
			event.Kind.HasSub},
		{"statuses", `one of "0" to "9" and "A" to "F"`, c.Statuses, func(e event.Event) string { return e.Status },
			func(k event.Kind, s string) bool {
				return k.Types.Has(event.Status) && len(s) == 1 && strings.Contains(event.HexDigits, strings.ToUpper(s))
			}},
		{"signals", oneOf(event.Signals.Names()), c.Signals, func(e event.Event) string { return e.Signal },
			func(k event.Kind, name string) bool { return k.Signals.Has(name) }},
	} {
		var patterns []string
		for _, given := range key.given {
			pattern := tidy(given)
			if !slices.ContainsFunc(event.Kinds, func(k event.Kind) bool { return key.fits(k, pattern) }) {
				return f, fmt.Errorf("%s: %q matches no event; use %s", key.name, given, key.hint)
			}
			patterns = append(patterns, pattern)
		}
		if patterns != nil {
			f.conditions = append(f.conditions, condition{key.name, patterns, key.field})
			possible = slices.DeleteFunc(possible, func(k event.Kind) bool {
				return !slices.ContainsFunc(patterns, func(pattern string) bool { return key.fits(k, pattern) })
			})
		}
	}
	noSignals := len(c.Types) > 0 && !hasType(event.Signal)
	if len(possible) == 0 || len(c.Signals) > 0 && noSignals {
		return f, errors.New("no event can match all of kinds, types, ids, subs, statuses and signals at once; use two webhooks")
	}
	return f, nil
}

func tidy(s string) string { return strings.ToLower(strings.TrimSpace(s)) }

func fitsID(k event.Kind, pattern string) bool {
	start, open := strings.CutSuffix(strings.ToUpper(pattern), "*")
	if n := k.IDLength; !open && len(start) > n && k.Fits(start[:n]) && k.HasSub(strings.ToLower(start[n:])) {
		start = start[:n] // one sub-address, as lists write it
	}
	if open && len(start) < k.IDLength {
		start += strings.Repeat("?", k.IDLength-len(start))
	}
	return k.Fits(strings.ReplaceAll(start, "?", "0"))
}

func (f filter) passes(e event.Event) bool {
	isUnwantedBeacon := e.Type == event.Beacon && !f.beacons
	if e.Repeat || e.Test && f.skipTests || isUnwantedBeacon {
		return false
	}
	return !slices.ContainsFunc(f.conditions, func(c condition) bool { return !c.holds(e) })
}

// passesLoop goes only by the keys that say which loop or RIC it is.
func (f filter) passesLoop(e event.Event) bool {
	return !slices.ContainsFunc(f.conditions, func(c condition) bool {
		return (c.key == "kinds" || c.key == "ids" || c.key == "subs") && !c.holds(e)
	})
}

func (c condition) holds(e event.Event) bool {
	value := strings.ToLower(c.field(e))
	return slices.ContainsFunc(c.patterns, func(pattern string) bool {
		ok, _ := path.Match(pattern, value) // newFilter admits no malformed pattern
		return ok || e.Sub != "" && value == e.ID && pattern == value+e.Sub
	})
}

// startOf returns the first digits of the identifiers that an entry of ids names.
func startOf(pattern string) string {
	pattern = strings.ToUpper(tidy(pattern))
	for _, k := range event.Kinds {
		if n := k.IDLength; len(pattern) == n+1 && k.HasSub(strings.ToLower(pattern[n:])) {
			return pattern[:n]
		}
	}
	return strings.TrimSuffix(pattern, "*")
}
