package edit

import (
	"net/http"

	"fmsd/internal/event"
	"fmsd/internal/form"
)

// delivery is how a saved service or the broker fares; static/settings/delivery.js shows it.
type delivery struct {
	reached
	Delivered string `json:"delivered,omitempty"` // by the daemon's clock
	Backlog   int64  `json:"backlog,omitempty"`
	Dropped   int64  `json:"dropped,omitempty"`
}

// ListOutputs gives the delivery of each setting that is in force, by its path.
func (s *Routes) ListOutputs(http.ResponseWriter, *http.Request) (any, error) {
	paths := map[string]string{"mqtt": "broker"}
	for _, push := range s.Settings.View().Push {
		paths[push.Output()] = form.ItemPath("push", push.Key)
	}
	all := map[string]delivery{}
	for _, o := range s.Health.Report().Outputs {
		if paths[o.Name] == "" {
			continue
		}
		d := delivery{reached: reached{Error: event.Printable(o.Error), Cause: o.Cause}, Backlog: o.Backlog, Dropped: o.Dropped}
		if !o.Delivered.IsZero() {
			d.Delivered = o.Delivered.Local().Format(wallClock)
		}
		all[paths[o.Name]] = d
	}
	return all, nil
}
