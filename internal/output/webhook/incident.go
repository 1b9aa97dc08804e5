package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/output/phone"
	"fmsd/internal/station/incident"
)

// incidentFields are what a template has for an incident, beside the fields of its first loop's event.
var incidentFields = []string{"alarm", "groups", "keyword", "place", "dispatch_number", "lat", "lon", "map_url", "title", "message"}

// incidentBody is the default body: the incident, with the address that was sent for this alarm and no other.
type incidentBody struct {
	Type string `json:"type"`
	// Alarm is the same for a ring and its updates, even if the incident's uid changes.
	Alarm    string `json:"alarm"`
	Update   bool   `json:"update,omitempty"`
	Late     bool   `json:"late,omitempty"`
	AllClear bool   `json:"all_clear,omitempty"`
	incident.Incident
	MapURL    string `json:"map_url,omitempty"`
	Audio     []byte `json:"audio_base64,omitempty"`
	AudioType string `json:"audio_type,omitempty"`
}

// Send makes a plain webhook a phone.Service.
func (p *endpoint) Send(ctx context.Context, m *phone.Message) error {
	if m.Incident == nil {
		e := m.Event
		e.Late = m.Late
		return p.post(ctx, e.UID, valuesOf(e))
	}
	v, key := incidentValues(m), m.ID
	if m.Kind != phone.Ring {
		key += fmt.Sprintf("-%08x", crc32.ChecksumIEEE(fmt.Append(m.Audio.Content, v["title"], v["message"])))
	}
	return p.post(ctx, key, v)
}

func bodyOf(m *phone.Message) incidentBody {
	b := incidentBody{
		Type: incidentType, Alarm: m.ID, Update: m.Kind != phone.Ring, Late: m.Late, AllClear: m.AllClear,
		Incident: *m.Incident, MapURL: m.MapURL(), Audio: m.Audio.Content, AudioType: m.Audio.MediaType,
	}
	b.Test, b.Text, b.Incomplete, b.Details, b.Texts = m.Test, "", false, m.Details(), m.Notes
	if m.Address != nil {
		b.Text, b.Incomplete, b.Texts = m.Address.Text.Text, m.Address.Incomplete, append([]*incident.Text{m.Address}, m.Notes...)
	}
	b.Turnouts = b.Turnouts[:0:0]
	for _, t := range m.Incident.Turnouts {
		t := *t
		t.Texts = nil // a vehicle may have been sent another call's
		b.Turnouts = append(b.Turnouts, &t)
	}
	return b
}

func incidentValues(m *phone.Message) values {
	b, first := bodyOf(m), m.Loops[0]
	kind, _ := event.KindOfID(first.ID)
	v := valuesOf(event.Event{
		UID: b.UID, Time: m.Time, Receiver: m.Event.Receiver, Kind: kind.Name, Type: incidentType, ID: first.ID, Sub: first.Sub,
		Name: m.Called(), Text: b.Text, Incomplete: b.Incomplete, Test: m.Test, Late: m.Late,
	})
	encoded, _ := json.Marshal(b) // its types always encode
	v["json"], v["update"], v["alarm"], v["groups"] = string(encoded), b.Update, b.Alarm, strings.Join(b.Groups, ", ")
	v["keyword"], v["place"], v["dispatch_number"], v["map_url"] = b.Keyword, b.Place, b.DispatchNumber, b.MapURL
	if b.Position != nil {
		v["lat"], v["lon"] = strconv.FormatFloat(b.Position.Lat, 'f', -1, 64), strconv.FormatFloat(b.Position.Lon, 'f', -1, 64)
	}
	v["title"], v["message"] = m.Title(), strings.Join(m.Lines(), "\n")
	v["summary"] = m.Title() + ": " + strings.Join(m.Lines(), "; ")
	return v
}
