// Package phonekit has what the tests of phones share: a station on simulated time, and imitations of the services.
package phonekit

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"fmsd/config"
	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/output/phone"
	"fmsd/internal/station"
	"fmsd/internal/store/clips"
)

// List has our brigade, Musterdorf, and its neighbour.
const List = `Kennung;Funkrufname;Gruppe;Typ
67990146;Florian 1/46;Musterdorf;HLF 20
67990130;Florian 1/30;Musterdorf;DLK 23
51201;Vollalarm;Musterdorf;
51203;Kleinalarm;Musterdorf;
1100001;Melder 1;Musterdorf;
1100002;Melder 2;Musterdorf;
67990243;Florian 2/43;Oberdorf;LF 10
51202;Oberdorf;Oberdorf;
`

// Layout is how the Leitstelle writes to pagers.
const Layout = "#K01;{position}; *{number}*{keyword}*{town}*{street}*{house}*{remark}"

// A Station is the real log, incidents and follower, with one phone. It starts at midnight, local time.
type Station struct {
	*station.Station
	Outlet *phone.Outlet

	t       *testing.T
	clips   *clips.Folder
	rules   phone.Rules
	service phone.Service
	stop    func()
	events  int
}

// Simulate runs a test on simulated time.
func Simulate(t *testing.T, test func(*testing.T, *Station)) {
	list, logger := testkit.WriteFile(t, "list.csv", List), slog.New(slog.DiscardHandler)
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Date(2027, time.January, 4, 0, 0, 0, 0, time.Local)))
		book, err := names.Open(config.Resolve{Fleet: []string{list}}, logger)
		if err != nil {
			t.Fatal(err)
		}
		cfg := config.Config{Station: config.Station{Groups: []string{"Musterdorf"}}}
		s := &Station{t: t, clips: clips.Open(cfg), stop: func() {}}
		if s.Station, err = station.Open(t.Context(), station.Options{Config: cfg, Names: book, Logger: logger}); err != nil {
			t.Fatal(err)
		}
		defer s.Log.Close()
		defer func() { s.stop() }()
		layouts, err := alarmtext.NewReader(Layout)
		if err != nil {
			t.Fatal(err)
		}
		s.SetLayouts(layouts)
		test(t, s)
	})
}

// Start sets the phone up, in place of any earlier one.
func (s *Station) Start(rules phone.Rules, service phone.Service) {
	s.stop()
	cursor, err := s.Log.Follow("phone")
	if err != nil {
		s.t.Fatal(err)
	}
	rules.MaxAge = 10 * time.Minute
	s.rules, s.service = rules, service
	s.Outlet = phone.NewOutlet(phone.Options{
		Rules: rules, Service: service, Cursor: cursor, Station: s.Station, Clips: s.clips, Logger: slog.New(slog.DiscardHandler),
	})
	ctx, cancel := context.WithCancel(s.t.Context())
	var running sync.WaitGroup
	running.Go(func() { s.Outlet.Run(ctx) })
	s.stop = func() {
		cancel()
		running.Wait()
	}
}

// Play takes steps with | between them: a pause such as 2s, "restart", or an identifier followed by nothing for an alarm,
// or by "alarm WORDS", "damaged WORDS", "test", "text WORDS", "signal NAME", "speech" or "status N".
func (s *Station) Play(steps string) {
	for step := range strings.SplitSeq(steps, "|") {
		step = strings.TrimSpace(step)
		if pause, err := time.ParseDuration(step); err == nil {
			time.Sleep(pause)
		} else if step == "restart" {
			s.Start(s.rules, s.service)
		} else {
			s.Log.Append(s.event(step))
		}
		synctest.Wait()
	}
}

func (s *Station) event(step string) event.Event {
	words := append(strings.SplitN(step, " ", 3), "", "")
	kind, _ := event.KindOfID(words[0])
	s.events++
	e := event.Event{UID: fmt.Sprint("e", s.events), Time: time.Now(), Receiver: "wache1", Kind: kind.Name, Type: event.Alarm, ID: words[0]}
	if kind.Paged {
		e.Sub = "a"
	}
	switch what, rest := words[1], words[2]; what {
	case "", event.Alarm, "damaged", "test":
		e.Text, e.Incomplete, e.Test = rest, what == "damaged", what == "test"
	case event.Text:
		e.Type, e.Text = what, rest
	case event.Signal:
		e.Type, e.Signal = what, rest
	case event.Status:
		e.Type, e.Status = what, rest
	case "speech":
		const name = "00000000-0000-7000-8000-000000000000.wav"
		if err := s.clips.Put(name, []byte("RIFF, and no sound")); err != nil {
			s.t.Fatal(err)
		}
		e.Type, e.AudioURL = event.Announcement, clips.Route+name
	default:
		s.t.Fatalf("%q is no step", step)
	}
	n := s.Names.Rule().Lookup(e)
	e.Name, e.NameSource = n.Name, n.Source
	return e
}
