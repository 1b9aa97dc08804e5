package edit

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/form"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
	"fmsd/internal/remote"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
)

// tryTimeout ends before the answer's own time is up.
const tryTimeout = 20 * time.Second

// A trial tries a setting that is not yet saved. path is the setting's name, or that of one of its items.
type trial func(s *Routes, ctx context.Context, step settings.Step, path string) (any, error)

// trials has one for each setting that can be tried.
var trials = map[string]trial{
	"broker":       (*Routes).tryBroker,
	"push":         (*Routes).tryPush,
	"test_windows": (*Routes).tryWindows,
	"keep":         (*Routes).tryRetention,
	"keep_texts":   (*Routes).tryRetention,
}

// sendingTrials reach another machine, which a demo must not.
var sendingTrials = []string{"broker", "push"}

var errSandbox = reply.Refuse(http.StatusBadRequest, "Die Angaben haben die richtige Form. Senden kann die Demo nicht.", "The entries have the right form. The demo cannot send.")

var errNothingToTry = reply.Refuse(http.StatusBadRequest, "Bitte erst die Felder ausfüllen.", "Please fill in the fields first.")

// TryEdits tries the setting at a path as the edits would leave it.
func (s *Routes) TryEdits(r *http.Request, body struct {
	Path  string
	Edits []form.Edit
}) (any, error) {
	return s.try(r, body.Path, s.Settings.Edits(body.Edits))
}

// TrySetting tries the first setting of a patch that can be tried.
func (s *Routes) TrySetting(r *http.Request, patch settings.Patch) (any, error) {
	for _, name := range slices.Sorted(maps.Keys(patch)) {
		if trials[name] != nil {
			return s.try(r, name, patch.Apply)
		}
	}
	return nil, errNothingToTry
}

func (s *Routes) try(r *http.Request, path string, edit func(*settings.Settings) error) (any, error) {
	name, _, _ := strings.Cut(path, "/")
	if trials[name] == nil {
		return nil, errNothingToTry
	}
	step, err := s.Settings.Try(edit)
	if err != nil {
		return nil, err
	}
	if s.Settings.Sandbox() && slices.Contains(sendingTrials, name) {
		return nil, errSandbox
	}
	ctx, cancel := context.WithTimeout(r.Context(), tryTimeout)
	defer cancel()
	return trials[name](s, ctx, step, path)
}

// reached is what came of trying another machine.
type reached struct {
	Error  string `json:"error,omitempty"`
	Cause  string `json:"cause,omitempty"`
	Answer string `json:"answer,omitempty"`
}

func outcomeOf(answer string, err error) reached {
	if err != nil {
		return reached{event.Printable(err.Error()), remote.Cause(err), answer}
	}
	return reached{Answer: answer}
}

// tryBroker needs its test message back, since a broker throws away unseen what its access list forbids.
func (s *Routes) tryBroker(ctx context.Context, step settings.Step, _ string) (any, error) {
	if step.New.MQTT.URL == "" {
		return nil, errNothingToTry
	}
	heard, err := mqtt.Prove(ctx, step.New.MQTT, step.New.Receiver, s.TestEvent(step.New.Receiver))
	if err == nil && !heard {
		err = &remote.Failure{Cause: mqtt.CauseNoEcho, Text: "the test message did not come back: the broker's access list forbids writing it or reading it"}
	}
	return outcomeOf("", err), nil
}

func (s *Routes) tryPush(ctx context.Context, step settings.Step, path string) (any, error) {
	for _, push := range step.After.Push {
		if own := form.ItemPath("push", push.Key); own == path || path == "push" && len(step.After.Push) == 1 {
			hook, err := push.Webhook()
			if err != nil {
				return nil, form.At(own, err)
			}
			return outcomeOf(webhook.Try(ctx, hook, s.TestEvent(step.New.Receiver))), nil
		}
	}
	return nil, errNothingToTry
}

func (s *Routes) tryRetention(ctx context.Context, step settings.Step, _ string) (any, error) {
	lost, err := s.Log.Losses(ctx, step.New.Log)
	if err != nil {
		return nil, err
	}
	effects, err := s.retentionEffects(ctx, step)
	return map[string]any{"events": lost.Events, "texts": lost.Texts, "effects": reply.Effects(effects, s.Config.Language)}, err
}

// tryWindows tells when they next open, by the daemon's clock.
func (*Routes) tryWindows(_ context.Context, step settings.Step, _ string) (any, error) {
	now := clock.Now()
	return map[string]any{"now": now.Format(wallClock), "next": append([]string{}, nextWindows(step.New.Decode.TestWindows, now)...)}, nil
}

// wallClock has no zone, so that a browser in another one shows what the daemon's clock says.
const wallClock = "2006-01-02T15:04"

// nextWindows asks the windows themselves when they next open.
func nextWindows(windows []config.TestWindow, now time.Time) (opens []string) {
	const wanted, horizon = 4, 130 * 24 * time.Hour // a fifth Saturday can be four months away
	var starts []time.Time
	for _, w := range windows {
		from, err := time.Parse("15:04", w.From)
		w.Loops, w.Words = nil, nil
		for day := now; err == nil && day.Sub(now) < horizon; day = day.AddDate(0, 0, 1) {
			start := time.Date(day.Year(), day.Month(), day.Day(), from.Hour(), from.Minute(), 0, 0, now.Location())
			if start.After(now) && w.Covers("", start) {
				starts = append(starts, start)
			}
		}
	}
	slices.SortFunc(starts, time.Time.Compare)
	for _, start := range starts[:min(len(starts), wanted)] {
		opens = append(opens, start.Format(wallClock))
	}
	return opens
}
