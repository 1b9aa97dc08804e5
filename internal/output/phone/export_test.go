package phone

import (
	"fmsd/internal/station"
	"fmsd/internal/station/incident"
)

type withoutSituation struct{ *live }

func (withoutSituation) Situation() incident.Situation { return incident.Situation{} }

// WithoutSituation returns a station that has forgotten all that it heard.
func WithoutSituation(s *station.Station) Station { return withoutSituation{&live{station: s}} }
