// Package faults words the health report's faults for the pages.
package faults

import (
	"strings"

	"fmsd/internal/health"
)

// A Fault is one of health's, and what it means for a listener.
type Fault struct {
	health.Fault
	Deaf bool `json:"deaf,omitempty"` // nothing at all is being heard
}

// Of returns the faults as the pages word them.
func Of(report health.Report) []Fault {
	faults := []Fault{}
	isDeaf := report.IsDeaf()
	for _, f := range report.Faults {
		if f.Code != health.FaultReceiver {
			faults = append(faults, Fault{f, f.Deafens() && isDeaf})
		}
	}
	var troubled []string
	for _, r := range report.Receivers {
		if !r.Online || len(r.Faults) > 0 {
			troubled = append(troubled, r.Name)
		}
	}
	if len(troubled) > 0 {
		faults = append(faults, Fault{Fault: health.Fault{Code: health.FaultReceiver, Message: strings.Join(troubled, ", ")}})
	}
	if isHub := report.Audio == ""; isHub && isDeaf {
		faults = append(faults, Fault{health.Fault{Code: health.FaultNoReceiver}, true})
	}
	return faults
}
