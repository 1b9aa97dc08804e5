package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// importAudio makes a recording of each line, which is a time, a | and a description, and imports them.
func (s *webStation) importAudio(lines []string) {
	args := []string{"import", "--data-dir", s.path("data"), "--fleet", s.path("list.csv"), "--rate", strconv.Itoa(webRateHz)}
	for i, line := range lines {
		start, description, _ := strings.Cut(line, "|")
		var audio bytes.Buffer
		recorder := &webStation{t: s.t, radio: &audio, random: s.random}
		s.mu.Lock()
		recorder.send(description)
		s.mu.Unlock()
		s.write(fmt.Sprint(i, ".raw"), audio.String())
		args = append(args, "--start", start, s.path(fmt.Sprint(i, ".raw")))
	}
	if _, stderr, code := testkit.Run(s.t, args...); code != 0 {
		s.t.Fatal(stderr)
	}
}

// The cases lie beside the recordings, with the list in their comments.
func TestEverydayIncidentsFromAudioToPage(t *testing.T) {
	t.Parallel()
	cases, err := os.ReadFile(testkit.Recording(t, "../incidents.txt"))
	if err != nil {
		t.Skip(err)
	}
	var list string
	for _, m := range regexp.MustCompile(`(?m)^# (\d+;.*)$`).FindAllStringSubmatch(string(cases), -1) {
		list += m[1] + ";\n"
	}
	s := newWebStation(t, list, "")
	s.importAudio(regexp.MustCompile(`(?m)^\d{4}-.*$`).FindAllString(string(cases), -1))
	tab := openTab(t, s.start().url+"/review")

	// For each day its incidents: start, end, count of loops, vehicles, and whether there is an address.
	for day, want := range map[string]string{
		"01": "14:00 15:11 2 [46 30] false",
		"02": "10:00 11:11 1 [46 30] false",
		"03": "08:00 – 1 [] true",
		"04": "20:00 07:30? 1 [46] false",
		"06": "12:00 12:38 1 [46] false, 12:02 14:20 0 [83] true",
		"07": "16:00 17:40 1 [46 46] false",
		"08": "18:00 08:15 1 [46] false",
		"12": "23:48 02:02 1 [83 46 19] true, 23:54 00:50 1 [46] true",
	} {
		period := fmt.Sprintf("?from=2026-12-%s&to=2026-12-%s", day, day)
		var incidents []struct {
			Start, End, Text string
			Doubtful         bool `json:"end_doubtful"`
			Loops            []struct{ Name string }
			Turnouts         []struct{ ID string }
		}
		if err := json.Unmarshal([]byte(tab.eval(`fetch("api/incidents`+period+`").then((r) => r.text())`)), &incidents); err != nil {
			t.Fatal(err)
		}
		var got, onPage []string
		for _, in := range incidents {
			vehicles, end := []string{}, "–"
			for _, turnout := range in.Turnouts {
				vehicles = append(vehicles, turnout.ID[6:])
			}
			if in.End != "" {
				end = in.End[11:16] + map[bool]string{true: "?"}[in.Doubtful]
			}
			got = append(got, fmt.Sprint(in.Start[11:16], " ", end, " ", len(in.Loops), vehicles, in.Text != ""))
			onPage = append(append(onPage, in.Start[11:16]), strings.Split(in.Text, "\n")...)
			for _, l := range in.Loops {
				onPage = append(onPage, l.Name)
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("day %s: got %q, want %s", day, got, want)
		}
		tab.open(s.url + "/review" + period)
		tab.sees("main", onPage...)
	}
}

func TestReportsTellTheTwoHoursOfAnOctoberNightApart(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, "")
	s.importAudio([]string{"2025-10-26T02:40:00+02:00|59901 once", "2025-10-26T02:45:00+02:00|67990146 3", "2025-10-26T02:10:00+01:00|67990146 2"})
	tab := openTab(t, s.start().url+"/review?from=2025-10-26&to=2025-10-26")
	tab.sees("main", "02:45:00 MESZ", "02:10:00 MEZ")
	if csv := tab.eval(`fetch("api/incidents.csv" + location.search).then((r) => r.text())`); !strings.Contains(csv, ";02:40:00 MESZ;26.10.2025;02:10:00 MEZ;;0:30:00;") {
		t.Errorf("the CSV is %q", csv)
	}
}

const (
	twoBrigades = `67990111;Florian Musterhausen 1/11;Musterhausen;ELW 1
67990146;Florian Musterhausen 1/46;Musterhausen;HLF 20
67990130;Florian Musterhausen 1/30;Musterhausen;DLK 23/12
67990119;Florian Musterhausen 1/19;Musterhausen;MTF
67990243;Florian Oberbeispiel 2/43;Oberbeispiel;LF 10
67990219;Florian Oberbeispiel 2/19;Oberbeispiel;MTF
97999083;Rotkreuz Musterhausen 90/83;Rettungsdienst;RTW
97999093;Rotkreuz Musterhausen 90/93;Rettungsdienst;KTW
59901;Musterhausen, Vollalarm;Musterhausen;
59902;Musterhausen, Kleinalarm;Musterhausen;
59911;Feuerwehr Oberbeispiel;Oberbeispiel;
RIC 1599110;Oberbeispiel, Melder;Oberbeispiel;
`
	ourStation = "[station]\ngroups = [\"Musterhausen\"]\n[web]\ntitle = \"Feuerwehr Musterhausen\"\n"
	fireText   = `F2 Wohnungsbrand\nAhornstraße 12`
)

func (b *browserTab) lacks(selector string, parts ...string) {
	b.t.Helper()
	text := b.text(selector)
	for _, part := range parts {
		if strings.Contains(text, part) {
			b.t.Errorf("%s shows %q in %q", selector, part, text)
		}
	}
}

func TestTheWallGivesEachAlarmItsOwnAddress(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, "[decode]\nmodes = [\"fms\", \"zvei\", \"pocsag1200\"]\n[decode.pocsag]\ntext_rics = [\"1599990\"]")
	tab := openTab(t, s.start().url)
	s.send("59901 alarm fire", `97999083 text Krankentransport\nBirkenweg 3`)
	tab.sees(".apart", "Rotkreuz Musterhausen 90/83", "Birkenweg 3")
	tab.lacks(".banner.alarm", "Birkenweg")
	size := func(selector string) string {
		return tab.eval(`getComputedStyle(document.querySelector("` + selector + `")).fontSize`)
	}
	if size(".apart .name") != size(".apart .words") {
		t.Error("the recipient is not as large as the words")
	}
	tab.screenshot("incident-apart")

	s.send("pause 33s", "59911 alarm", "67990146 text "+fireText, "97999083 text Verlegung Klinik", "97999093 text Sturz, Eibenweg 1")
	tab.sees("#traffic", "Eibenweg")
	tab.sees(".banner.alarm:nth-child(2)", "Vollalarm", "Ahornstraße 12")
	tab.sees(".banner.alarm:nth-child(1)", "Oberbeispiel")
	tab.lacks(".banner.alarm:nth-child(1)", "Ahornstraße")
	tab.lacks(".banner.alarm", "Klinik", "Eibenweg")

	s.send(`1599110/a,1599990 text H1 Baum auf Straße\nProbstetter Weg`, "67990146 3")
	tab.sees(".banner.alarm:nth-child(1)", "Oberbeispiel, Melder", "Probstetter Weg")
	tab.sees(".banner.alarm:nth-child(2) .crews", "1/46", "Anfahrt")
	tab.counts(".banner.alarm", 2)
	tab.checkWall("incident-two", 14, 28)
	tab.checkPhone("incident-two-phone")

	tab.open(s.url + "/?loop=1599110")
	tab.sees(".banner.ours", "Oberbeispiel, Melder", "Probstetter Weg")
	tab.lacks("#banners", "Ahornstraße")
	s.send("pause 40s", "1599110/b text q8Zr3KxT0vLw9YpB2mNe7HdG5sUa1JcF6oXi4RtVbQ+yMk/WzE8nPl3C")
	tab.sees(".banner.ours", "Text verschlüsselt")
	tab.sees("#traffic", "/b")
	tab.screenshot("incident-encrypted")
}

// countChimes counts the notes that the page plays.
const countChimes = `(window.notes = 0, ((start) => OscillatorNode.prototype.start = function (at) { window.notes++; start.call(this, at); })(OscillatorNode.prototype.start), "")`

func TestOurIncidentStaysOnTopAndAloneChimes(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, ourStation)
	s.remember("9h 67990111 2", "9h 67990146 2", "9h 67990130 2", "8h 67990119 2", "7h 67990243 2", "7h 67990219 6", "20m 97999093 7", "9m 97999083 1")
	tab := openTab(t, s.start().url+"/?sound=1")
	tab.resize(1920, 1080)
	tab.sees("#mute", "Ton ist stumm")
	tab.do(chromedp.KeyEvent("a"))
	tab.counts("#mute", 0)
	tab.eval(countChimes)

	s.send("59901 alarm fire", "67990146 text "+fireText)
	tab.sees(".banner.ours", "Vollalarm", "Ahornstraße 12", "Noch kein Fahrzeug")
	tab.screenshot("incident-ours-new")
	s.send("97999083 text "+fireText, "97999083 3", "67990111 3", "67990146 3", "67990111 4", "67990119 ack")
	tab.sees(".banner.ours .crews li", "3 1/46 Anfahrt", "4 1/11 Einsatzort")
	tab.sees(wallTile("67990119")+".missed", "erpasst")
	const box = `JSON.stringify(document.querySelector(".banner.ours").getBoundingClientRect())`
	before := tab.eval(box)

	s.send("pause 32s", "59911 alarm", `67990243 text H1 Baum auf Straße\nProbstetter Weg`)
	tab.sees(".strip.earlier", "Oberbeispiel", "Probstetter Weg")
	tab.checkWall("incident-ours", 30, 70)
	for _, loop := range []string{"59971", "59972", "59973", "59974"} {
		s.send("pause 32s", loop+" once")
	}
	tab.sees("#others > .strip", "59974")
	if after, notes := tab.eval(box), tab.eval(`window.notes`); after != before || notes != "3" {
		t.Errorf("others have moved our banner from %s to %s, or made %s notes of its 3", before, after, notes)
	}

	s.send("59902 alarm")
	tab.sees(".banner.ours:nth-child(1)", "NACHALARM", "Kleinalarm")
	tab.lacks(".banner.ours:nth-child(1)", "Ahornstraße")
	tab.sees(".banner.ours:nth-child(2)", "Vollalarm", "Ahornstraße 12")
	tab.waitFor(`window.notes`, "a second chime", func(notes string) bool { return notes == "6" })
	tab.checkWall("incident-raised", 20, 45)
	tab.checkPhone("incident-ours-phone")

	s.process.Stop()
	s.start()
	tab.open(s.url + "/?group=Musterhausen")
	tab.sees("#alarms > :nth-child(2)", "Vollalarm", "Ahornstraße 12", "1/46")
	tab.counts(".tile.missed", 1)
	tab.lacks("#banners", "Probstetter")
}

func TestManyWallsInOneBrowser(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, "").start()
	var tabs []*browserTab
	for range 7 {
		tabs = append(tabs, openTab(t, s.url+"/?id=67990146&traffic=0"))
		tabs[len(tabs)-1].counts(".tile", 1)
	}
	s.send("67990146 3")
	for _, tab := range tabs {
		tab.sees(".tile", "Einsatz übernommen")
	}
}

func TestAfterOneTouchTheWallPlaysTheAnnouncementOnce(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, "announcement.enabled = true\n"+ourStation)
	tab := openTab(t, s.start().url+"/?sound=1&id=67990146")
	tab.sees("#mute", "Ton ist stumm")
	tab.do(chromedp.TapXY(300, 400))
	tab.counts("#mute", 0)
	const countPlays = `(window.plays = 0, ((play) => HTMLMediaElement.prototype.play = function () {
		return play.call(this).then(() => window.plays++);
	})(HTMLMediaElement.prototype.play), "")`
	tab.eval(countPlays)

	s.send("59901 alarm pager")
	s.mu.Lock()
	testkit.Need(t, "espeak-ng")
	speech, err := sim.Speech(t.Context(), s.random, 3, webRateHz)
	s.play(append(speech, sim.Noise(s.random, 10*webRateHz, 0.3)...))
	s.mu.Unlock()
	if err != nil {
		t.Fatal(err)
	}
	tab.waitFor(`window.plays`, "the announcement", func(plays string) bool { return plays == "1" })
	tab.counts(".banner.alarm", 1)
	tab.screenshot("incident-announcement")

	tab.open(s.url + "/?sound=1&id=67990146")
	tab.eval(countPlays)
	tab.do(chromedp.KeyEvent("a"))
	tab.counts("#mute", 0)
	time.Sleep(6 * time.Second) // past the chime, and the next frame
	if plays := tab.eval(`window.plays`); plays != "0" {
		t.Error("it was played again after a reload")
	}
	tab.click(".banner button")
	tab.waitFor(`window.plays`, "the button to play it", func(plays string) bool { return plays == "1" })
}
