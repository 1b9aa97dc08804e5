package roster

import (
	"cmp"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/board"
	"fmsd/internal/station/turnout"
	"fmsd/internal/web/reply"
	"fmsd/resolve"
)

// A Vehicle is an entry of /api/vehicles.
type Vehicle struct {
	ID          string   `json:"id"`
	Name        string   `json:"name"`
	NameSource  string   `json:"name_source"`
	VehicleType string   `json:"vehicle_type,omitempty"`
	Group       string   `json:"group,omitempty"`
	Candidates  []string `json:"candidates,omitempty"`

	Status       string            `json:"status,omitempty"`
	Readiness    turnout.Readiness `json:"readiness,omitempty"`
	StatusText   string            `json:"status_text,omitempty"`
	Since        string            `json:"since,omitempty"`
	Age          float64           `json:"age_s,omitempty"`
	Acknowledged bool              `json:"acknowledged"`
	Missed       bool              `json:"missed,omitempty"`
	Stale        bool              `json:"stale,omitempty"`
	Call         string            `json:"call,omitempty"`
	CallAge      float64           `json:"call_age_s,omitempty"`

	order   int
	Silence time.Duration `json:"-"`
}

// Named returns a vehicle of which only the name is known.
func Named(n resolve.Name) *Vehicle {
	return &Vehicle{ID: n.ID, Name: n.Name, NameSource: n.Source, VehicleType: n.VehicleType, Group: n.Group, Candidates: n.Candidates, order: n.Order}
}

// Heard returns the vehicles of the board, by identifier.
func Heard(b *board.Board, cfg config.Web) (vehicles []*Vehicle) {
	for _, state := range b.Vehicles() {
		v := Named(state.Name)
		v.Acknowledged, v.Call, v.Silence = state.Acknowledged, state.Call, state.LastHeardAge
		v.Missed = state.Missed
		if state.LastHeard.IsZero() {
			v.Silence = state.MissedAge
		}
		if state.Call != "" {
			v.CallAge = reply.Seconds(state.CallAge)
		}
		if state.Status != "" {
			v.Status, v.StatusText, v.Readiness = state.Status, state.StatusText, turnout.ReadinessOf(state.Status)
			v.Since, v.Age = state.Since.Format(event.TimeLayout), reply.Seconds(state.StatusAge)
			staleAfter := cfg.StaleAfter
			if turnout.IsParked(v.Status) {
				staleAfter = cfg.StaleParkedAfter
			}
			v.Stale = v.Silence > staleAfter.Duration
		}
		vehicles = append(vehicles, v)
	}
	return vehicles
}

// Choose returns the selected vehicles in display order.
func (r *Roster) Choose(vehicles []*Vehicle) []*Vehicle {
	chosen := make([]*Vehicle, 0, len(vehicles))
	for _, v := range vehicles {
		if r.HasVehicle(resolve.Name{ID: v.ID, Source: v.NameSource, Group: v.Group}) {
			chosen = append(chosen, v)
		}
	}
	slices.SortFunc(chosen, func(a, b *Vehicle) int {
		if byList := cmp.Compare(r.Ranks[a.ID], r.Ranks[b.ID]); byList != 0 {
			return byList
		}
		return cmp.Or(cmp.Compare(names.Certainty(b.NameSource), names.Certainty(a.NameSource)), cmp.Compare(a.order, b.order), cmp.Compare(a.ID, b.ID))
	})
	return chosen
}
