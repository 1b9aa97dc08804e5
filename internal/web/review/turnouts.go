package review

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/search"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
	"fmsd/internal/web/params"
	"fmsd/internal/web/reply"
)

// maxTurnouts bounds the memory of one answer. The CSV is streamed, and has no limit.
const maxTurnouts = 2000

var errTooMuch = reply.Errorf(http.StatusUnprocessableEntity, "this period holds too much to show at once: choose a shorter one or fewer vehicles, or fetch the CSV")

// inquiry selects turnouts: those that began in the period, and meet all of its other conditions.
type inquiry struct {
	from, to        time.Time
	vehicles, loops []string
	byText          bool
	underWay        bool              // also those that began earlier, and were still out
	found           map[string]string // uid to vehicle, of the Kurztexte that were searched for
}

// inquiryOf reads the parameters. The period is the last day unless they say otherwise.
func (s *Routes) inquiryOf(r *http.Request) (*inquiry, error) {
	p := params.Of(r, "from", "to", "id", "text", "search", "under_way")
	texts := store.Filter{Text: p.Text("text"), Search: search.For(p.Text("search"))}
	q := &inquiry{byText: texts.AsksForText(), underWay: p.Flag("under_way"), found: map[string]string{}}
	q.from, q.to = p.PeriodOrLastDay()
	for _, id := range p.IDs() {
		if kind, _ := event.KindOfID(id); kind.Loop {
			q.loops = append(q.loops, id)
		} else {
			q.vehicles = append(q.vehicles, id)
		}
	}
	if p.Err != nil || !q.byText {
		return q, p.Err
	}
	texts.From, texts.To, texts.IDs = q.from.Add(-incident.LinkWindow), q.to, q.vehicles
	for e, err := range s.Log.Query(r.Context(), texts) {
		if err != nil {
			return nil, err
		}
		q.found[e.UID] = e.ID
		if len(q.found) > maxMarks {
			return nil, errTooMuch
		}
	}
	return q, nil
}

func (q *inquiry) within(t time.Time) bool { return !t.Before(q.from) && t.Before(q.to) }

func (q *inquiry) selects(t *turnout.Turnout) bool {
	hasText := !q.byText || slices.ContainsFunc(t.Texts, func(text turnout.Text) bool { return q.found[text.UID] != "" })
	return q.hasTimeOf(t) && params.Allows(q.vehicles, t.ID) && q.allowsLoops(t.Loops) && hasText
}

func (q *inquiry) hasTimeOf(t *turnout.Turnout) bool {
	if !q.underWay {
		return q.within(t.Start().Time)
	}
	began, ended := cmp.Or(t.Alarm.Time, t.Start().Time), cmp.Or(t.End().Time, t.Cut.Time, t.Busy.Time)
	return began.Before(q.to) && (t.Open || !ended.Before(q.from))
}

func (q *inquiry) allowsLoops(loops []turnout.Loop) bool {
	return len(q.loops) == 0 || slices.ContainsFunc(loops, func(l turnout.Loop) bool { return slices.Contains(q.loops, l.ID) })
}

// eachTurnout gives the selected turnouts in the order of their starts.
func (s *Routes) eachTurnout(ctx context.Context, q *inquiry, keep func(*turnout.Turnout) error) error {
	var waiting []*turnout.Turnout
	// No later incident has a turnout from before its own start.
	passUntil := func(limit time.Time) error {
		slices.SortStableFunc(waiting, func(a, b *turnout.Turnout) int { return a.Start().Time.Compare(b.Start().Time) })
		for ; len(waiting) > 0 && waiting[0].Start().Time.Before(limit); waiting = waiting[1:] {
			if err := keep(waiting[0]); err != nil {
				return err
			}
		}
		return nil
	}
	for in, err := range s.asHeard(ctx, q.from, q.to) {
		if err == nil {
			err = passUntil(in.Start.Time)
		}
		if err != nil {
			return err
		}
		waiting = append(waiting, q.selected(in.Incident)...)
	}
	return passUntil(q.to.Add(report.MaxApart)) // one that was called in the period may leave after it
}

func (q *inquiry) selected(in *incident.Incident) []*turnout.Turnout {
	return slices.DeleteFunc(slices.Clone(in.Turnouts), func(t *turnout.Turnout) bool { return !q.selects(t) })
}

func (s *Routes) ListTurnouts(r *http.Request) (any, error) {
	q, err := s.inquiryOf(r)
	if err != nil {
		return nil, err
	}
	turnouts := []*turnout.Turnout{}
	err = s.eachTurnout(r.Context(), q, func(t *turnout.Turnout) error {
		turnouts = append(turnouts, t)
		if len(turnouts) > maxTurnouts {
			return errTooMuch
		}
		return nil
	})
	return turnouts, err
}
