package pipeline_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/resolve"
)

const (
	network = `text_rics = ["1000", "1008"]
delimiter_rics = ["2000"]
network_rics = ["0174760"]
numeric_rics = ["*d", 777]
`
	fire = "B3 Wohnhausbrand Musterdorf Hauptstr. 12 Person im 2. OG"
	// A transmission's words take this many samples each, and 18 are its preamble.
	wordSamples = 32 * rate / 1200
)

// pagers returns descriptions, separated by semicolons, as audio. A last word
// such as "-3" silences that place of the first batch.
func pagers(t *testing.T, descriptions string) (samples []float32) {
	t.Helper()
	for description := range strings.SplitSeq(descriptions, ";") {
		description, lost, _ := strings.Cut(description, " -")
		part, err := traffic.Sender{RateHz: rate, Amplitude: 0.3}.Send(description)
		if err != nil {
			t.Fatal(err)
		}
		if place := 0; lost != "" {
			_, _ = fmt.Sscan(lost, &place)
			clear(part.Samples[(18+place)*wordSamples:][:wordSamples])
		}
		samples = slices.Concat(samples, part.Samples, sim.Silence(part.Pause.Seconds()+0.2, rate))
	}
	return samples
}

func pagerSettings(t *testing.T, keys string) config.Decode {
	t.Helper()
	cfg, err := config.Load(testkit.WriteFile(t, "fmsd.toml", "[decode]\nmodes = [\"pocsag\"]\n[decode.pocsag]\n"+keys))
	if err != nil {
		t.Fatal(err)
	}
	return cfg.Decode
}

func withNetwork(t *testing.T, keys string) func(*pipeline.Options) {
	return func(o *pipeline.Options) { o.Decode = pagerSettings(t, keys) }
}

// calls gives each event as its type, RIC and first word. * is a repeat, ! incomplete and # encrypted.
func calls(events []event.Event) string {
	var all []string
	for _, e := range events {
		first, _, _ := strings.Cut(e.Text, " ")
		line := strings.TrimSpace(fmt.Sprintf("%s %s%s %s", e.Type, strings.TrimLeft(e.ID, "0"), e.Sub, first))
		for i, set := range []bool{e.Incomplete, e.Encrypted, e.Repeat} {
			if set {
				line += "!#*"[i : i+1]
			}
		}
		all = append(all, line)
	}
	return strings.Join(all, ", ")
}

func TestWhatCallsMean(t *testing.T) {
	const cipher = " text q7Zp0Xk2Lw9RbV4nTs8YhD1eJm6Uc3Fa5Gx+"
	for name, c := range map[string]struct{ air, want string }{
		"base stations repeat in groups": {
			"0000016 text Brand;0000024/b;0000016 text Brand;pause 15s;0000024/b;0000016 text Brand",
			"alarm 16a Brand, alarm 24b, alarm 16a Brand*, alarm 24b*, alarm 16a Brand*",
		},
		"two texts take turns": {
			"0000016 text Brand;0000016 text Unfall;0000016 text Brand;0000016/b text Brand",
			"alarm 16a Brand, alarm 16a Unfall, alarm 16a Brand*, alarm 16b Brand",
		},
		"the same call later":   {"0000016 text Brand;pause 21s;0000016 text Brand", "alarm 16a Brand, alarm 16a Brand"},
		"a call, then its text": {"0000016;pause 9s;0000016 text Brand;0000016;0000016 text Brand", "alarm 16a, text 16a Brand, alarm 16a*, alarm 16a Brand*"},
		"a better copy":         {"0000016 text " + fire + " -9;0000016 text " + fire + ";0000016 text " + fire + " -9", "alarm 16a B3!, text 16a B3, alarm 16a B3!*"},
		"Express-Alarm, twice": {
			"0002000,0000016/b,0000025/c;pause 2s;0001000 text Brand;0002000,0000016/b,0000025/c,0001000 text Brand",
			"alarm 16b, alarm 25c, text 16b Brand, text 25c Brand, alarm 16b*, alarm 25c*, text 16b Brand*, text 25c Brand*",
		},
		"two Express-Alarms":               {"0000016,0001000 text Brand;0000024,0001008 text Unfall", "alarm 16a, text 16a Brand, alarm 24a, text 24a Unfall"},
		"a second text is a second alarm":  {"0000016,0001000 text Brand;0000016,0001000 text Unfall", "alarm 16a, text 16a Brand, alarm 16a*, alarm 16a Unfall"},
		"a siren before a delimiter":       {"0000016;0002000,0000024,0001000 text Brand", "alarm 16a, alarm 24a, text 24a Brand"},
		"a siren some seconds before":      {"0000016;pause 5s;0000024,0001000 text Brand", "alarm 16a, alarm 24a, text 24a Brand"},
		"a text long after":                {"0000016;pause 11s;0001000 text Brand", "alarm 16a, alarm 1000a Brand"},
		"a call with a text of its own":    {"0000016;0000016 text Probe;0000024,0001000 text Brand", "alarm 16a, text 16a Probe, alarm 24a, text 24a Brand"},
		"the text RIC is not heard":        {"0000016;0001000 text " + fire + " -1;0000024,0001000 text Unfall", "alarm 16a, alarm 24a, text 24a Unfall"},
		"only the text is heard again":     {"0000016;0001000 text " + fire + " -9;0001000 text " + fire, "alarm 16a, text 16a B3!, text 16a B3"},
		"encrypted":                        {"0000016" + cipher + ";0000016" + cipher + ";0000016" + cipher + "Z2", "alarm 16a#, alarm 16a#*, alarm 16a#"},
		"an encrypted Express-Alarm":       {"0000016,0001000" + cipher, "alarm 16a, text 16a#"},
		"the network's RIC":                {"0174760;0001000 text Brand", "beacon 174760a, alarm 1000a Brand"},
		"the time":                         {"0000032 text XTIME=17452112261745;0000040 text #ZEIT=1745211226#ZEIT=1745211226", "alarm 32a XTIME=17452112261745, beacon 40a #ZEIT=1745211226#ZEIT=1745211226"},
		"a time RIC that loses its text":   {"0000032 text XTIME=1745211226;pause 21s;0000032 text XTIME=1746211226 -2", "beacon 32a XTIME=1745211226, beacon 32a ��!"},
		"an alarm that tells a time":       {"0000032 text XTIME=1745211226 Brand", "alarm 32a XTIME=1745211226"},
		"numeric":                          {"0000777/b numeric 112-5;0000016/d numeric 0815", "alarm 777b 112-5, alarm 16d 0815"},
		"numeric and encrypted":            {"0000777 numeric 81U3[04.7]29-6U15 08[3.42]7U96", "alarm 777a#"},
		"a delimiter with control letters": {"0002000 text \x02\x11", ""},
	} {
		if got := calls(all(open(t, 1, withNetwork(t, network)), pagers(t, c.air))); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestATextIsSharedAcrossAPauseButNotAGap(t *testing.T) {
	for want, stop := range map[string]func(*pipeline.Pipeline) []event.Event{
		"alarm 16a, text 16a Brand":    (*pipeline.Pipeline).Pause,
		"alarm 16a, alarm 1000a Brand": (*pipeline.Pipeline).Gap,
	} {
		p := open(t, 1, withNetwork(t, network))
		events := append(slices.Clone(p.Process(pagers(t, "0000016"))), stop(p)...)
		if got := calls(append(events, all(p, pagers(t, "0001000 text Brand"))...)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTwoChannelsGiveOneExpressAlarm(t *testing.T) {
	whole, damaged := pagers(t, "0000016,0000016/b;0001000 text "+fire), pagers(t, "0000016,0000016/b;0001000 text "+fire+" -9")
	if got := calls(all(open(t, 2, withNetwork(t, network)), interleave(damaged, whole))); got != "alarm 16a, alarm 16b, text 16a B3, text 16b B3" {
		t.Error(got)
	}
}

func TestOnlyListedRICsAreKept(t *testing.T) {
	names, err := resolve.New(resolve.Options{Lists: []string{testkit.WriteFile(t, "poc.csv", "ric,description\n0000016,Musterdorf\n")}})
	if err != nil {
		t.Fatal(err)
	}
	p := open(t, 1, withNetwork(t, network+"only_listed = true"), func(o *pipeline.Options) { o.Names = func() *resolve.Resolver { return names } })
	got := calls(all(p, pagers(t, "0000016/b,0000024,0001000 text Brand;0000024,0001000 text Unfall;0001008 text Sturz;0174760")))
	if dropped := p.Rejections()[pipeline.Rejection{Kind: event.POCSAG, Reason: "unlisted"}]; got != "alarm 16b, text 16b Brand, beacon 174760a" || dropped != 5 {
		t.Errorf("got %s, and %d dropped", got, dropped)
	}
}

func TestModesChangeWithoutLosingACall(t *testing.T) {
	settings := new(pagerSettings(t, ""))
	p := open(t, 1, func(o *pipeline.Options) { o.Current = func() *config.Decode { return settings } })
	audio := pagers(t, "51234 once;0000016 text Brand")
	events := slices.Clone(p.Process(audio[:len(audio)-rate/2]))
	settings = new(*settings)
	settings.Modes = []string{"zvei", "pocsag"}
	events = append(events, p.Process(audio[len(audio)-rate/2:])...)
	events = append(events, p.Process(pagers(t, "51235 once;62654519 3;pause 1s"))...)
	if got := calls(events); got != "alarm 16a Brand, alarm 51235" {
		t.Fatal(got)
	}
	if want := float64(len(audio)) / rate; events[1].Offset < want-0.05 || events[1].Offset > want+0.05 {
		t.Errorf("the loop is placed at %.2f s, not %.2f s", events[1].Offset, want)
	}
}

func TestPagersAreOffUnlessAskedFor(t *testing.T) {
	if got := calls(all(open(t, 1), pagers(t, "0000016 text Brand"))); got != "" {
		t.Error(got)
	}
}

func TestAnAlarmWhoseTextWasLostDoesNotGetTheNextOnes(t *testing.T) {
	for heard, want := range map[string]string{
		"0000011;pause 3s;0000022,0001000 text Unfall":          "alarm 11a, alarm 22a, text 22a Unfall",
		"0000011;pause 1s;0000022;pause 1s;0001000 text Unfall": "alarm 11a, alarm 22a, text 11a Unfall, text 22a Unfall",
		"0002000,0000011;pause 1s;0000022,0001000 text Unfall":  "alarm 11a, alarm 22a, text 11a Unfall, text 22a Unfall",
	} {
		if got := calls(all(open(t, 1, withNetwork(t, network)), pagers(t, heard))); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", heard, got, want)
		}
	}
}

func TestANumericCallShowsItsDigitsWithoutASetting(t *testing.T) {
	if got := calls(all(open(t, 1, withNetwork(t, "")), pagers(t, "0000011 numeric 0123-456789"))); got != "alarm 11a 0123-456789" {
		t.Error(got)
	}
}

func TestTheRICWhoseTextFollowsOursIsOffered(t *testing.T) {
	names, err := resolve.New(resolve.Options{Lists: []string{testkit.WriteFile(t, "poc.csv", "ric,description\n0000016,Musterdorf\n0000017,Sirene\n")}})
	if err != nil {
		t.Fatal(err)
	}
	const express = "0000016,0000017,0000024,0003000 text Brand"
	for heard, want := range map[string]string{
		express:                          "[{0003000 1 1}]",
		express + ";" + express:          "[{0003000 1 1}]", // a base station's copy
		express + ";0000032 text Unfall": "[{0003000 1 1}]",
		express + ";0000016/b;0000032 text Unfall;0000016/c,0003000 text Sturz": "[{0003000 2 3} {0000032 1 3}]",
		"0000024,0003000 text Brand":                     "[]",
		"0000016 text Brand;0003000 text Unfall":         "[]",
		"0000017,0000016 text Brand;0000032 text Unfall": "[]",
		"0000016;pause 11s;0003000 text Brand":           "[]",
		"0000016;pause 3s;0000024,0003000 text Unfall":   "[]",
		"0000016,0001000 text Brand;0000032 text Unfall": "[]",
		"0000016;0000040 text XTIME=1200010126":          "[]",
	} {
		settings := new(pagerSettings(t, network+"only_listed = true"))
		p := open(t, 1, func(o *pipeline.Options) {
			o.Current, o.Names = func() *config.Decode { return settings }, func() *resolve.Resolver { return names }
		})
		events := all(p, pagers(t, heard))
		if got := fmt.Sprint(p.TextRICOffers()); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", heard, got, want)
		}
		if want != "[]" && slices.ContainsFunc(events, event.Event.HasText) {
			t.Errorf("%s: a guess has given a text: %s", heard, calls(events))
		}
		settings = new(pagerSettings(t, `text_rics = ["3000", "32"]`))
		if offers := p.TextRICOffers(); offers != nil {
			t.Errorf("%s: once named, %v is still offered", heard, offers)
		}
	}
}
