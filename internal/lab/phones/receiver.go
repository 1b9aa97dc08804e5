package phones

import (
	"context"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/lab/district"
	"fmsd/internal/lab/district/product"
	"fmsd/internal/naming/names"
	"fmsd/internal/output/phone"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// A receiver stands for the daemon, on the district's clock. Its phones are those that the daemon runs.
type receiver struct {
	*district.District
	names.Rule
	window product.Window
	tests  *config.TestWindow
	phones []*phone.Phone

	now  time.Time
	held []held // the soonest first
}

func newReceiver(d *district.District, withLayout bool) (*receiver, error) {
	lists, err := product.ReadList(d.CSV())
	if err != nil {
		return nil, err
	}
	var layouts *alarmtext.Reader
	if withLayout && d.Leitstelle.Layout != "" {
		if layouts, err = alarmtext.NewReader(d.Leitstelle.Layout); err != nil {
			return nil, err
		}
	}
	r := &receiver{District: d, Rule: names.Rule{Resolver: lists}}
	r.window.Model = incident.NewModel(r.Rule, layouts)
	if sub := d.Leitstelle.TestSub; sub != "" {
		r.tests = &config.TestWindow{Loops: []string{"*" + sub}}
	}
	return r, nil
}

// addPhone follows the station's group, or its loops where the list has no groups.
func (r *receiver) addPhone(station *district.Station, service phone.Service) {
	rules := phone.Rules{MaxAge: 10 * time.Minute, Groups: []string{station.Name}}
	if r.List == district.NoGroups {
		rules.Groups = nil
		for _, loop := range station.Loops {
			rules.Starts = append(rules.Starts, loop.ID)
		}
	}
	r.phones = append(r.phones, phone.New(rules, view{r, audience.New(rules.Choice(), nil, r.Resolver)}, service, noMemory{}))
}

func (r *receiver) hear(e event.Event) {
	if !slices.Contains(heard.Types, e.Type) {
		return
	}
	e.Test = r.tests != nil && r.tests.Covers(e.ID+e.Sub, e.Time)
	r.deliverHeld(e.Time)
	r.now, r.window.Events = e.Time, append(r.window.Events, e)
	for _, p := range r.phones {
		if p.Wants(e) {
			r.deliver(p, e)
		}
	}
}

// A held event is one that a phone has asked to be given again.
type held struct {
	phone *phone.Phone
	event event.Event
	until time.Time
}

func (r *receiver) deliver(p *phone.Phone, e event.Event) {
	_, _ = p.Deliver(context.Background(), []event.Event{e}) // a screen takes all
	if wait := p.Hold(e); wait > 0 {
		r.held = append(r.held, held{p, e, r.now.Add(wait)})
		slices.SortStableFunc(r.held, func(a, b held) int { return a.until.Compare(b.until) })
	}
}

func (r *receiver) deliverHeld(until time.Time) {
	for len(r.held) > 0 && r.held[0].until.Before(until) {
		next := r.held[0]
		r.now, r.held = next.until, r.held[1:]
		r.deliver(next.phone, next.event)
	}
}

// A view is the phone.Station of one phone.
type view struct {
	*receiver
	own *audience.Audience
}

func (v view) Audience() *audience.Audience                      { return v.own }
func (v view) Lookup(e event.Event) resolve.Name                 { return v.Rule.Lookup(e) }
func (v view) Age(m turnout.Moment) time.Duration                { return v.now.Sub(m.Time) }
func (v view) Build(events []event.Event) incident.Situation     { return v.window.Model.Build(events) }
func (view) Speech(context.Context, string) (phone.Audio, error) { return phone.Audio{}, nil }

func (v view) Situation() incident.Situation { return v.window.Situation(v.now) }

type noMemory struct{}

func (noMemory) Value(string) string     { return "" }
func (noMemory) LateValue(string) string { return "" }
func (noMemory) SetValue(string, string) {}
