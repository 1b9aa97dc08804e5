package webhook

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/output/phone"
)

// blankValues has every field of the event and our own, so that one that does not apply is empty or false in a template.
var blankValues = func() map[string]any {
	values := map[string]any{"local_time": "", "summary": "", "json": "", "update": false}
	for _, name := range incidentFields {
		values[name] = ""
	}
	for name, kind := range event.Fields {
		values[name] = ""
		if kind.Kind() == reflect.Bool {
			values[name] = false
		}
	}
	return values
}()

// values is what a template sees: texts and booleans, under the names of the event's JSON fields.
type values map[string]any

func valuesOf(e event.Event) values {
	encoded := e.JSON()
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(encoded, &fields) // an event is an object
	v := values{}
	for name, blank := range blankValues {
		var text string
		switch raw := fields[name]; {
		case raw == nil:
			v[name] = blank
		case blank == false:
			v[name] = string(raw) == "true"
		case json.Unmarshal(raw, &text) == nil:
			v[name] = text
		default: // a number, or one of the lists that are set below
			v[name] = string(raw)
		}
	}
	var receivers []string
	for _, h := range e.HeardBy {
		receivers = append(receivers, h.Receiver)
	}
	v["heard_by"] = strings.Join(receivers, ", ")
	v["candidates"] = strings.Join(e.Candidates, ", ")
	v["local_time"] = e.Time.Local().Format("02.01.2006 15:04:05")
	v["summary"] = summary(e)
	v["json"] = string(encoded)
	return v
}

func (v values) escaped(escape escaper) values {
	safe := make(values, len(v)+1)
	for name, value := range v {
		if text, ok := value.(string); ok {
			value = escape(text)
		}
		safe[name] = value
	}
	return safe
}

// summary is the event as a German line for a phone. It says first when there is no need to run.
func summary(e event.Event) string {
	var what string
	switch e.Type {
	case event.Alarm:
		what = strings.TrimSuffix("Alarm: "+textOf(e), ": ")
	case event.Announcement, event.Beacon:
		what = strings.TrimSpace(event.Types.Find(e.Type).Word() + " " + e.AudioURL)
	case faultType:
		what = map[string]string{phone.FaultBegan: "Störung: ", phone.FaultEnded: "Störung behoben: "}[e.Status] + e.Text
	case event.Signal:
		what = event.Signals.Find(e.Signal).Phrase()
	case event.Status:
		what = strings.TrimSpace("Status " + e.Status + " " + e.StatusText)
	case event.Text:
		what = textOf(e)
		if e.IsLoop() || e.Completes != "" {
			what = "Nachtrag: " + what
		}
	case event.Data:
		what = "Daten " + e.Data
	default:
		what = cmp.Or(e.StatusText, e.Status, e.Type)
	}
	line := cmp.Or(e.Name, e.ID) + ": " + what
	if e.Late {
		line = "Verspätet (" + e.Time.Local().Format("15:04") + "): " + line
	}
	if e.Test {
		line = "TEST: " + line
	}
	return line
}

func textOf(e event.Event) string {
	text := strings.TrimRight(e.Text, "\n")
	switch {
	case e.Encrypted:
		return "(Text verschlüsselt)"
	case e.Incomplete:
		return text + " (unvollständig)"
	}
	return text
}
