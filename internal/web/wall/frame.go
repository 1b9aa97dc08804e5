package wall

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/banner"
	"fmsd/internal/station/incident"
	"fmsd/internal/web/faults"
	"fmsd/internal/web/reply"
	"fmsd/internal/web/roster"
	"fmsd/resolve"
)

const (
	trafficLines = 18
	// forgetAfter takes a vehicle that is in no list off the wall: a visitor, or one that was sold.
	forgetAfter = 30 * 24 * time.Hour
	// forgetMissedAfter does that for one that was never heard itself: the dispatcher is heard much further than any vehicle.
	forgetMissedAfter = 15 * time.Minute
)

// frame is what a wall display shows at one moment, but for its "vehicles", which are tiles. static/lib/types.js has its counterpart.
type frame struct {
	Build string `json:"build"`
	NowMS int64  `json:"now_ms,omitempty"` // only from a clock that can be trusted
	banner.Wall
	Traffic   []aged         `json:"traffic"` // newest first
	Faults    []faults.Fault `json:"faults"`
	Reception health.Verdict `json:"reception"`
}

type tile struct {
	*roster.Vehicle
	Heard   bool `json:"heard,omitempty"`
	OwnText bool `json:"own_text,omitempty"` // the status text is the user's, and must not be shortened
}

type aged struct {
	Event *event.Event `json:"event"`
	Age   float64      `json:"age_s"`
	Brief string       `json:"brief,omitempty"` // Stichwort and place, shown instead of the event's text
}

// scene is the state of everything at one moment. Each selection's frame is cut from it.
type scene struct {
	round int64
	taken time.Time

	build         string
	showAlarmsFor time.Duration
	names         *resolve.Resolver
	heard         []*roster.Vehicle
	traffic       []*event.Event
	situation     incident.Situation
	station       []string
	faults        []faults.Fault
	reception     health.Verdict
	encoded       map[string][]byte // tiles by identifier; encoding them is most of a frame's cost
}

func (f *Feed) takeScene(round int64) *scene {
	report := f.opts.Health.Report()
	s := &scene{
		round: round, taken: time.Now(), build: f.opts.Build(), showAlarmsFor: f.opts.Config.AlarmFor.Duration,
		names: f.opts.Names.Current(), faults: faults.Of(report), reception: report.Verdict, encoded: map[string][]byte{},
	}
	s.heard = roster.Heard(f.opts.Board, f.opts.Config)
	s.traffic, s.situation, s.station = f.recent.snapshot(), f.opts.Live.Situation(), f.opts.Groups()
	return s
}

// frame returns the server-sent event for one selection.
func (s *scene) frame(r *roster.Roster, a *audience.Audience) ([]byte, error) {
	w := frame{
		Build: s.build, Wall: banner.Show(s.situation, a, s.showAlarmsFor, banner.Now), Traffic: s.trafficFor(a), Faults: slices.Clip(s.faults), Reception: s.reception,
	}
	if clock.Synchronised() {
		w.NowMS = clock.Now().UnixMilli()
	}
	shown, leftOut := tiles(r.Choose(s.heard), r)
	if leftOut > 0 {
		w.Faults = append(w.Faults, faults.Fault{Fault: health.Fault{Code: "too_many_vehicles", Message: strconv.Itoa(leftOut)}})
	}
	if unknown := a.UnknownGroups(); len(unknown) > 0 {
		w.Faults = append(w.Faults, faults.Fault{Fault: health.Fault{Code: "unknown_group", Message: strings.Join(unknown, ", ")}})
	}
	rest, err := json.Marshal(w)
	if err != nil {
		return nil, err
	}

	parts := append(make([][]byte, 0, 2*len(shown)+4), []byte(`data: {"vehicles":[`))
	for i, t := range shown {
		if s.encoded[t.ID] == nil {
			_, t.OwnText = s.names.StatusText(t.ID, event.FromVehicle, t.Status)
			if s.encoded[t.ID], err = json.Marshal(t); err != nil {
				return nil, err
			}
		}
		if i > 0 {
			parts = append(parts, []byte(","))
		}
		parts = append(parts, s.encoded[t.ID])
	}
	return slices.Concat(append(parts, []byte("],"), rest[len("{"):], []byte("\n\n"))...), nil
}

// tiles returns the listed vehicles, heard or not, and then the others that have something to show.
func tiles(heard []*roster.Vehicle, r *roster.Roster) (all []tile, leftOut int) {
	all = make([]tile, len(r.Listed))
	var others []tile
	for _, v := range heard {
		isRecent := v.Status != "" && v.Silence < forgetAfter || v.Missed && v.Silence < forgetMissedAfter
		if rank, listed := r.Ranks[v.ID]; listed {
			all[rank+len(all)] = tile{Vehicle: v, Heard: true}
		} else if v.Call != "" || isRecent {
			others = append(others, tile{Vehicle: v, Heard: true})
		}
	}
	for i, n := range r.Listed {
		if !all[i].Heard {
			all[i].Vehicle = roster.Named(n)
		}
	}

	if room := roster.MaxTiles - len(all); len(others) > room {
		silences := make([]time.Duration, len(others))
		for i, t := range others {
			silences[i] = t.Silence
		}
		slices.Sort(silences)
		others = slices.DeleteFunc(others, func(t tile) bool { return t.Call == "" && t.Silence >= silences[room] })
		leftOut = len(silences) - len(others)
	}
	return append(all, others...), leftOut
}

func (s *scene) trafficFor(a *audience.Audience) []aged {
	lines := []aged{}
	for _, e := range slices.Backward(s.traffic) {
		age := e.Age()
		if len(lines) == trafficLines || age > recentAge {
			break
		}
		if a.Shows(e.ID, e.Sub) {
			lines = append(lines, aged{new(names.Rule{Resolver: s.names}.Rename(*e)), reply.Seconds(age), s.briefOf(e.Text)})
		}
	}
	return lines
}

// briefOf is empty unless the text's place is certain. A line has room for few words, and a text may begin with a patient's name.
func (s *scene) briefOf(text string) string {
	if text == "" {
		return ""
	}
	for _, t := range slices.Backward(s.situation.Texts) {
		if t.Text.Text == text && t.Parts.Place() != "" {
			return strings.TrimSpace(t.Parts.Keyword + "\n" + t.Parts.Place())
		}
	}
	return ""
}
