package health

import (
	"fmt"
	"slices"

	"fmsd/internal/event"
)

// The values of Verdict.Grade.
const (
	GradeGood    = "good"
	GradeUnknown = "unknown" // nothing speaks against it, and too little for it
	GradeFair    = "fair"
	GradePoor    = "poor"
	GradeNone    = "none"
)

// The values of Verdict.Cause, beside the codes of faults.
const (
	CauseNothingYet     = "nothing_yet"
	CauseOnlyDispatcher = "only_dispatcher"
	CauseVehiclesMissed = "vehicles_missed"
	CauseWeak           = "weak"
	CauseHum            = "hum"
	CauseAirTimeLost    = "air_time_lost"
)

const (
	// WeakDB and StrongDB grade a telegram. FMS starts to get lost a few dB below the first; the second leaves room for fading.
	WeakDB, StrongDB = 8, 14
	// keptStrengths is few enough to show a new antenna soon.
	keptStrengths = 25

	// Some vehicles are always out of reach, and one or two that were missed may be chance.
	goodShare, poorShare = 0.9, 0.6
	leastMissed          = 3
	muchAirTime          = 0.05
)

var (
	deafening = []string{FaultAudioLost, FaultSilent, FaultRate, FaultUntuned}
	harmful   = []string{FaultClipping, FaultOverload, FaultOverflow, FaultUnsteady, FaultQuiet, FaultNoRICs, FaultReceiver}

	gradesBestFirst = []string{"", GradeGood, GradeUnknown, GradeFair, GradePoor, GradeNone}
)

// Deafens reports whether nothing is decoded under this fault.
func (f Fault) Deafens() bool { return slices.Contains(deafening, f.Code) }

// Hears reports whether a hub's receiver is there, and has no fault that deafens it.
func (r Receiver) Hears() bool {
	return r.Online && r.Audio != Lost && r.Audio != Silent && !slices.ContainsFunc(r.Faults, Fault.Deafens)
}

// A Verdict is the one judgement of reception, which the pages, check and the health report all give.
type Verdict struct {
	Grade   string `json:"grade"`
	Cause   string `json:"cause,omitempty"`
	Message string `json:"message"`
	Source  string `json:"source,omitempty"` // which of several
}

func worse(a, b Verdict) Verdict {
	if slices.Index(gradesBestFirst, b.Grade) > slices.Index(gradesBestFirst, a.Grade) {
		return b
	}
	return a
}

// Strengths has the grades of the latest telegrams. A copy is not changed by Add.
type Strengths []string

// gradeOf says how well one telegram was heard: good, fair or poor.
func gradeOf(e event.Event) string {
	switch dB := e.SNRdB + e.KindInfo().GainDB; {
	case dB < WeakDB:
		return GradePoor
	case dB < StrongDB:
		return GradeFair
	}
	return GradeGood
}

// Add returns them with one more telegram.
func (s Strengths) Add(e event.Event) Strengths {
	return append(slices.Clip(s[max(len(s)+1-keptStrengths, 0):]), gradeOf(e))
}

func (s Strengths) verdict() Verdict {
	count := map[string]int{}
	for _, grade := range s {
		count[grade]++
	}
	const cure = "put the antenna higher, or more in the open"
	// Every second telegram may be the dispatcher's, which is strong.
	switch {
	case len(s) == 0:
		return Verdict{Grade: GradeUnknown, Cause: CauseNothingYet, Message: "nothing was decoded yet: press a status in a vehicle"}
	case 4*count[GradePoor] > len(s):
		return Verdict{Grade: GradePoor, Cause: CauseWeak, Message: "many telegrams are weak: " + cure}
	case 3*count[GradeGood] < 2*len(s):
		return Verdict{Grade: GradeFair, Cause: CauseWeak, Message: "many telegrams have little to spare: " + cure}
	}
	return Verdict{Grade: GradeGood, Message: "good"}
}

func (a Acks) verdict() Verdict {
	missed := a.Count - a.Heard
	v := Verdict{Grade: GradeFair, Cause: CauseVehiclesMissed, Message: "the dispatcher acknowledges statuses that were not heard here: a higher antenna helps, or the channel's Oberband"}
	switch {
	case missed >= leastMissed && a.Share < poorShare:
		v.Grade = GradePoor
	case missed >= leastMissed && a.Share < goodShare:
	case missed > 0 && a.Share < poorShare:
		v = Verdict{Grade: GradeUnknown, Cause: CauseOnlyDispatcher, Message: "so far the dispatcher was heard, but hardly a vehicle: press a status in one"}
	default:
		return Verdict{}
	}
	return v
}

func faultVerdict(faults []Fault) (v Verdict) {
	for _, f := range faults {
		if f.Deafens() {
			v = worse(v, Verdict{Grade: GradeNone, Cause: f.Code, Message: f.Message})
		} else if slices.Contains(harmful, f.Code) {
			v = worse(v, Verdict{Grade: GradePoor, Cause: f.Code, Message: f.Message})
		}
	}
	return v
}

// Verdict judges the source by itself.
func (s Source) Verdict() Verdict {
	v := faultVerdict(s.Faults)
	if s.Hums {
		v = worse(v, Verdict{Grade: GradePoor, Cause: CauseHum, Message: "the audio is mostly hum: check the cable's ground, or put a 1:1 transformer in the line"})
	}
	if s.AirTimeLost >= muchAirTime {
		v = worse(v, Verdict{Grade: GradeFair, Cause: CauseAirTimeLost, Message: "part of the last ten minutes was lost: check the plugs and the power supply"})
	}
	return worse(v, s.Strengths.verdict())
}

// judge gives the worst that can be said, so that no source hides the trouble of another.
func (r Report) judge() Verdict {
	v := r.Acks.verdict()
	for _, s := range r.Sources {
		own := s.Verdict()
		if len(r.Sources) > 1 && own.Grade != GradeGood {
			own.Source, own.Message = s.Name, fmt.Sprintf("source %q: %s", s.Name, own.Message)
		}
		v = worse(v, own)
	}
	isHub := r.Audio == ""
	if isHub {
		v = worse(worse(v, faultVerdict(r.Faults)), r.Strengths.verdict())
	}
	switch {
	case r.IsDeaf() && isHub:
		return Verdict{Grade: GradeNone, Cause: FaultNoReceiver, Message: "no receiver hears the channel"}
	case !r.IsDeaf() && v.Grade == GradeNone:
		v.Grade = GradePoor
	}
	return v
}

// IsDeaf reports whether nothing at all is being heard, by any source or by any of a hub's receivers.
func (r Report) IsDeaf() bool {
	switch {
	case r.Audio == "":
		return !slices.ContainsFunc(r.Receivers, Receiver.Hears)
	case len(r.Sources) > 1:
		return !slices.ContainsFunc(r.Sources, func(s Source) bool { return !slices.ContainsFunc(s.Faults, Fault.Deafens) })
	}
	return slices.ContainsFunc(r.Faults, Fault.Deafens)
}
