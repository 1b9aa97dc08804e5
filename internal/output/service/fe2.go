package service

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/output"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

const (
	fe2Port = "83"
	fe2Path = "/rest/external/http/"
	// FaultUnit is the key in a [[webhook]]'s names of the FE2 unit that gets faults.
	FaultUnit = "fault"
)

type fe2 struct {
	web          *remote.Web
	base, secret string
	updates      bool
	names        names
}

func newFE2(c config.Webhook, web *remote.Web) (phone.Service, error) {
	address, _, _ := strings.Cut(c.URL, fe2Path)
	base, err := server(address, "http", fe2Port)
	switch {
	case err != nil:
		return nil, err
	case c.Secret == "":
		return nil, form.Errorf("secret", "Bitte angeben, was im Alarmeingang unter „Gültige Absender“ steht.", "secret: give what the Alarmeingang has under Gültige Absender")
	case c.TakesFaults() && c.Names[FaultUnit] == "":
		return nil, form.Errorf("names", "Störungen brauchen eine eigene Einheit, sonst alarmieren sie alle.", "names.fault: give the unit for faults, or each would alarm everybody")
	}
	return &fe2{web, base + fe2Path, c.Secret, c.Updates, c.Names}, nil
}

func (s *fe2) Send(ctx context.Context, m *phone.Message) error {
	switch m.Kind {
	case phone.Status:
		return s.call(ctx, m, "status", map[string]any{"status": m.Event.Status, "address": cmp.Or(s.names[m.Event.ID], m.Event.ID), "radioName": m.Called()})
	case phone.Fault:
		return s.call(ctx, m, "alarm", fe2Alarm(m, []string{s.names[FaultUnit]}))
	case phone.Emergency:
		return s.call(ctx, m, "alarm", fe2Alarm(m, nil))
	case phone.Ring, phone.Update:
		return s.alarm(ctx, m)
	case phone.Speech:
	}
	return output.ErrNothingToSend
}

// alarm sends a second request for an alarm only where FE2 is set to take it as an update, or where it is for other units.
func (s *fe2) alarm(ctx context.Context, m *phone.Message) error {
	r, units := reachOf(m), s.names.ofLoops(m.Loops)
	// A loop without a name calls the Alarmeingang's standard units, which the named ones need not be among.
	missing := slices.DeleteFunc(slices.Clone(units), func(unit string) bool { return slices.Contains(r.Names, unit) })
	isUpdate := m.Kind == phone.Update && len(r.Names) > 0
	var requests [][]string
	if named := withoutBlank(missing); len(named) > 0 {
		requests = append(requests, named)
	}
	if slices.Contains(missing, "") {
		requests = append(requests, []string{""})
	}
	if m.AllClear || m.Kind == phone.Update && !isUpdate {
		requests = nil
	}
	if isUpdate && s.updates && requests == nil {
		requests = [][]string{units}
	}
	if requests == nil {
		return output.ErrNothingToSend
	}
	for _, called := range requests {
		if err := s.call(ctx, m, "alarm", fe2Alarm(m, withoutBlank(called))); err != nil {
			return err
		}
		r.Names = slices.Compact(slices.Sorted(slices.Values(append(r.Names, called...))))
		r.keep(m)
	}
	return nil
}

func withoutBlank(units []string) []string {
	return slices.DeleteFunc(slices.Clone(units), func(unit string) bool { return unit == "" })
}

func fe2Alarm(m *phone.Message, units []string) map[string]any {
	location, addresses := map[string]any{}, []map[string]string{}
	if d := m.Details(); d.Place != "" {
		p := m.Address.Parts
		location = map[string]any{"street": p.Street, "house": p.House, "city": p.Town, "city_abbr": p.District, "building": p.Object}
		if p.Street == "" { // the layout does not tell the parts apart
			location = map[string]any{"street": d.Place}
		}
	}
	if p := m.Details().Position; p != nil {
		location["coordinate"] = []float64{p.Lon, p.Lat}
	}
	for _, unit := range units {
		addresses = append(addresses, map[string]string{"address": unit})
	}
	return map[string]any{"externalId": m.ID, "keyword": m.Title(), "message": m.Lines(), "location": location, "units": addresses}
}

func (s *fe2) call(ctx context.Context, m *phone.Message, what string, data map[string]any) error {
	raw, f := postJSON(ctx, s.web, s.base+what+"/v2", map[string]any{
		"type": strings.ToUpper(what), "timestamp": m.Time.Local().Format(time.RFC3339), "sender": "fmsd", "authorization": s.secret, "data": data,
	})
	var answer struct{ Status string }
	_ = json.Unmarshal(raw.Body, &answer) // it is then not OK
	switch {
	case raw.Code == http.StatusNotAcceptable:
		f = &remote.Failure{Cause: remote.Refused, Scope: remote.Busy, Text: "FE2's Alarmeingang is switched off (406); switch it on, with HTTP POST"}
	case m.Kind == phone.Status && answer.Status == "NOT_OK":
		f = &remote.Failure{Cause: CauseRecipient, Tries: 1, Text: "FE2 refuses the status of " + m.Event.ID + "; check the vehicle's code there, and Gültige Absender"}
	case answer.Status == "NOT_OK" || raw.Code == http.StatusConflict:
		f = &remote.Failure{Cause: remote.Refused, Firm: true, Text: "FE2 refuses the alarm; check Gültige Absender and the units of its Alarmeingang"}
	case f == nil && answer.Status != "OK":
		f = notThisService()
	}
	return asError(f)
}
