package phone_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/phonekit"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/output/phone"
	"fmsd/internal/remote"
)

// A handset notes each message as its second, then ! for one that rings or ~ for a quiet one, then its words.
type handset struct {
	mu     sync.Mutex
	began  time.Time
	outage *remote.Failure
	got    []string
}

func (h *handset) Send(_ context.Context, m *phone.Message) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.outage != nil {
		return h.outage
	}
	mark := map[bool]string{true: "!", false: "~"}[m.IsUrgent()]
	h.got = append(h.got, fmt.Sprintf("%.0f%s %s / %s", time.Since(h.began).Seconds(), mark, m.Title(), strings.Join(m.Lines(), " / ")))
	return nil
}

func (h *handset) fail(f *remote.Failure) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.outage = f
}

// expect compares the start of each message, or all of one that ends in $.
func (h *handset) expect(t *testing.T, want ...string) {
	t.Helper()
	h.mu.Lock()
	defer h.mu.Unlock()
	fits := len(h.got) == len(want)
	for i := 0; fits && i < len(want); i++ {
		fits = strings.HasPrefix(h.got[i]+"$", want[i])
	}
	if !fits {
		t.Errorf("the phone got\n%s\nwant\n%s", strings.Join(h.got, "\n"), strings.Join(want, "\n"))
	}
}

const (
	fire   = "#K01;N5111111E0611111; *40001*B2 Zimmerbrand*Musterdorf*Lindenweg*12*Rauch"
	oil    = "#K01;N5122222E0622222; *40002*H1 Ölspur*Musterdorf*Ringstraße*3*"
	spoken = "B2 Zimmerbrand\nLindenweg 12"
)

func TestWhatAPhoneGets(t *testing.T) {
	for name, c := range map[string]struct {
		rules phone.Rules
		air   string
		want  []string
	}{
		"the address follows quietly": {
			air:  "51201 | 2s | 51201 signal pager | 20s | 67990146 text " + spoken + " | 1s | 67990130 text " + spoken,
			want: []string{"0! Alarm: Vollalarm / Vollalarm, 00:00 Uhr$", "22~ B2 Zimmerbrand / "},
		},
		"a pager's text has the place and a map": {
			air: "1100001 alarm " + fire + " | 1s | 1100002 alarm " + fire,
			want: []string{
				"0! B2 Zimmerbrand / Lindenweg 12, Musterdorf / Rauch / Einsatz 40001 / Melder 1, 00:00 Uhr / https://www.openstreetmap.org/?mlat=51.11111&mlon=6.11111&zoom=17$",
				"1~ B2 Zimmerbrand / Lindenweg 12, Musterdorf / Rauch / Einsatz 40001 / Melder 1, Melder 2, ",
			},
		},
		"a row rings once, with others' loops between": {
			air:  "51201 | 8s | 51202 | 8s | 51203",
			want: []string{"0! Alarm: Vollalarm /", "16~ Alarm: Vollalarm, Kleinalarm /"},
		},
		"a loop after a pause rings again": {
			air:  "51203 | 2s | 51203 signal pager | 16s | 51203",
			want: []string{"0! Alarm: Kleinalarm", "18! "},
		},
		"and a text that fits both is the address of neither": {
			air:  "51203 | 18s | 51201 | 20s | 67990146 text " + spoken,
			want: []string{"0! ", "18! "},
		},
		"a text in doubt comes once it is the address": {
			air:  "51203 | 30s | 51203 | 10s | 67990146 text " + spoken + " | 1m",
			want: []string{"0! ", "30! ", "90~ B2 Zimmerbrand"},
		},
		"also across a restart": {
			air:  "51203 | 30s | 51203 | 10s | 67990146 text " + spoken + " | 9s | restart | 1m",
			want: []string{"0! ", "30! ", "90~ B2 Zimmerbrand"},
		},
		"a raised alarm rings, and does not borrow the address": {
			air:  "51203 | 5s | 67990146 text " + spoken + " | 3m | 51201",
			want: []string{"0! ", "5~ B2 Zimmerbrand", "185! Weiterer Alarm: Vollalarm / Vollalarm, 00:03 Uhr$"},
		},
		"the siren follows its pagers, also after two alarms": {
			air:  "1100001 alarm " + oil + " | 50s | 1100001 alarm " + fire + " | 40s | 51201",
			want: []string{"0! H1 Ölspur", "50! B2 Zimmerbrand", "90~ B2 Zimmerbrand"},
		},
		"pagers long after a siren ring": {
			air:  "51201 | 2s | 51201 signal warning | 70s | 1100001 alarm " + fire,
			want: []string{"0! Alarm: Vollalarm", "72! B2 Zimmerbrand"},
		},
		"another call to the next RIC rings at once": {
			air:  "1100001 alarm " + fire + " | 1s | 1100002 alarm " + oil,
			want: []string{"0! B2 Zimmerbrand", "1! H1 Ölspur"},
		},
		"or when its text tells it apart": {
			air:  "1100001 | 1s | 1100002 | 7s | 1100001 text " + fire + " | 1s | 1100002 text " + oil,
			want: []string{"0! Alarm: Melder 1", "1~ ", "8~ B2 Zimmerbrand", "9! H1 Ölspur", "9~ B2 Zimmerbrand / Lindenweg 12, Musterdorf / Rauch / Einsatz 40001 / Melder 1, 00"},
		},
		"a RIC that is first heard with the row's text does not": {
			air:  "1100001 | 9s | 1100002 alarm " + fire,
			want: []string{"0! Alarm: Melder 1", "9~ B2 Zimmerbrand"},
		},
		"the neighbour's alarm and address stay away": {
			air:  "51202 | 5s | 67990243 text B2 Scheune\nFeldweg 3 | 1s | 67990130 text B2 Scheune\nFeldweg 3 | 1m | 51201 | 59999",
			want: []string{"66! Alarm: Vollalarm / Vollalarm, 00:01 Uhr$"},
		},
		"a note stands apart": {
			air:  "51201 | 1m | 67990146 text Zufahrt über Feldweg",
			want: []string{"0! ", "60~ Alarm: Vollalarm / Vollalarm, 00:00 Uhr / An Florian 1/46: Zufahrt über Feldweg$"},
		},
		"a correction is quiet": {
			air:  "1100001 alarm " + fire + " | 1m | 67990146 text Korrektur: Lindenweg 21",
			want: []string{"0! B2 Zimmerbrand / Lindenweg 12", "60~ Alarm: Melder 1 / Korrektur: Lindenweg 21"},
		},
		"a test is quiet": {air: "51201 test | 2s | 51203 test", want: []string{"0~ TEST: Vollalarm /", "2~ TEST: Vollalarm, Kleinalarm /"}},
		"or left out":     {rules: phone.Rules{SkipTests: true}, air: "51201 test"},
		"an all-clear takes its ring back": {
			air:  "51201 | 2s | 51201 signal all_clear",
			want: []string{"0! Alarm", "2~ Entwarnung: Vollalarm"},
		},
		"a restart adds nothing": {
			air:  "51201 | restart | 2s | 51203 | restart | 5s | 67990146 text " + spoken + " | restart | 67990130 text " + spoken,
			want: []string{"0! Alarm: Vollalarm /", "2~ ", "7~ B2 Zimmerbrand"},
		},
		"another group": {rules: phone.Rules{Groups: []string{"oberdorf"}}, air: "51201 | 1m | 51202", want: []string{"60! Alarm: Oberdorf"}},
		"a wait ends with the address": {
			rules: phone.Rules{Wait: 20 * time.Second}, air: "51201 | 3s | restart | 4s | 67990146 text " + spoken + " | 5m | 51203 | 1m",
			want: []string{"7! B2 Zimmerbrand", "327! Weiterer Alarm"},
		},
		"a wait for the row": {
			rules: phone.Rules{WholeRow: true}, air: "51201 | 2s | 51202 | 2s | 51203 | 1m",
			want: []string{"7! Alarm: Vollalarm, Kleinalarm"},
		},
		"only if": {
			rules: phone.Rules{OnlyIf: []string{"zimmerBRAND"}}, air: "1100001 alarm " + oil + " | 20m | 51201 | 30s | 67990146 text " + spoken + " | 1h | 1100001 damaged B2 Zi\uFFFD | 5s",
			want: []string{"1230! B2 Zimmerbrand", "4834! "},
		},
		"unless": {
			rules: phone.Rules{Unless: []string{"Ölspur"}}, air: "1100001 | 2s | 1100001 text " + oil + " | 20m | 1100001 | 10s",
			want: []string{"1206! Alarm: Melder 1"},
		},
		"who has left": {
			rules: phone.Rules{Departures: true}, air: "51201 | 4m | 67990146 status 3 | 67990243 status 3 | 5m | 67990146 status 4",
			want: []string{"0! ", "240~ Alarm: Vollalarm / Vollalarm, 00:00 Uhr / Ausgerückt: Florian 1/46 (00:04)$"},
		},
		"our Notruf": {
			rules: phone.Rules{Emergencies: true}, air: "67990243 status 0 | 67990146 status 3 | 67990146 status 0",
			want: []string{"0! NOTRUF Florian 1/46"},
		},
		"nothing else unless chosen": {air: "51201 | 20s | 51201 speech | 67990146 status 3 | 67990146 status 0", want: []string{"0! "}},
	} {
		t.Run(name, func(t *testing.T) {
			phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
				h := &handset{began: time.Now()}
				s.Start(c.rules, h)
				s.Play(c.air)
				h.expect(t, c.want...)
				if status := s.Outlet.Status(); !status.OK || status.Backlog != 0 || status.Dropped != 0 {
					t.Errorf("status %+v", status)
				}
			})
		})
	}
}

func TestAnOutageAndARestartLeaveOneRingWithAllThatIsKnown(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		h := &handset{began: time.Now(), outage: &remote.Failure{Text: "away", Scope: remote.Away}}
		s.Start(phone.Rules{}, h)
		s.Play("51201 | 2s | 51203 | 20s | 67990146 text " + spoken + " | 20s | restart | 57s")
		if s.Outlet.Status().OK {
			t.Error("no fault is shown")
		}
		h.fail(nil)
		s.Play("restart | 1m")
		h.expect(t, "99! Verspätet (00:00): B2 Zimmerbrand")
		if status := s.Outlet.Status(); !status.OK || status.Backlog != 0 || status.Delivered.IsZero() {
			t.Errorf("status %+v", status)
		}
	})
}

func TestEachOfMoreAlarmsThanAreKeptRings(t *testing.T) {
	testkit.Slow(t)
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		h := &handset{began: time.Now()}
		s.Start(phone.Rules{}, h)
		var want []string
		for n := range 220 {
			s.Play(fmt.Sprintf("1100001 alarm B2 Brand Musterweg %d | 1s", n+1))
			want = append(want, fmt.Sprintf("%d! ", n))
			if n%40 == 0 {
				s.Play("restart")
			}
		}
		h.expect(t, want...)
	})
}

func TestAnAlarmThatWasGivenUpStaysSo(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		h := &handset{began: time.Now(), outage: &remote.Failure{Text: "away", Scope: remote.Away}}
		s.Start(phone.Rules{}, h)
		s.Play("51201 | 11m")
		if status := s.Outlet.Status(); status.OK || status.Dropped != 1 {
			t.Errorf("status %+v", status)
		}
		h.fail(nil)
		s.Play("67990146 text " + spoken + " | restart | 67990130 text " + spoken + " | 1m")
		h.expect(t)
	})
}

// On a hub, a receiver's backlog can bring an earlier loop, which gives the incident another uid.
func TestAnIncidentsNewUIDRingsNothing(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		h := &handset{began: time.Now()}
		s.Start(phone.Rules{}, h)
		s.Play("51201 | 5s")
		before := s.Live.Situation().Incidents[0].UID
		s.Log.Append(event.Event{UID: "earlier", Time: h.began.Add(-2 * time.Second), Kind: event.ZVEI, Type: event.Alarm, ID: "51202"})
		s.Play("1s | 67990146 text " + spoken)
		if s.Live.Situation().Incidents[0].UID == before {
			t.Fatal("the uid has not changed")
		}
		h.expect(t, "0! Alarm", "6~ B2 Zimmerbrand")
	})
}

// The situation leaves out what was heard before a boot, for as long as the clock is not set.
func TestAnAlarmRingsThatTheSituationLacks(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		cursor := s.Log.Tail(0)
		h := &handset{began: time.Now()}
		p := phone.New(phone.Rules{MaxAge: time.Hour}, phone.WithoutSituation(s.Station), h, cursor)
		s.Play("51201 | 2s | 51203 | 20s | 67990146 text " + spoken + " | 3m | 51203")
		events, err := cursor.Next(t.Context(), 10)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range events {
			if p.Wants(e) {
				_, _ = p.Deliver(t.Context(), []event.Event{e})
			}
		}
		h.expect(t, "202! Verspätet (00:00): Alarm: Vollalarm", "202~ ", "202~ B2 Zimmerbrand", "202! Weiterer Alarm")
	})
}

func TestGroupsWithoutLoopsAreAFault(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		s.Start(phone.Rules{Groups: []string{"Unterdorf"}}, &handset{})
		if status := s.Outlet.Status(); status.OK || status.Cause != phone.CauseNoLoops || !strings.Contains(status.Error, "Unterdorf") {
			t.Errorf("status %+v", status)
		}
	})
}

func TestShorteningMakesNoOtherAddress(t *testing.T) {
	for text, want := range map[string]string{
		"Brand Lindenweg 12":       "Brand Lindenweg 12",
		"Brand Lindenweg 1234":     "Brand Lindenweg…",
		"Feuer Ringweg 12 a Hof":   "Feuer Ringweg…",
		"Feuer*Lindenweg*1234*Ort": "Feuer*Lindenweg*…",
	} {
		if got := phone.Shorten(text, 18); got != want {
			t.Errorf("%q gives %q", text, got)
		}
	}
}
