// Package faults words the health report's faults for the pages.
package faults

import (
	"slices"
	"strings"

	"fmsd/internal/health"
)

// deafening are the faults under which nothing is decoded.
var deafening = []string{health.FaultAudioLost, health.FaultSilent, health.FaultRate}

// A Fault is one of health's, and what it means for a listener.
type Fault struct {
	health.Fault
	Deaf bool `json:"deaf,omitempty"` // nothing at all is being heard
}

// Of returns the faults as the pages word them.
func Of(report health.Report) []Fault {
	faults := []Fault{}
	deafens := func(f health.Fault) bool { return slices.Contains(deafening, f.Code) }
	anyHears := len(report.Sources) > 1 && slices.ContainsFunc(report.Sources, func(s health.Source) bool { return !slices.ContainsFunc(s.Faults, deafens) })
	for _, f := range report.Faults {
		if f.Code != health.FaultReceiver {
			faults = append(faults, Fault{f, deafens(f) && !anyHears})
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
	hears := func(r health.Receiver) bool { return r.Online && r.Audio != health.Lost && r.Audio != health.Silent }
	if isHub := report.Audio == ""; isHub && !slices.ContainsFunc(report.Receivers, hears) {
		faults = append(faults, Fault{health.Fault{Code: "no_receiver"}, true})
	}
	return faults
}
