package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
)

// maxTurnouts bounds the memory of one answer. The CSV is streamed, and has no limit.
const maxTurnouts = 2000

var errTooMuch = refusal{http.StatusUnprocessableEntity, "this period holds too much to show at once: choose a shorter one or fewer vehicles, or fetch the CSV"}

// inquiry selects turnouts: those that began in the period and meet all of its other conditions.
type inquiry struct {
	from, to        time.Time
	vehicles, loops []string
	text            string
	found           map[string]string // uid to vehicle, of the Kurztexte that hold text
}

// inquiryOf reads the parameters. The period is the last day unless they say otherwise.
func (s *Server) inquiryOf(r *http.Request) (*inquiry, error) {
	p := paramsOf(r, "from", "to", "id", "text")
	q := &inquiry{text: p.text(), found: map[string]string{}}
	q.from, q.to = p.period()
	q.from = cmp.Or(q.from, cmp.Or(q.to, clock.Now()).Add(-24*time.Hour))
	q.to = cmp.Or(q.to, clock.Now().Add(24*time.Hour)) // a file that is read at full speed runs ahead of the clock
	for _, id := range p.ids() {
		if kind, _ := event.KindOfID(id); kind.Loop {
			q.loops = append(q.loops, id)
		} else {
			q.vehicles = append(q.vehicles, id)
		}
	}
	if p.err != nil || q.text == "" {
		return q, p.err
	}
	for e, err := range s.opts.Log.Query(r.Context(), store.Filter{From: q.from.Add(-turnout.LinkWindow), To: q.to, IDs: q.vehicles, Types: []string{event.Text}, Text: q.text}) {
		if err != nil {
			return nil, err
		}
		if q.found[e.UID] = e.ID; len(q.found) > maxMarks {
			return nil, errTooMuch
		}
	}
	return q, nil
}

func (q *inquiry) within(t time.Time) bool { return !t.Before(q.from) && t.Before(q.to) }

func (q *inquiry) selects(t *turnout.Turnout) bool {
	return q.within(t.Start()) && among(q.vehicles, t.ID) &&
		(len(q.loops) == 0 || slices.ContainsFunc(t.Loops, q.hasLoop)) &&
		(q.text == "" || slices.ContainsFunc(t.Texts, func(text turnout.Text) bool { return q.found[text.UID] != "" }))
}

func (q *inquiry) hasLoop(l turnout.Loop) bool { return slices.Contains(q.loops, l.ID) }

// replay reads the period with a margin, so that a turnout across either edge is whole.
// It gives every event to see, if there is one, and the selected turnouts to keep.
func (s *Server) replay(ctx context.Context, q *inquiry, see func(event.Event) error, keep func(turnout.Turnout) error) error {
	builder := turnout.NewBuilder(s.roster(selection{}).station)
	pass := func(turnouts []turnout.Turnout) error {
		for _, t := range turnouts {
			if q.selects(&t) {
				if err := keep(t); err != nil {
					return err
				}
			}
		}
		return nil
	}
	for e, err := range s.opts.Log.Query(ctx, store.Filter{
		From: q.from.Add(-turnout.MaxSilence), To: q.to.Add(turnout.MaxSilence),
		Types: []string{event.Status, event.Text, event.Alarm, event.Signal},
	}) {
		if err != nil {
			return err
		}
		if e.Test = e.Test && !s.opts.Demo; !e.IsKnown() || e.IsVehicle() && !among(q.vehicles, e.ID) {
			continue
		}
		if see != nil {
			err = see(e)
		}
		if err := errors.Join(err, pass(builder.Add(e))); err != nil {
			return err
		}
	}
	return pass(builder.Flush())
}

// collect is replay for answers that are held in memory.
func (s *Server) collect(ctx context.Context, q *inquiry, see func(event.Event) error) ([]turnout.Turnout, error) {
	turnouts := []turnout.Turnout{}
	err := s.replay(ctx, q, see, func(t turnout.Turnout) error {
		if turnouts = append(turnouts, t); len(turnouts) > maxTurnouts {
			return errTooMuch
		}
		return nil
	})
	return turnouts, err
}

func (s *Server) listTurnouts(r *http.Request) (any, error) {
	q, err := s.inquiryOf(r)
	if err != nil {
		return nil, err
	}
	return s.collect(r.Context(), q, nil)
}

func (s *Server) routeTurnouts(mux *http.ServeMux) {
	mux.Handle("GET /api/turnouts", s.query(s.listTurnouts))
	mux.Handle("GET /api/turnouts.csv", s.export(s.serveTurnoutsCSV))
}
