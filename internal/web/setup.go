package web

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/health"
)

// scopePause lets the meter follow a hand on the volume knob.
const scopePause = 200 * time.Millisecond

// setup is one frame of the set-up view; static/setup/types.js has its counterpart.
type setup struct {
	Build     string               `json:"build"`
	Audio     string               `json:"audio,omitempty"`
	Device    string               `json:"device,omitempty"`
	Faults    []fault              `json:"faults"`
	Hints     []health.Fault       `json:"hints,omitempty"`
	Sources   []health.Source      `json:"sources,omitempty"`
	Scopes    []health.Scope       `json:"scopes,omitempty"`
	Refusals  []health.AgedRefusal `json:"refusals,omitempty"`
	Acks      health.Acks          `json:"acknowledgements"`
	Outputs   []health.Output      `json:"outputs,omitempty"`
	Receivers []receiver           `json:"receivers,omitempty"`
	LastSeq   int64                `json:"last_seq"` // tells the page when to ask for new telegrams
}

type receiver struct {
	health.Receiver
	LastTelegramAge float64 `json:"last_telegram_age_s"`
	VehicleCount    int     `json:"vehicle_count"`
}

func (s *Server) serveSetup(w http.ResponseWriter, r *http.Request) error {
	stream, open := openStream(w, r)
	for open {
		now := s.setup()
		frame, err := message(now)
		if err != nil {
			s.opts.Logger.Warn("the set-up view cannot be updated", "error", err)
		}
		if err != nil || !stream.send(frame) {
			break
		}
		pause := scopePause
		if len(now.Scopes) == 0 {
			pause = heartbeat / 2
		}
		select {
		case <-time.After(pause):
		case <-r.Context().Done():
			open = false
		}
	}
	return nil
}

func (s *Server) setup() setup {
	report := s.opts.Health.Report()
	now := setup{
		Build: s.site.code, Audio: report.Audio, Device: report.Device, Faults: faultsOf(report),
		Scopes: s.opts.Health.Scope(), Outputs: report.Outputs, LastSeq: s.opts.Log.LastSeq(),
		Hints: report.Hints, Sources: report.Sources, Acks: report.Acks,
	}
	for _, source := range report.Sources {
		now.Refusals = append(now.Refusals, source.Refusals...)
	}
	slices.SortFunc(now.Refusals, func(a, b health.AgedRefusal) int { return cmp.Compare(a.AgeSeconds, b.AgeSeconds) })
	for _, r := range report.Receivers {
		now.Receivers = append(now.Receivers, receiver{r, seconds(r.LastTelegramAge), len(r.Vehicles)})
	}
	return now
}

// listCoverage tells, on a hub, which vehicles one receiver hears, and how many others hear each.
func (s *Server) listCoverage(r *http.Request) (any, error) {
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
	for _, receiver := range s.opts.Health.Report().Receivers {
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
		n := s.opts.Names.Rule().LookupID(reception.ID)
		if state, ok := s.opts.Board.Vehicle(reception.ID); ok {
			n = state.Name
		}
		age := clock.Age(clock.Instant{}, reception.Last)
		all = append(all, heard{reception.ID, n.Name, n.Source, reception.Count, reception.SNRdB, seconds(age), others[reception.ID]})
	}
	slices.SortFunc(all, func(a, b heard) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return all, nil
}
