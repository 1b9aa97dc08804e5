package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fmsd/internal/event"
	"fmsd/internal/lab/district"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// A storm makes up more than the simulated district ever has at once.
type storm struct {
	ours  *district.Station
	now   time.Time
	calls int
}

const stormLayout = "#K01;{position}; *{number}*{keyword}*{town}*{street}*{house}*{remark}"

func (s *storm) next() time.Time {
	s.now = s.now.Add(6 * time.Second)
	return s.now
}

func (s *storm) alarms(count int, station *district.Station, ric, name string) (events []district.Heard) {
	streets := []string{"Lindenweg", "Alte Frankfurter Straße", "Wolfskuhle", "Dr.-Erika-Muster-Straße", "Am Markt"}
	keywords := []string{"B2 Zimmerbrand", "H1 Baum auf Straße", "H1 Wasser im Keller"}
	for range count {
		s.calls++
		n := s.calls
		call := &district.Call{Number: strconv.Itoa(40000 + n), Place: district.Place{Street: streets[n%len(streets)], House: strconv.Itoa(n)}}
		text := fmt.Sprintf("#K01;N51%03d11E0906130; *%s*%s*%s*%s*%d*Anruferin Musterfrau wartet", n, call.Number, keywords[n%len(keywords)], station.Name, call.Place.Street, n)
		events = append(events, district.Heard{
			Event:   event.Event{Time: s.next(), Kind: event.POCSAG, Type: event.Alarm, ID: ric, Sub: "b", Name: name, Text: text},
			Station: station, Call: call, Alarm: &district.Alarm{}, Message: &district.Message{Text: text, Call: call, Address: true, Place: call.Place},
		})
	}
	return events
}

func (s *storm) ourAlarms(count int) []district.Heard {
	return s.alarms(count, s.ours, "1599010", "Musterhausen Vollalarm")
}

func (s *storm) notes(texts ...string) (events []district.Heard) {
	for _, text := range texts {
		events = append(events, district.Heard{
			Event:   event.Event{Time: s.next(), Kind: event.FMS, Type: event.Text, ID: "67700130", Name: "Florian Musterhausen 1/30", Text: text},
			Station: s.ours, Message: &district.Message{Text: text},
		})
	}
	return events
}

// tilesFill is the share of the board that tiles and headings cover.
const tilesFill = `(() => {
  const board = document.querySelector("#board").getBoundingClientRect();
  const boxes = [...document.querySelectorAll(".sheet > *")].map((n) => n.getBoundingClientRect()).filter((r) => r.left >= board.left - 1 && r.right <= board.right + 1 && r.bottom <= board.bottom + 1);
  return boxes.reduce((sum, r) => sum + r.width * r.height, 0) / (board.width * board.height);
})()`

func TestWallKeepsItsPromisesInAStorm(t *testing.T) {
	t.Parallel()
	list, past, _ := largeDistrict()
	s := &storm{ours: &district.Station{Name: "Musterhausen"}, now: time.Now()}
	w := newTrueWall(t, list+"RIC 1599010;Musterhausen Vollalarm;Musterhausen;\nRIC 1599110;Oberbeispiel Melder;Oberbeispiel;\n", s.ours, stormLayout)
	w.remember(past...)
	tab := w.open().tab

	w.transmit(s.ourAlarms(1))
	w.check("storm-1", phoneUpright, tv)
	if text := tab.look().Blocks[0].Texts[0]; text.Large != "H1 Baum auf Straße Alte Frankfurter Straße 1, Musterhausen" || !text.White {
		t.Errorf("the address is %+v", text)
	}
	w.transmit(s.ourAlarms(1))
	w.check("storm-2", tv)
	if share, _ := strconv.ParseFloat(tab.eval(tilesFill), 64); share < 0.6 {
		t.Errorf("the tiles fill %.2f of their room", share)
	}

	w.transmit(slices.Concat(s.ourAlarms(2), s.alarms(3, &district.Station{Name: "Oberbeispiel"}, "1599110", "Oberbeispiel Melder"),
		s.notes("Bitte Leitstelle anrufen"), []district.Heard{pressed(s.next(), "67700146", "0"), pressed(s.next(), "67700111", "5")}))
	w.urgent = []string{"Notruf", "Florian Musterhausen 1/46"}
	w.check("storm-4", portraitScreen, phoneUpright, tv)
	w.findsSpoiltScreens()

	w.transmit(s.ourAlarms(5))
	w.check("storm-9", tv)
	// A loaded machine can lose the audio, and that banner takes room.
	if seen := tab.look(); seen.Pages > 1 && !strings.Contains(seen.Urgent, "Kein Empfang") {
		t.Error("nine alarms do not fit on one page")
	}

	events := slices.Concat(s.ourAlarms(15), s.notes("Bitte Sandsäcke am Bauhof holen", "Bitte Lagemeldung", "Bitte "+strings.Repeat("sehr ", 16)+"bald melden"))
	for _, code := range []string{"11", "19", "43", "30"} {
		events = append(events, pressed(s.now, "677101"+code, "0"))
		w.urgent = append(w.urgent, "Florian Oberbeispiel 1/"+code)
	}
	w.transmit(events)
	w.plug(false)
	tab.sees(".deafness", "KEIN EMPFANG")
	w.urgent = append(w.urgent, "Kein Empfang")
	w.check("storm-24", tv)
	w.process.Kill()
	tab.sees("#offline", "KEINE VERBINDUNG")
	w.urgent = append(w.urgent, "Keine Verbindung")
	w.check("storm-offline", portraitScreen, phoneUpright, tv)
	page := tab.text("#news .page-number")
	tab.waitFor(visibleText("#news .page-number"), "the page to turn", func(now string) bool { return now != page })
	// So low a screen counts some callers instead of naming them.
	w.urgent = []string{"Notruf", "Kein Empfang", "Keine Verbindung"}
	w.check("storm-offline", phoneSideways)
}

// findsSpoiltScreens proves that the check can fail, in each of its ways.
func (w *trueWall) findsSpoiltScreens() {
	w.t.Helper()
	for _, spoilt := range []struct {
		size         screenSize
		script, want string
	}{
		{tv, `style("#urgent { order: 1; position: static; margin-top: 100vh }")`, "out of view"},
		{tv, `style("#news { height: 5vh }")`, "hidden"},
		{tv, `style("body::before { content: ''; position: fixed; inset: 35% 0 0; z-index: 5; background: #000 }")`, "text lost"},
		{tv, `style(".kurztext .rest { font-size: 12px }")`, "text lost"},
		{tv, `style(".apart .kurztext { background: #fff }")`, "wrong address"},
		{tv, `style(".recipient { display: none }")`, "no recipient"},
		{tv, `style(".strip.earlier { background: red }")`, "not our alarm"},
		{tv, `const [a, b] = document.querySelectorAll(".address"); [a.textContent, b.textContent] = [b.textContent, a.textContent]`, "wrong address"},
		{phoneUpright, `style("#urgent { position: static }")`, "out of view"},
	} {
		w.tab.resize(spoilt.size.width, spoilt.size.height)
		faults := w.faults(w.tab.lookAfter(spoilt.script))
		if !slices.ContainsFunc(faults, func(fault string) bool { return strings.HasPrefix(fault, spoilt.want) }) {
			w.t.Errorf("after %s, want %q but got %q", spoilt.script, spoilt.want, faults)
		}
	}
}

func TestWallShowsDoubtAsDoubt(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, "decode.modes = ['fms', 'zvei', 'pocsag1200']\n"+ourStation)
	tab := openTab(t, s.start().url+"/?theme=light")
	tab.resize(tv.width, tv.height)
	onWhite := func() (all []string) {
		for _, block := range tab.look().Blocks {
			for _, text := range block.Texts {
				if text.White {
					all = append(all, text.Words)
				}
			}
		}
		return all
	}

	s.send("59911 alarm", `67990243 text B2 Scheune\nFeldweg 3`, `67990130 text B2 Scheune\nFeldweg 3`)
	tab.sees(".banner.guest", "FREMDALARM", "an 1/30", "Feldweg 3")
	tab.screenshot("doubt-guest")
	if banner := tab.look().Blocks[0]; banner.Red || len(onWhite()) > 0 {
		t.Errorf("the neighbour's incident looks like ours: %+v", banner)
	}

	s.send("pause 60s", "59902 alarm", `67990146 text H1 Person im Aufzug\nRathausplatz 1`, "pause 130s", "59901 alarm fire")
	tab.sees(".lead", "NACHALARM", "Vollalarm")
	tab.sees(".apart", "an 1/30", "Feldweg 3")
	tab.screenshot("doubt-raised")
	if white := onWhite(); len(white) != 1 || !strings.Contains(white[0], "Rathausplatz 1") {
		t.Errorf("the addresses are %q", white)
	}
	tab.lacks(".lead", "Rathausplatz", "Feldweg")

	// No layout is set, so the text is shown whole.
	tab.open(s.url + "/?group=Oberbeispiel")
	s.send("pause 60s", "1599110/b text #K01;N5111111E0611111;Musterdorf Lindenweg 12    1001 12:00")
	tab.sees(".lead .address", "Musterdorf Lindenweg 12 1001 12:00", "51.11111, 6.11111")
	tab.lacks(".lead .whole", "K01")
}

func TestAnEarlierAddressStandsUnderAFurtherAlarmAsADoubt(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, ourStation)
	s.remember("20m 59902 alarm", "19m50s 67990146 text B2 Zimmerbrand Lindenweg 12", "17m 67990146 3", "13m 67990146 4", "4m 67990146 0",
		"20s 59901 alarm", "5s 67990146 0")
	tab := openTab(t, s.start().url)
	tab.sees(".lead", "NACHALARM", "Kein Text zu diesem Alarm", "Lindenweg 12")
	tab.screenshot("doubt-earlier")
	if text := tab.look().Blocks[0].Texts[0]; text.White {
		t.Errorf("it looks like an address: %+v", text)
	}
	if clock := tab.text(".emergency .stopwatch"); clock < "4:00" {
		t.Errorf("the second 0 has set the Notruf's clock to %s", clock)
	}
}

func TestWallKeepsItsLinkAndSaysWhatIsWrongWithIt(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, twoBrigades, ourStation).start()
	const link = "?group=Oberbeispiel&sound=1"
	tab := openTab(t, s.url+"/"+link)
	follow := func(id, thenShows string) {
		tab.open(tab.eval(`document.getElementById("` + id + `").href`))
		tab.sees(thenShows)
	}
	follow("to-wall", "#mute")
	follow("to-setup", "#condition")
	follow("to-review", "main")
	follow("to-wall", "#mute")
	if tab.counts(".tile", 2); tab.eval(`location.search`) != link {
		t.Errorf("the way back leads to %s", tab.eval(`location.href`))
	}

	tab.open(s.url + "/?sound=ja&Gruppe=Nord&kiosk=1")
	tab.sees("#faults", "„sound=ja“. Erlaubt ist 1 oder 0.", "„Gruppe“ statt „group“")
	tab.lacks("#faults", "kiosk")
	tab.open(s.url + "/?listed=ja")
	tab.sees("#offline", "FEHLER IM LINK", "„listed=ja“. Erlaubt ist 1 oder 0.")
	tab.screenshot("wrong-link")
}

func TestEachWallPlaysOnlyItsOwnAnnouncement(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "espeak-ng")
	s := newWebStation(t, twoBrigades, "announcement.enabled = true\n"+ourStation).start()
	const notePlays = `(window.played = [], ((play) => HTMLMediaElement.prototype.play = function () {
		window.played.push(new URL(this.src).pathname);
		return play.call(this);
	})(HTMLMediaElement.prototype.play), "")`
	tabs := map[string]*browserTab{"59911": openTab(t, s.url+"/?sound=1&group=Oberbeispiel"), "59901": openTab(t, s.url+"/?sound=1")}
	for _, tab := range tabs {
		tab.sees("#mute")
		tab.eval(notePlays)
		tab.do(chromedp.KeyEvent("a"))
		tab.counts("#mute", 0)
	}
	for _, loop := range []string{"59911", "59901"} {
		s.send(loop + " alarm pager")
		s.mu.Lock()
		speech, err := sim.Speech(t.Context(), s.random, 3, webRateHz)
		s.play(append(speech, sim.Noise(s.random, 8*webRateHz, 0.3)...))
		s.mu.Unlock()
		logCheck(t, err)
		tabs[loop].waitFor(`window.played.length`, "the announcement", func(count string) bool { return count != "0" })
	}
	for loop, tab := range tabs {
		own := tab.eval(`fetch("api/events?type=announcement&id=` + loop + `").then((r) => r.json()).then((all) => all.map((e) => new URL(e.audio_url, location).pathname))`)
		if played := tab.eval(`window.played`); played != own {
			t.Errorf("the screen of %s played %s, want %s", loop, played, own)
		}
		tab.counts(".banner button", 1)
	}
}
