package health

import (
	"fmt"
	"slices"
)

// Source is the condition of one sound card, command, pipe or stick's channel.
type Source struct {
	Name        string   `json:"name"` // "audio" for that of [audio]
	Modes       []string `json:"modes"`
	Audio       string   `json:"audio"`
	Device      string   `json:"device,omitempty"`
	RateHz      int      `json:"rate,omitempty"` // at which it is decoded
	LevelDBFS   float64  `json:"level_dbfs"`
	PeakDBFS    float64  `json:"peak_dbfs"`
	Overflows   int64    `json:"overflows"`
	Quiet       bool     `json:"quiet"`
	AirTimeLost float64  `json:"air_time_lost"`
	Radio       *Radio   `json:"radio,omitempty"`

	Strengths     Strengths      `json:"-"`
	Hums          bool           `json:"-"`
	Faults, Hints []Fault        `json:"-"` // the Report lists them
	Refusals      []AgedRefusal  `json:"-"` // the latest, newest first; never published
	TextRICOffers []TextRICOffer `json:"-"`
}

// A TextRICOffer is a guess: texts to an unlisted RIC have followed so many of the latest listed alarms without text.
type TextRICOffer struct {
	RIC      string `json:"ric"`
	Followed int    `json:"followed"`
	Alarms   int    `json:"alarms"`
}

// An AgedRefusal says how long ago a Refusal was.
type AgedRefusal struct {
	Refusal
	AgeSeconds float64 `json:"age_s"`
}

// AddFault records a fault of the source.
func (s *Source) AddFault(code, format string, args ...any) {
	s.Faults = append(s.Faults, Fault{Code: code, Message: fmt.Sprintf(format, args...)})
}

// AddHint records something that may be a fault.
func (s *Source) AddHint(code, format string, args ...any) {
	s.Hints = append(s.Hints, Fault{Code: code, Message: fmt.Sprintf(format, args...)})
}

var bestToWorst = []string{"", OK, Silent, Clipping, Lost}

// AddSources records the sources, and sums them up so that none hides the trouble of another.
func (r *Report) AddSources(sources ...Source) {
	r.Sources = sources
	for i, s := range sources {
		if i == 0 {
			r.Device, r.LevelDBFS, r.PeakDBFS = s.Device, s.LevelDBFS, s.PeakDBFS
		}
		if slices.Index(bestToWorst, s.Audio) > slices.Index(bestToWorst, r.Audio) {
			r.Audio = s.Audio
		}
		r.LevelDBFS, r.PeakDBFS = max(r.LevelDBFS, s.LevelDBFS), max(r.PeakDBFS, s.PeakDBFS)
		r.Overflows, r.Quiet, r.AirTimeLost = r.Overflows+s.Overflows, r.Quiet || s.Quiet, max(r.AirTimeLost, s.AirTimeLost)
		add := func(all, own []Fault) []Fault {
			for _, f := range own {
				if len(sources) > 1 {
					f.Source, f.Message = s.Name, fmt.Sprintf("source %q: %s", s.Name, f.Message)
				}
				all = append(all, f)
			}
			return all
		}
		r.Faults, r.Hints = add(r.Faults, s.Faults), add(r.Hints, s.Hints)
	}
}

// Unlogged returns the faults and hints that no part writes to the journal itself.
func (r Report) Unlogged() []Fault {
	codes := []string{FaultSilent, FaultClipping, FaultOverflow, FaultRate, FaultRateFollowed, FaultUnsteady, FaultQuiet, FaultNoRICs, FaultOverload, FaultUntuned, HintFaint, HintBeside, HintTextRIC}
	return slices.DeleteFunc(slices.Concat(r.Faults, r.Hints), func(f Fault) bool { return !slices.Contains(codes, f.Code) })
}
