// Package product puts fmsd before the district's scorer. Its screens come from the code that the daemon's wall runs.
package product

import (
	"os"
	"path/filepath"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/lab/district"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/banner"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/resolve"
)

// A Setup is how a user has set fmsd up, beside the list. The Leitstelle's sub-address for tests is always set.
type Setup struct {
	Layout bool // the Leitstelle's is set
	// Without, which may be empty, is one of incident.Rules that is left out.
	Without string
}

// NewSubject returns fmsd with the district's list.
func (setup Setup) NewSubject(d *district.District) (district.Subject, error) {
	lists, err := ReadList(d.CSV())
	if err != nil {
		return nil, err
	}
	var layouts *alarmtext.Reader
	if setup.Layout && d.Leitstelle.Layout != "" {
		if layouts, err = alarmtext.NewReader(d.Leitstelle.Layout); err != nil {
			return nil, err
		}
	}
	s := &subject{Window: Window{Model: incident.NewModel(names.Rule{Resolver: lists}, layouts)}, audiences: map[*district.Station]*audience.Audience{}}
	s.Model.LeaveOut(setup.Without)
	if sub := d.Leitstelle.TestSub; sub != "" {
		s.tests = &config.TestWindow{Loops: []string{"*" + sub}}
	}
	for _, station := range d.Stations {
		s.audiences[station] = audienceOf(station, d.List, lists)
	}
	return s, nil
}

// ReadList reads a list as the daemon does.
func ReadList(csv string) (*resolve.Resolver, error) {
	dir, err := os.MkdirTemp("", "district")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "list.csv")
	if err := os.WriteFile(path, []byte(csv), 0o600); err != nil {
		return nil, err
	}
	return resolve.New(resolve.Options{Lists: []string{path}})
}

// audienceOf is [station] groups. Without groups, it is a screen with ?id= and ?loop=.
func audienceOf(station *district.Station, list district.List, lists *resolve.Resolver) *audience.Audience {
	if list != district.NoGroups {
		return audience.New(audience.Choice{}, []string{station.Name}, lists)
	}
	var choice audience.Choice
	for _, v := range station.Vehicles {
		choice.Vehicles = append(choice.Vehicles, v.ID)
	}
	for _, loop := range station.Loops {
		choice.Loops = append(choice.Loops, loop.ID)
	}
	return audience.New(choice, nil, lists)
}

type subject struct {
	Window
	audiences map[*district.Station]*audience.Audience
	tests     *config.TestWindow
}

func (s *subject) Hear(e event.Event) {
	if e.Repeat || !slices.Contains(heard.Types, e.Type) {
		return
	}
	e.Test = s.tests != nil && s.tests.Covers(e.ID+e.Sub, e.Time)
	s.Events = append(s.Events, e)
}

func (s *subject) Screen(station *district.Station, now time.Time) (screen district.Screen) {
	wall := banner.Show(s.Situation(now), s.audiences[station], district.AlarmFor, banner.At(now))
	apart := wall.Apart
	for _, b := range wall.Banners {
		if !b.Whole {
			continue // a line may be cut short, or left out for lack of room
		}
		shown := district.Banner{Alarms: b.Calls, Standing: b.State == banner.Alarm}
		if b.Address != nil && !b.Address.Partial {
			shown.Addresses = []district.Address{{Text: b.Address.Text, Place: b.Address.Place}}
		} else {
			apart = append(apart, b.Address)
		}
		apart = append(append(apart, b.Earlier), b.Texts...)
		for _, a := range b.Announcements {
			screen.Plays = append(screen.Plays, a.URL)
		}
		screen.Banners = append(screen.Banners, shown)
	}
	for _, text := range apart {
		if text != nil {
			screen.Apart = append(screen.Apart, text.Text)
		}
	}
	return screen
}

func (s *subject) Incidents(now time.Time) (all []district.Incident) {
	times := make(map[string]time.Time, len(s.Events))
	for _, e := range s.Events {
		times[e.UID] = e.Time
	}
	for _, in := range s.Model.BuildAt(s.Events, now).Incidents {
		var found district.Incident
		for _, loop := range slices.Concat(in.Alarms...) {
			found.Events = append(found.Events, loop.UID)
		}
		for _, text := range in.Texts {
			found.Events = append(found.Events, text.UID)
		}
		for _, t := range in.Turnouts {
			doubtful := t.Link == turnout.ByTime || t.Link == turnout.Ambiguous
			found.Trips = append(found.Trips, district.Trip{Vehicle: t.ID, Start: times[t.UID], Doubtful: doubtful})
		}
		all = append(all, found)
	}
	return all
}
