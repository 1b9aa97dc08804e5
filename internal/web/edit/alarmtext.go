package edit

import (
	"errors"
	"net/http"
	"slices"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/problem"
	"fmsd/internal/web/reply"
)

const (
	// Enough texts for towns to recur in them, among enough events for some weeks of a small station.
	maxSampleTexts, sampleEvents = 100, 25_000
	// MaxSampleBytes has room for those texts, and all layouts.
	MaxSampleBytes = 400 << 10
)

var errTooManySamples = reply.Refuse(http.StatusBadRequest, "Das sind zu viele Texte oder Aufbauten.", "These are too many texts or layouts.")

// ListAlarmTexts gives the last texts that may be alarms, each once and the latest first.
func (s *Routes) ListAlarmTexts(r *http.Request) (any, error) {
	var all []string
	err := s.Log.SkimLatest(r.Context(), []string{event.Alarm, event.Text}, sampleEvents, func(e *event.Event) {
		if e.Text != "" && e.Direction != event.FromVehicle {
			all = append(all, e.Text)
		}
	})
	texts := []string{}
	var bare *alarmtext.Reader
	for _, text := range slices.Backward(all) {
		if len(texts) < maxSampleTexts && !slices.Contains(texts, text) && !bare.Read(text).IsNote() {
			texts = append(texts, text)
		}
	}
	return map[string]any{"texts": texts}, err
}

// A reading is what the wall would make of a text.
type reading struct {
	Text     string              `json:"text"`
	Keyword  string              `json:"keyword,omitempty"`
	Place    string              `json:"place,omitempty"`
	Number   string              `json:"number,omitempty"`
	Position *alarmtext.Position `json:"position,omitempty"`
	Rest     string              `json:"rest,omitempty"`
	Fits     bool                `json:"fits"`
	Layout   string              `json:"layout,omitempty"` // that it fits
}

// ReadAlarmTexts reads texts by layouts that need not be saved, and proposes one for those that fit none.
// A layout with a mistake is passed over, as it would be in the settings.
func (s *Routes) ReadAlarmTexts(_ *http.Request, body struct{ Texts, Layouts []string }) (any, error) {
	if len(body.Texts) > 2*maxSampleTexts || len(body.Layouts) > 2*alarmtext.MaxLayouts {
		return nil, errTooManySamples
	}
	var good []string
	mistakes := map[string]string{}
	for _, layout := range body.Layouts {
		_, err := alarmtext.ParseLayout(layout)
		if mistake, ok := errors.AsType[problem.Problem](err); ok {
			mistakes[layout] = mistake.In(s.Config.Language)
		} else {
			good = append(good, layout)
		}
	}
	reader, err := alarmtext.NewReader(good...)
	if err != nil {
		return nil, err
	}
	readings := []reading{}
	for _, text := range body.Texts {
		p := reader.Read(text)
		readings = append(readings, reading{text, p.Keyword, p.Place(), p.Number, p.Position, p.Rest(), p.Fits, p.Layout()})
	}
	return map[string]any{"readings": readings, "mistakes": mistakes, "proposal": alarmtext.NewSamples(body.Texts).Propose(reader)}, nil
}

// MarkAlarmText cuts a text into pieces. They are marked as its layout reads them, or else as the other texts suggest.
func (*Routes) MarkAlarmText(_ *http.Request, body struct {
	Text, Layout string
	Texts        []string
}) (any, error) {
	if len(body.Texts) > 2*maxSampleTexts {
		return nil, errTooManySamples
	}
	if l, err := alarmtext.ParseLayout(body.Layout); err == nil {
		if pieces := l.Mark(body.Text); pieces != nil {
			return map[string]any{"pieces": pieces}, nil
		}
	}
	return map[string]any{"pieces": alarmtext.NewSamples(body.Texts).Mark(body.Text)}, nil
}

// LayOutAlarmText gives the layout that marked pieces stand for.
func (*Routes) LayOutAlarmText(_ *http.Request, body struct{ Pieces []alarmtext.Piece }) (any, error) {
	return map[string]any{"layout": alarmtext.LayoutOf(body.Pieces)}, nil
}
