package web

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/store"
	"fmsd/internal/when"
)

const (
	maxListLength = 500
	maxTextLength = 200
)

// params reads a request's parameters, and keeps the first complaint.
type params struct {
	values url.Values
	err    error
}

// paramsOf refuses names other than the known ones: a misspelt filter must not pass for no filter.
func paramsOf(r *http.Request, known ...string) *params {
	values, err := url.ParseQuery(r.URL.RawQuery)
	p := &params{values: values}
	if err != nil {
		p.refuse("the address is malformed: %v", err)
	}
	for name := range values {
		if name != "token" && !slices.Contains(known, name) {
			p.refuse("%.40q is not a parameter here: use %s", name, strings.Join(known, ", "))
		}
	}
	return p
}

func (p *params) refuse(format string, args ...any) {
	if p.err == nil {
		p.err = badRequest(format, args...)
	}
}

// list takes both id=A&id=B and id=A,B.
func (p *params) list(name string) []string {
	var items []string
	for _, value := range p.values[name] {
		items = append(items, strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' })...)
	}
	if len(items) > maxListLength {
		p.refuse("%s: %d values are too many: give %d at most", name, len(items), maxListLength)
		return nil
	}
	return items
}

func (p *params) matching(name string, fits func(string) bool, cure string) []string {
	items := p.list(name)
	for i, item := range items {
		if items[i] = strings.ToUpper(item); !fits(items[i]) {
			p.refuse("%s: %.40q does not fit: give %s", name, item, cure)
		}
	}
	return items
}

func (p *params) ids() []string {
	return p.matching("id", func(id string) bool {
		_, ok := event.KindOfID(id)
		return ok
	}, event.IDHint())
}

func (p *params) choices(name string, allowed ...string) []string {
	var chosen []string
	for _, item := range p.list(name) {
		if !slices.Contains(allowed, item) {
			p.refuse("%s: %.40q is unknown: use one of %v", name, item, allowed)
		}
		chosen = append(chosen, item)
	}
	return chosen
}

func (p *params) flag(name string) bool {
	if !p.values.Has(name) {
		return false
	}
	set, err := strconv.ParseBool(p.values.Get(name))
	if err != nil {
		p.refuse("%s: %.40q is neither yes nor no: use 1 or 0", name, p.values.Get(name))
	}
	return set
}

func (p *params) number(name string, usual, least, most int) int {
	if !p.values.Has(name) {
		return usual
	}
	n, err := strconv.Atoi(p.values.Get(name))
	if err != nil || n < least || n > most {
		p.refuse("%s: %.40q is out of range: use %d to %d", name, p.values.Get(name), least, most)
	}
	return n
}

func (p *params) text() string {
	text := strings.TrimSpace(p.values.Get("text"))
	if len(text) > maxTextLength {
		p.refuse("text: this is longer than any Kurztext: search for a part of it")
	}
	return text
}

// period reads from and to as "fmsd history" does. A bare date in to includes that day.
func (p *params) period() (from, to time.Time) {
	from = p.span("from", time.Time{}).Start
	to = p.span("to", from).End
	if !from.IsZero() && !to.IsZero() && !from.Before(to) {
		p.refuse("from is not before to: swap them")
	}
	return from, to
}

func (p *params) span(name string, after time.Time) when.Span {
	value := p.values.Get(name)
	if value == "" {
		return when.Span{}
	}
	// The + of a zone arrives as a space unless it was escaped.
	if t, err := time.Parse(time.RFC3339, strings.ReplaceAll(value, " ", "+")); err == nil {
		return when.Span{Start: t, End: t}
	}
	span, err := when.ParseEnd(value, after, clock.Now())
	if err != nil {
		p.refuse("%s: %.300v", name, err)
	}
	return span
}

// eventFilter reads the parameters that select events.
func (p *params) eventFilter() store.Filter {
	from, to := p.period()
	return store.Filter{
		From: from, To: to, IDs: p.ids(), Text: p.text(), Repeats: p.flag("repeats"),
		Kinds: p.choices("kind", event.KindNames()...),
		Types: p.choices("type", event.Types.Names()...),
	}
}
