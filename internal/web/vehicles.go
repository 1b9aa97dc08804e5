package web

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/board"
	"fmsd/resolve"
)

// vehicle is an entry of /api/vehicles.
type vehicle struct {
	ID          string   `json:"id"`
	Name        string   `json:"name"`
	NameSource  string   `json:"name_source"`
	VehicleType string   `json:"vehicle_type,omitempty"`
	Group       string   `json:"group,omitempty"`
	Candidates  []string `json:"candidates,omitempty"`

	Status       string  `json:"status,omitempty"`
	StatusText   string  `json:"status_text,omitempty"`
	Since        string  `json:"since,omitempty"`
	Age          float64 `json:"age_s,omitempty"`
	Acknowledged bool    `json:"acknowledged"`
	Missed       bool    `json:"missed,omitempty"`
	Stale        bool    `json:"stale,omitempty"`
	Call         string  `json:"call,omitempty"`
	CallAge      float64 `json:"call_age_s,omitempty"`

	order   int
	silence time.Duration
}

func named(n resolve.Name) *vehicle {
	return &vehicle{ID: n.ID, Name: n.Name, NameSource: n.Source, VehicleType: n.VehicleType, Group: n.Group, Candidates: n.Candidates, order: n.Order}
}

// heardVehicles returns the vehicles of the board, by identifier.
func heardVehicles(b *board.Board, cfg config.Web) (vehicles []*vehicle) {
	for _, state := range b.Vehicles() {
		v := named(state.Name)
		v.Acknowledged, v.Call, v.silence = state.Acknowledged, state.Call, state.LastHeardAge
		if v.Missed = state.Missed; state.LastHeard.IsZero() {
			v.silence = state.MissedAge
		}
		if state.Call != "" {
			v.CallAge = seconds(state.CallAge)
		}
		if state.Status != "" {
			v.Status, v.StatusText = state.Status, state.StatusText
			v.Since, v.Age = state.Since.Format(event.TimeLayout), seconds(state.StatusAge)
			staleAfter := cfg.StaleAfter
			if v.Status == "2" || v.Status == "6" {
				staleAfter = cfg.StaleParkedAfter
			}
			v.Stale = v.silence > staleAfter.Duration
		}
		vehicles = append(vehicles, v)
	}
	return vehicles
}

// choose returns the selected vehicles in display order.
func (r *roster) choose(vehicles []*vehicle) []*vehicle {
	chosen := make([]*vehicle, 0, len(vehicles))
	for _, v := range vehicles {
		if r.hasVehicle(resolve.Name{ID: v.ID, Source: v.NameSource, Group: v.Group}) {
			chosen = append(chosen, v)
		}
	}
	slices.SortFunc(chosen, func(a, b *vehicle) int {
		if byList := cmp.Compare(r.ranks[a.ID], r.ranks[b.ID]); byList != 0 {
			return byList
		}
		return cmp.Or(cmp.Compare(names.Certainty(b.NameSource), names.Certainty(a.NameSource)), cmp.Compare(a.order, b.order), cmp.Compare(a.ID, b.ID))
	})
	return chosen
}

func (s *Server) roster(sel selection) *roster {
	r := &roster{selection: sel}
	r.update(s.opts.Names.Current())
	return r
}

func (s *Server) listVehicles(r *http.Request) (any, error) {
	p := paramsOf(r, "id", "group", "listed")
	sel := p.selection()
	if p.err != nil {
		return nil, p.err
	}
	selected := s.roster(sel)
	return selected.choose(heardVehicles(s.opts.Board, s.opts.Config)), nil
}
