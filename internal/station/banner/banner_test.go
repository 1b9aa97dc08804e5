package banner_test

import (
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/banner"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	st "fmsd/internal/station/stationtest"
)

const alarmFor = 15 * time.Minute

// sketch gives each banner in [] and each line in (), with ! for our own, and then the texts that stand apart.
func sketch(w banner.Wall) string {
	var all []string
	name := func(t *banner.Text) string { return st.KeyOf(st.Texts, t.Text) }
	for _, b := range w.Banners {
		words := []string{strings.TrimPrefix(string(b.State), "alarm") + map[bool]string{true: "!"}[b.Ours] + map[bool]string{true: "guest"}[b.Guest]}
		if b.FirstAge > 0 {
			words = append(words, "raised")
		}
		for _, l := range b.Loops {
			words = append(words, st.KeyOf(st.IDs, l.ID))
		}
		if b.Address != nil {
			words = append(words, map[bool]string{true: "partial:", false: "@"}[b.Address.Partial]+name(b.Address))
		}
		if b.Earlier != nil {
			words = append(words, "earlier:"+name(b.Earlier))
		}
		for _, t := range b.Texts {
			words = append(words, "+"+name(t))
		}
		for _, c := range b.Crews {
			words = append(words, st.KeyOf(st.IDs, c.ID)+"="+c.Status)
		}
		for _, a := range b.Announcements {
			words = append(words, path.Base(a.Path))
		}
		all = append(all, fmt.Sprintf(map[bool]string{true: "[%s]", false: "(%s)"}[b.Whole], strings.TrimSpace(strings.Join(words, " "))))
	}
	for _, t := range w.Apart {
		all = append(all, st.KeyOf(st.IDs, t.To[0].ID)+">"+name(t))
	}
	return strings.Join(all, " ")
}

func show(t *testing.T, choice audience.Choice, script string, later time.Duration) banner.Wall {
	rule, events := st.Book(t, st.List).Rule(), st.Script(t, script)
	now := events[len(events)-1].Time.Add(later)
	return banner.Show(incident.NewModel(rule, nil).Build(events), audience.New(choice, []string{"Nord"}, rule.Resolver), alarmFor, banner.At(now))
}

func TestWhatOurScreenShows(t *testing.T) {
	const onScene = "0s n1 alarm, 20s HLF fire, 4m HLF 3, 5m DLK 3, 9m HLF 4, 9m DLK 4, "
	for _, c := range []struct{ name, script, want string }{
		{"an errand ends", "0s MTF 3, 10m n1 alarm, 10m5s HLF fire, 10m20s MTF 1", "[! n1 @fire]"},
		{"a vehicle turns back", "0s n1 alarm, 1m MTF 3, 1m35s MTF 2", "[! n1 MTF=2]"},
		{"crews report free to take a new call", onScene + "18m n1 alarm, 18m20s HLF 1, 18m25s DLK 1", "[! n1]"},
		{"a raise may be for elsewhere", onScene + "10m n2 alarm", "[! raised n2] [! n1 @fire HLF=4 DLK=4]"},
		{"also once the first alarm is old", onScene + "20m n2 alarm", "[! raised n1 n2 earlier:fire HLF=4 DLK=4]"},
		{"until its text comes", onScene + "10m n2 alarm, 10m9s MTF bigger", "[! raised n1 n2 @bigger +fire HLF=4 DLK=4]"},
		{"and the first is old", onScene + "20m n2 alarm, 20m9s MTF bigger", "[! raised n1 n2 @bigger HLF=4 DLK=4]"},
		{"a text in doubt", "0s n1 alarm, 20s n1 alarm, 40s HLF fire", "[! raised n1] HLF>fire"},
		{"two copies with different gaps", "0s nric fire?, 5s nric later:f?re", "[! nric @fire?] nric>f?re"},
		{"a vehicle that leaves after it may be for either", "0s n1 alarm, 5s HLF fire, 3m n1 alarm, 4m HLF 3", "[! raised n1 HLF=3] [! n1 @fire HLF=3]"},
		{"a correction of the number alone", "0s n1 alarm, 5s HLF fire, 1m HLF house21", "[! n1 @fire] HLF>house21"},
		{"a pager's correction", "0s nric room00, 1m nric fix21", "[! raised nric @fix21 +room00]"},
		{"a lesser job at the same house", "0s nric room00, 2m nric guard", "[! raised nric @room00 +guard]"},
		{"calling people off is no further alarm", "0s nric fire, 1m nric off", "[! nric @fire +off]"},
		{"a remark is no address", "0s nric fire, 2m nric more", "[! raised nric +more] [! nric @fire]"},
		{"our ladder helps", "0s s1 alarm, 10s LF barn, 12s DLK barn", "[guest s1 partial:barn]"},
		{"and then we are alarmed", "0s s1 alarm, 10s LF barn, 12s DLK barn, 72s n1 alarm, 80s HLF lift", "[! n1 @lift] (guest s1 partial:barn) DLK>barn"},
		{"or were before", "0s n1 alarm, 9s HLF lift, 1m s1 alarm, 70s LF barn, 72s DLK barn", "[! n1 @lift] (guest s1 partial:barn) DLK>barn"},
		{"and our text comes last", "0s n1 alarm, 30s s1 alarm, 40s LF barn, 42s DLK barn, 70s HLF lift", "[! n1 @lift] (guest s1 partial:barn) DLK>barn"},
		{"two calls in one street", "0s nric flat, 35s nric oil", "[! nric @oil] [! nric @flat]"},
		{"a later text has the same number", "0s nric roomNr, 4m nric houseNr", "[! raised nric @houseNr]"},
		{"or else may be a second call to that house", "0s nric room00, 4m nric room04", "[! raised nric @room04 +room00]"},
		{"or says less", "0s nric dog, 4m nric room04", "[! raised nric @room04 +dog]"},
		{"a stub may be another call's", "0s HLF fire, 5m DLK stub", "DLK>stub HLF>fire"},
		{"also one that came first", "0s DLK stub, 5m HLF fire", "HLF>fire DLK>stub"},
		{"but not in one go", "0s HLF fire, 1s DLK stub", "HLF>fire"},
		{"a note", "0s MTF call, 40s n1 alarm", "[! n1] MTF>call"},
		{"pagers and siren", "0s nric fire, 40s n1 alarm", "[! nric n1 @fire]"},
		{"an all-clear", "0s n1 alarm, 3s n1 all-clear", "(all_clear! n1)"},
		{"which ends an alarm", "0s n1 alarm, 5m n1 alarm, 5m3s n1 all-clear", "(all_clear! n1)"},
		{"but only that of its loop", "0s n2 alarm, 5m n1 alarm, 5m3s n1 all-clear", "[! n2] (all_clear! n1)"},
		{"a later test ends none", "0s n1 alarm, 1m n1 siren-test", "[! n1] (test! n1)"},
		{"each its own speech", "0s s1 alarm, 18s n1 alarm, 20s s1 spoken1, 40s n1 spoken2", "[! n1 spoken2.wav] (s1)"},
		{"also in one row", "0s s1 alarm, 4s n1 alarm, 20s s1 spoken1", "[! n1 s1]"},
	} {
		if got := sketch(show(t, audience.Choice{}, c.script, time.Second)); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestTheSirenDoesNotRestartTheClock(t *testing.T) {
	b := show(t, audience.Choice{}, "0s nric fire, 40s n1 alarm", 0).Banners[0]
	if time.Duration(b.Age) != 40*time.Second || b.Address.Keyword != "F2 Wohnungsbrand" {
		t.Errorf("got %+v with %+v", b, b.Address)
	}
}

func TestAScreenChoosesItsOwnStation(t *testing.T) {
	const script = "0s n1 alarm, 9s HLF fire, 1m s1 alarm, 70s LF barn, 3m HLF 3, 4m LF 3, 5m HLF call, 5m9s LF hint"
	for name, choice := range map[string]audience.Choice{
		"by group":        {Groups: []string{"süd"}},
		"by id and loop":  {Vehicles: []string{"679902"}, Loops: []string{"59902"}},
		"by loop":         {Loops: []string{"59902"}},
		"by its vehicles": {Vehicles: []string{"679902"}},
	} {
		// Without a choice of loops or groups, the others' alarms keep their line.
		if got := strings.Replace(sketch(show(t, choice, script, 0)), " (n1 @fire HLF=3)", "", 1); got != "[! s1 @barn LF=3] LF>hint" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

// misjudge puts the calls into incidents at random, and takes their addresses away or swaps them.
func misjudge(s incident.Situation, random *rand.Rand) {
	for _, c := range s.Calls {
		other := s.Calls[random.IntN(len(s.Calls))]
		switch random.IntN(4) {
		case 0:
			c.Incident, c.Address = nil, nil
		case 1:
			c.Incident, c.Alarm = other.Incident, random.IntN(3)
		case 2:
			c.Address = other.Address
		}
	}
}

func TestThePromisesHoldWhateverWasConcluded(t *testing.T) {
	rule := st.Book(t, st.List).Rule()
	model, ours := incident.NewModel(rule, nil), audience.New(audience.Choice{}, []string{"Nord"}, rule.Resolver)
	checked := 0
	for seed := range uint64(60) {
		all, random := st.Chaos(seed), rand.New(rand.NewPCG(seed, 3))
		for n := 10; n < len(all); n += 5 {
			s, now := model.Build(all[:n]), all[n-1].Time.Add(time.Duration(random.IntN(60))*10*time.Second)
			if len(s.Calls) > 0 && n%2 == 0 {
				misjudge(s, random)
			}
			p := promises{s, ours, banner.Show(s, ours, alarmFor, banner.At(now)), now}
			count, broken := p.check()
			checked += count
			if broken != "" {
				t.Fatalf("seed %d after %d events: %s in %s", seed, n, broken, sketch(p.wall))
			}
		}
	}
	if checked < 500 {
		t.Errorf("only %d alarms and texts were due", checked)
	}
}

type promises struct {
	incident.Situation
	ours *audience.Audience
	wall banner.Wall
	now  time.Time
}

func (p promises) check() (count int, broken string) {
	var ownSpeech []string
	for i, c := range p.Calls {
		if c.Group != "Nord" {
			continue
		}
		for _, a := range c.Announcements {
			ownSpeech = append(ownSpeech, a.URL)
		}
		isCleared := slices.ContainsFunc(p.Calls[i:], func(later *incident.Call) bool { return later.AllClear && later.ID == c.ID })
		if c.Test || isCleared || p.now.Sub(c.Time.Time) >= alarmFor {
			continue
		}
		count++
		stands := func(b *banner.Banner) bool {
			return b.Whole && b.State == banner.Alarm && slices.Contains(b.Calls, c.UID)
		}
		if !slices.ContainsFunc(p.wall.Banners, stands) {
			return count, "no alarm for " + c.UID
		}
	}
	for _, text := range p.Texts {
		if text.To.Group == "Nord" && p.now.Sub(text.Time.Time) < alarmFor {
			count++
			if !p.canRead(text) {
				return count, "no text " + text.UID
			}
		}
	}
	for _, b := range p.wall.Banners {
		if slices.ContainsFunc(b.Announcements, func(a banner.Announcement) bool { return !slices.Contains(ownSpeech, a.URL) }) {
			return count, "another's announcement"
		}
	}
	return count, ""
}

func (p promises) canRead(text *heard.Text) bool {
	shown := p.wall.Apart
	for _, b := range p.wall.Banners {
		if b.Whole {
			shown = slices.Concat(shown, b.Texts, []*banner.Text{b.Address, b.Earlier})
		}
	}
	var noLayout *alarmtext.Reader
	return slices.ContainsFunc(shown, func(other *banner.Text) bool {
		if other == nil {
			return false
		}
		isCopy := event.Same(event.Event{Text: other.Text}, event.Event{Text: text.Text.Text})
		isLater := time.Duration(other.Age) <= p.now.Sub(text.Time.Time)
		return isCopy || isLater && alarmtext.Compare(noLayout.Read(other.Text), *text.Parts) == alarmtext.SameCall
	})
}
