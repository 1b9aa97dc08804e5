package service

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

// The values of a [[webhook]]'s plan. Without one, fmsd keeps to the free plan's limits, and still sends each loop as a RIC.
const (
	FreePlan = "free"
	PaidPlan = "paid"
)

const (
	diveraServer                             = "https://www.divera247.com"
	diveraTitleLength, diveraFreeTitleLength = 50, 30
	diveraTextLength, diveraAddressLength    = 1000, 200
	diveraFreePause                          = 5 * time.Minute
)

type divera struct {
	web       *remote.Web
	base, key string
	plan      string
	updates   bool
	names     names
	lastAlarm atomic.Pointer[time.Time] // that it took
}

func newDIVERA(c config.Webhook, web *remote.Web) (phone.Service, error) {
	switch {
	case !token.MatchString(c.Secret):
		return nil, form.Errorf("secret", "Den Accesskey aus Verwaltung > Schnittstellen angeben.", "secret: give the access key from Verwaltung > Schnittstellen")
	case c.Plan != "" && c.Plan != FreePlan && c.Plan != PaidPlan:
		return nil, form.Errorf("plan", "Bitte den Tarif wählen.", `plan: give "free" or "paid"`)
	case c.Plan != PaidPlan && (c.Updates || c.VehicleStatus || c.TakesFaults()):
		return nil, form.Errorf("plan", "FREE nimmt nur eine Anfrage in fünf Minuten. Die bleibt dem Alarm vorbehalten.",
			`plan: updates, vehicle_status and faults need "paid", since the free plan takes one request in five minutes`)
	}
	base, err := server(cmp.Or(c.URL, diveraServer), "https", "")
	return &divera{web: web, base: base, key: c.Secret, plan: c.Plan, updates: c.Updates, names: c.Names}, err
}

// NeedsWholeRow reports a section whose one request must name every loop of the row: one for DIVERA without a plan.
func NeedsWholeRow(c config.Webhook) bool {
	isOneLoop := len(c.IDs) == 1 && !strings.ContainsAny(c.IDs[0], "*?")
	return c.Service == DIVERA && c.Plan == "" && !isOneLoop
}

func (s *divera) Send(ctx context.Context, m *phone.Message) error {
	switch m.Kind {
	case phone.Status:
		return asError(s.call(ctx, m, "fms", url.Values{"vehicle_ric": {cmp.Or(s.names[m.Event.ID], m.Event.ID)}, "status_id": {m.Event.Status}}))
	case phone.Fault: // as a Mitteilung, which alarms nobody
		return asError(s.call(ctx, m, "news", url.Values{"title": {s.title(m)}, "text": {m.Body(diveraTextLength)}}))
	case phone.Ring, phone.Update, phone.Emergency:
		return s.alarm(ctx, m)
	case phone.Speech:
	}
	return output.ErrNothingToSend
}

// alarm sends a second request for an alarm only where DIVERA joins it to the first, or where it is for other people.
func (s *divera) alarm(ctx context.Context, m *phone.Message) error {
	r, rics := reachOf(m), s.rics(m)
	switch {
	case m.Kind != phone.Update && !m.AllClear:
	case len(r.Names) == 0 || s.plan != PaidPlan:
		return output.ErrNothingToSend
	case !s.updates:
		rics = r.missing(rics)
		if len(rics) == 0 || m.AllClear {
			return output.ErrNothingToSend
		}
	}
	r.Number = cmp.Or(r.Number, diveraNumber(m))
	fields := url.Values{"title": {s.title(m)}, "text": {m.Body(diveraTextLength)}, "number": {r.Number}}
	if !slices.Contains(rics, "") {
		fields.Set("ric", strings.Join(rics, ","))
	}
	if d := m.Details(); d.Place != "" {
		fields.Set("address", phone.Shorten(d.Place, diveraAddressLength))
	}
	if p := m.Details().Position; p != nil {
		fields.Set("lat", fmt.Sprintf("%.6f", p.Lat))
		fields.Set("lng", fmt.Sprintf("%.6f", p.Lon))
	}

	f := s.call(ctx, m, "alarm", fields)
	if f != nil && f.Cause == CauseLimit && r.Unanswered && s.pauseLeft() <= 0 {
		f = nil // the request that got no answer must have been taken
	}
	if f == nil {
		s.lastAlarm.Store(new(time.Now()))
		r.Names = append(r.Names, r.missing(rics)...)
	}
	r.Unanswered = f != nil && (r.Unanswered || f.Cause == remote.Unreachable && f.Scope != remote.Away)
	r.keep(m)
	return asError(f)
}

// rics returns whom to alarm. "" is everybody.
func (s *divera) rics(m *phone.Message) (rics []string) {
	if m.Kind == phone.Emergency {
		return []string{""}
	}
	if s.plan != "" {
		return s.names.ofLoops(m.Loops)
	}
	for _, l := range m.Loops {
		rics = append(rics, cmp.Or(s.names[l.ID], l.ID))
	}
	return slices.Compact(rics)
}

// diveraNumber is the Einsatznummer, except for a raised alarm: DIVERA might join that to the first, and ring nobody.
func diveraNumber(m *phone.Message) string {
	if number, err := strconv.ParseUint(m.Details().DispatchNumber, 10, 31); err == nil && !m.Raised {
		return strconv.FormatUint(number, 10)
	}
	const least = 1_000_000_000
	return strconv.Itoa(least + int(crc32.ChecksumIEEE([]byte(m.ID))%least))
}

// title is all that the free plan shows, so there it has the place too, but only if that fits whole.
func (s *divera) title(m *phone.Message) string {
	if s.plan == PaidPlan {
		return phone.Shorten(m.Title(), diveraTitleLength)
	}
	caveat, d := m.Caveat(), m.Details()
	if m.Late {
		caveat = strings.Replace(caveat, "Verspätet ", "", 1)
	}
	code, _, _ := strings.Cut(d.Keyword, " ")
	var choices []string
	switch {
	case m.Kind == phone.Emergency:
		choices = []string{"NOTRUF " + m.Called()}
	case m.Address == nil || m.OnlyTo != nil:
		choices = []string{m.Called()}
	case d.Place != "":
		choices = []string{d.Keyword + " " + d.Place, code + " " + d.Place, cmp.Or(d.Keyword, d.Place)}
	default:
		choices = []string{m.Address.Text.Text, cmp.Or(d.Keyword, m.Address.Text.Text)}
	}
	var title string
	for _, choice := range choices {
		title = caveat + strings.Join(strings.Fields(choice), " ")
		if utf8.RuneCountInString(title) <= diveraFreeTitleLength {
			break
		}
	}
	return phone.Shorten(title, diveraFreeTitleLength)
}

func (s *divera) pauseLeft() time.Duration {
	if last := s.lastAlarm.Load(); last != nil {
		return diveraFreePause - time.Since(*last)
	}
	return 0
}

func (s *divera) call(ctx context.Context, m *phone.Message, what string, fields url.Values) *remote.Failure {
	raw, f := post(ctx, s.web, s.base+"/api/"+what+"?accesskey="+s.key, "application/x-www-form-urlencoded", []byte(fields.Encode()), nil)
	var answer struct{ Success *bool }
	_ = json.Unmarshal(raw.Body, &answer) // it then says nothing
	declined := raw.Code == http.StatusOK && answer.Success != nil && !*answer.Success
	switch {
	case s.plan != PaidPlan && (declined || raw.Code == http.StatusTooManyRequests):
		return &remote.Failure{Cause: CauseLimit, Scope: remote.Busy, Firm: true, Passing: true, RetryAfter: s.pauseLeft(),
			Text: "DIVERA refuses the alarm; its free plan takes one in five minutes, a test included, so this one follows when it may"}
	case m.Kind == phone.Status && (declined || raw.Code == http.StatusNotFound):
		return &remote.Failure{Cause: CauseRecipient, Tries: 1, Text: "DIVERA knows no vehicle with the RIC " + fields.Get("vehicle_ric") + "; enter it there"}
	case declined:
		return &remote.Failure{Cause: remote.Refused, Firm: true, Text: "DIVERA refuses the request; check that its interface is switched on, and the plan"}
	case f == nil && answer.Success == nil:
		return notThisService()
	case f != nil && f.Cause == remote.Login:
		f.Text = "DIVERA does not know the access key; copy it from Verwaltung > Schnittstellen"
	}
	return f
}
