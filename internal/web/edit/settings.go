package edit

import (
	"context"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
	"fmsd/internal/remote"
	"fmsd/internal/rtlsdr"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
	"fmsd/resolve"
)

// tryTimeout ends before the answer's own time is up.
const tryTimeout = 20 * time.Second

// settingsView is all that the page shows; static/settings/types.js has its counterpart.
type settingsView struct {
	settings.View
	Receiver   string          `json:"receiver"`
	Hub        bool            `json:"hub"`
	NeedsToken bool            `json:"needs_token"`
	Unfit      []string        `json:"unfit"`
	Rows       []nameRow       `json:"rows"`
	Faults     []resolve.Fault `json:"row_faults"`
}

func (s *Routes) settingsView() settingsView {
	view := settingsView{
		View: s.Settings.View(), Receiver: s.Receiver, Hub: len(s.Health.Report().Sources) == 0, NeedsToken: s.NeedsToken,
		Rows: s.nameRows(), Faults: rowFaults(s.Names.Current().Faults()),
	}
	view.Unfit = []string{}
	for _, problem := range view.View.Unfit {
		view.Unfit = append(view.Unfit, problem.In(s.Config.Language))
	}
	view.Names = nil // they are among the rows
	return view
}

func (s *Routes) viewAfter(err error) (any, error) {
	if err != nil {
		return nil, err
	}
	return s.settingsView(), nil
}

// ShowSettings gives all that the page shows.
func (s *Routes) ShowSettings(http.ResponseWriter, *http.Request) (any, error) {
	return s.settingsView(), nil
}

// Undo takes the last change back.
func (s *Routes) Undo(_ *http.Request, last struct{ Number int }) (any, error) {
	return s.viewAfter(s.Settings.Undo(last.Number))
}

func (s *Routes) ChangeSettings(_ *http.Request, patch settings.Patch) (any, error) {
	what := strings.Join(slices.Sorted(maps.Keys(patch)), " ")
	return s.viewAfter(s.Settings.Change(settings.Change{What: what}, patch.Apply))
}

type device struct {
	Name   string `json:"name"`
	Choice string `json:"choice"`
	Stick  bool   `json:"stick,omitempty"`
}

// ListDevices gives the sound cards and sticks.
func ListDevices(r *http.Request) (any, error) {
	all := []device{}
	cards, _ := audio.AllDevices(r.Context()) // without a sound system there may still be sticks
	for _, card := range cards {
		all = append(all, device{Name: card.Name, Choice: card.Choice})
	}
	for _, stick := range rtlsdr.Sticks(os.DirFS("/sys")) {
		all = append(all, device{stick.Name, stick.Choice, true})
	}
	_, missing := exec.LookPath("rtl_fm")
	return map[string]any{"devices": all, "has_rtl_fm": missing == nil}, nil
}

// trial is what came of trying a setting that is not yet saved.
type trial struct {
	Error  string `json:"error,omitempty"`
	Cause  string `json:"cause,omitempty"`
	Answer string `json:"answer,omitempty"`

	Next   []string `json:"next,omitempty"` // when test windows open, by the daemon's clock
	Now    string   `json:"now,omitempty"`
	Events int64    `json:"events"` // how many a retention would delete
}

func (s *Routes) TrySetting(r *http.Request, patch settings.Patch) (any, error) {
	var tried settings.Settings
	cfg, err := s.Settings.Try(func(draft *settings.Settings) error {
		defer func() { tried = *draft }()
		return patch.Apply(draft)
	})
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), tryTimeout)
	defer cancel()
	var t trial
	switch {
	case patch["broker"] != nil && cfg.MQTT.URL != "":
		err = mqtt.Check(ctx, cfg.MQTT, cfg.Receiver)
	case patch["push"] != nil && len(tried.Push) == 1:
		t.Answer, err = webhook.Try(ctx, cfg.Webhooks[len(cfg.Webhooks)-1], s.TestEvent(cfg.Receiver))
	case patch["test_windows"] != nil:
		t.Now, t.Next = clock.Now().Format(wallClock), nextWindows(cfg.Decode.TestWindows, clock.Now())
	case patch["keep"] != nil:
		t.Events, err = s.countOlder(ctx, cfg.Log.Keep.For)
	default:
		return nil, reply.Refuse(http.StatusBadRequest, "Bitte erst die Felder ausfüllen.", "Please fill in the fields first.")
	}
	if err != nil {
		t.Error, t.Cause = event.Printable(err.Error()), remote.Cause(err)
	}
	return t, nil
}

// wallClock has no zone, so that a browser in another one shows what the daemon's clock says.
const wallClock = "2006-01-02T15:04"

// nextWindows asks the windows themselves when they next open.
func nextWindows(windows []config.TestWindow, now time.Time) (opens []string) {
	const wanted, horizon = 4, 130 * 24 * time.Hour // a fifth Saturday can be four months away
	var starts []time.Time
	for _, w := range windows {
		from, err := time.Parse("15:04", w.From)
		w.Loops = nil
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

func (s *Routes) countOlder(ctx context.Context, keep time.Duration) (events int64, err error) {
	if keep == 0 {
		return 0, nil
	}
	tallies, err := s.Log.Tallies(ctx, time.Time{}, clock.Now().Add(-keep))
	for _, tally := range tallies {
		events += tally.Count
	}
	return events, err
}
