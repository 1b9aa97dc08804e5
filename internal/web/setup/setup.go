// Package setup feeds the set-up view.
package setup

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"log/slog"

	"fmsd/internal/clock"
	"fmsd/internal/health"
	"fmsd/internal/input/level"
	"fmsd/internal/settings"
	"fmsd/internal/station"
	"fmsd/internal/web/faults"
	"fmsd/internal/web/reply"
)

// scopePause lets the meter follow a hand on the volume knob.
const scopePause = 200 * time.Millisecond

// Routes answers the set-up view.
type Routes struct {
	*station.Station
	Health   *health.Monitor
	Settings *settings.Store // may be nil
	Logger   *slog.Logger
	Build    string
}

// frame is one moment of the set-up view; static/setup/types.js has its counterpart.
type frame struct {
	Build     string               `json:"build"`
	Audio     string               `json:"audio,omitempty"`
	Device    string               `json:"device,omitempty"`
	Faults    []faults.Fault       `json:"faults"`
	Hints     []health.Fault       `json:"hints,omitempty"`
	Sources   []source             `json:"sources,omitempty"`
	Scopes    []health.Scope       `json:"scopes,omitempty"`
	Refusals  []health.AgedRefusal `json:"refusals,omitempty"`
	Verdict   health.Verdict       `json:"reception"`
	Grades    map[string]int       `json:"grades"`
	CanRecord bool                 `json:"can_record"`
	Acks      health.Acks          `json:"acknowledgements"`
	Outputs   []health.Output      `json:"outputs,omitempty"`
	Receivers []receiver           `json:"receivers,omitempty"`
	LastSeq   int64                `json:"last_seq"` // tells the page when to ask for new telegrams
}

type source struct {
	health.Source
	Mixer    *level.State          `json:"mixer,omitempty"`
	Offer    *offer                `json:"offer,omitempty"`
	TextRICs []health.TextRICOffer `json:"text_ric_offers,omitempty"`
}

type offer struct {
	health.Offer
	Name string `json:"name,omitempty"` // of its vehicle
}

type receiver struct {
	health.Receiver
	LastTelegramAge float64 `json:"last_telegram_age_s"`
	VehicleCount    int     `json:"vehicle_count"`
}

// Stream sends a frame several times a second.
func (s *Routes) Stream(w http.ResponseWriter, r *http.Request) error {
	stream, open := reply.OpenStream(w, r)
	for open {
		now := s.now()
		message, err := reply.Message(now)
		if err != nil {
			s.Logger.Warn("the set-up view cannot be updated", "error", err)
		}
		if err != nil || !stream.Send(message) {
			break
		}
		pause := scopePause
		if len(now.Scopes) == 0 {
			pause = reply.Heartbeat / 2
		}
		select {
		case <-time.After(pause):
		case <-r.Context().Done():
			open = false
		}
	}
	return nil
}

func (s *Routes) now() frame {
	report := s.Health.Report()
	now := frame{
		Build: s.Build, Audio: report.Audio, Device: report.Device, Faults: faults.Of(report),
		Scopes: s.Health.Scope(), Outputs: report.Outputs, LastSeq: s.Log.LastSeq(),
		Hints: report.Hints, Grades: map[string]int{"weak_db": health.WeakDB, "strong_db": health.StrongDB},
		Acks: report.Acks, Verdict: report.Verdict, CanRecord: s.Health.Controls() != nil,
	}
	for _, own := range report.Sources {
		now.Sources, now.Refusals = append(now.Sources, source{own, s.mixerOf(own.Name), s.offerOf(own), own.TextRICOffers}), append(now.Refusals, own.Refusals...)
	}
	slices.SortFunc(now.Refusals, func(a, b health.AgedRefusal) int { return cmp.Compare(a.AgeSeconds, b.AgeSeconds) })
	for _, r := range report.Receivers {
		now.Receivers = append(now.Receivers, receiver{r, reply.Seconds(r.LastTelegramAge), len(r.Vehicles)})
	}
	return now
}

func (s *Routes) offerOf(own health.Source) *offer {
	if own.Radio == nil || own.Radio.Offer == nil {
		return nil
	}
	o := &offer{Offer: *own.Radio.Offer}
	if o.Vehicle != "" {
		o.Name = s.Names.Rule().LookupID(o.Vehicle).Name
	}
	return o
}

// ListCoverage tells, on a hub, which vehicles one receiver hears, and how many others hear each.
func (s *Routes) ListCoverage(r *http.Request) (any, error) {
	type heard struct {
		ID         string  `json:"id"`
		Name       string  `json:"name"`
		NameSource string  `json:"name_source"`
		Count      int64   `json:"count"`
		SNRdB      float64 `json:"snr_db"`
		Age        float64 `json:"age_s"`
		Others     int     `json:"others"`
	}
	var own []health.Reception
	others := map[string]int{}
	for _, receiver := range s.Health.Report().Receivers {
		if receiver.Name == r.URL.Query().Get("receiver") {
			own = receiver.Vehicles
			continue
		}
		for _, reception := range receiver.Vehicles {
			others[reception.ID]++
		}
	}
	all := []heard{}
	for _, reception := range own {
		n := s.Names.Rule().LookupID(reception.ID)
		if state, ok := s.Board.Vehicle(reception.ID); ok {
			n = state.Name
		}
		age := clock.Age(clock.Instant{}, reception.Last)
		all = append(all, heard{reception.ID, n.Name, n.Source, reception.Count, reception.SNRdB, reply.Seconds(age), others[reception.ID]})
	}
	slices.SortFunc(all, func(a, b heard) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return all, nil
}
