// Package params reads the parameters in a request's address.
package params

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"cmp"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/search"
	"fmsd/internal/store"
	"fmsd/internal/web/reply"
	"fmsd/internal/when"
)

const (
	maxListLength = 500
	maxTextLength = 200
)

// A Reader reads a request's parameters, and keeps the first complaint.
type Reader struct {
	Values url.Values
	Err    error
}

// Of refuses names other than the known ones: a misspelt filter must not pass for no filter.
func Of(r *http.Request, known ...string) *Reader {
	values, err := url.ParseQuery(r.URL.RawQuery)
	p := &Reader{Values: values}
	if err != nil {
		p.Refuse("the address is malformed: %v", err)
	}
	for name := range values {
		if name != "token" && !slices.Contains(known, name) {
			p.Refuse("%.40q is not a parameter here: use %s", name, strings.Join(known, ", "))
		}
	}
	return p
}

// Refuse notes a complaint, unless there is one already.
func (p *Reader) Refuse(format string, args ...any) {
	if p.Err == nil {
		p.Err = reply.Errorf(http.StatusBadRequest, format, args...)
	}
}

// List takes both id=A&id=B and id=A,B.
func (p *Reader) List(name string) []string {
	var items []string
	for _, value := range p.Values[name] {
		items = append(items, strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' })...)
	}
	if len(items) > maxListLength {
		p.Refuse("%s: %d values are too many: give %d at most", name, len(items), maxListLength)
		return nil
	}
	return items
}

// Matching is List in upper case, for values that must fit a form.
func (p *Reader) Matching(name string, fits func(string) bool, cure string) []string {
	items := p.List(name)
	for i, item := range items {
		items[i] = strings.ToUpper(item)
		if !fits(items[i]) {
			p.Refuse("%s: %.40q does not fit: give %s", name, item, cure)
		}
	}
	return items
}

// IDs reads id.
func (p *Reader) IDs() []string {
	return p.Matching("id", func(id string) bool {
		_, ok := event.KindOfID(id)
		return ok
	}, event.IDHint())
}

// Choices is List for a fixed set of values.
func (p *Reader) Choices(name string, allowed ...string) []string {
	var chosen []string
	for _, item := range p.List(name) {
		if !slices.Contains(allowed, item) {
			p.Refuse("%s: %.40q is unknown: use one of %v", name, item, allowed)
		}
		chosen = append(chosen, item)
	}
	return chosen
}

// Flag is false where it is left out.
func (p *Reader) Flag(name string) bool {
	if !p.Values.Has(name) {
		return false
	}
	set, err := strconv.ParseBool(p.Values.Get(name))
	if err != nil {
		p.Refuse("%s: %.40q is neither yes nor no: use 1 or 0", name, p.Values.Get(name))
	}
	return set
}

// Number is usual where it is left out.
func (p *Reader) Number(name string, usual, least, most int) int {
	if !p.Values.Has(name) {
		return usual
	}
	n, err := strconv.Atoi(p.Values.Get(name))
	if err != nil || n < least || n > most {
		p.Refuse("%s: %.40q is out of range: use %d to %d", name, p.Values.Get(name), least, most)
	}
	return n
}

// Text reads what to search for.
func (p *Reader) Text(name string) string {
	text := strings.TrimSpace(p.Values.Get(name))
	if len(text) > maxTextLength {
		p.Refuse("%s: this is longer than any Kurztext: search for a part of it", name)
	}
	return text
}

// Period reads from and to as "fmsd history" does. A bare date in to includes that day.
func (p *Reader) Period() (from, to time.Time) {
	from = p.span("from", time.Time{}).Start
	to = p.span("to", from).End
	if !from.IsZero() && !to.IsZero() && !from.Before(to) {
		p.Refuse("from is not before to: swap them")
	}
	return from, to
}

func (p *Reader) span(name string, after time.Time) when.Span {
	value := p.Values.Get(name)
	if value == "" {
		return when.Span{}
	}
	// The + of a zone arrives as a space unless it was escaped.
	if t, err := time.Parse(time.RFC3339, strings.ReplaceAll(value, " ", "+")); err == nil {
		return when.Span{Start: t, End: t}
	}
	span, err := when.ParseEnd(value, after, clock.Now())
	if err != nil {
		p.Refuse("%s: %.300v", name, err)
	}
	return span
}

// EventFilter reads the parameters that select events.
func (p *Reader) EventFilter() store.Filter {
	from, to := p.Period()
	return store.Filter{
		From: from, To: to, IDs: p.IDs(), Repeats: p.Flag("repeats"),
		Text: p.Text("text"), Search: search.For(p.Text("search")),
		Kinds: p.Choices("kind", event.KindNames()...),
		Types: p.Choices("type", event.Types.Names()...),
	}
}

// PeriodOrLastDay is Period for routes that give the last 24 hours unless told otherwise.
func (p *Reader) PeriodOrLastDay() (from, to time.Time) {
	from, to = p.Period()
	// A file that is read at full speed runs ahead of the clock.
	return cmp.Or(from, cmp.Or(to, clock.Now()).Add(-24*time.Hour)), cmp.Or(to, clock.Now().Add(24*time.Hour))
}

// Allows reports whether a value was chosen. An empty choice allows all.
func Allows(chosen []string, value string) bool {
	return len(chosen) == 0 || slices.Contains(chosen, value)
}
