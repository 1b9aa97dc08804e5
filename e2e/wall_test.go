package e2e

import (
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/heapprofiler"
	"github.com/chromedp/cdproto/memory"
	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/testkit"
)

func wallTile(id string) string { return `.tile[data-id="` + id + `"]` }

// Names and texts that would run or vanish if a page took them for markup.
const (
	markupName  = `<img src=x onerror=alert(1)> & Söhne`
	markupGroup = `</h2><script>alert(2)</script>`
	markupText  = `<b>Öl</b> &amp; <svg onload=alert(3)>`
	markupList  = "67990146;Florian Musterhausen 1/46;Musterhausen;HLF 20\n" +
		"67990243;" + markupName + ";" + markupGroup + ";<i>LF</i>\n" +
		"59901;Vollalarm <u>Nord</u> {};Musterhausen;\n"
	strayMarkup = "body :is(img, script, svg, b, i, u)"
)

func TestWallFromAudioToScreen(t *testing.T) {
	t.Parallel()
	var testWindows string
	for i := range 7 * 4 { // all week long
		testWindows += fmt.Sprintf("[[decode.test_window]]\nday = %q\nfrom = \"%02d:00\"\nto = \"%02d:00\"\nloops = [\"59977\"]\n", time.Weekday(i/4), i%4*6, i%4*6+6)
	}
	s := newWebStation(t, markupList, testWindows)
	s.env = append(s.env, testkit.NewClock(t).Env())
	s.remember("30h 67550948 4")
	tab := openTab(t, s.start().url+"/?sound=1")
	tab.sees(wallTile("67990146"), "Florian Musterhausen", "1/46", "HLF 20", "Noch nie gehört")
	tab.sees(wallTile("67990243"), "<img src=x onerror=alert(1)> &", "Söhne", "<i>LF</i>")
	tab.sees(".sheet h2", "Musterhausen | "+markupGroup+" | Nicht in der Liste")
	tab.sees(wallTile("67550948")+".stale", "Veraltet", "30 h")
	tab.counts(".tile .guessed", 1)

	s.send("67990146 3", "67990146 ack", "67990146 talk", "67990146 5")
	tab.sees(wallTile("67990146")+`[data-status="3"]`, "3", "Sprechwunsch")
	tab.sees("#calls", "Florian Musterhausen 1/46")
	s.send("67990146 instruction J")
	tab.counts("#calls li", 0)
	tab.sees(wallTile("67990146"), "Einsatz übernommen")

	s.send("59977 alarm pager")
	tab.sees(".strip.test", "PROBEALARM", "Schleife 59977")
	tab.counts(".banner", 0)

	s.send("59901 alarm fire", "67990243 text "+markupText)
	tab.sees(".banner.alarm", "Vollalarm <u>Nord</u> {}", "Sirene Feueralarm")
	tab.sees(".apart", markupText, markupName)
	shown := tab.text(".alarm .stopwatch")
	tab.waitFor(visibleText(".alarm .stopwatch"), "the clock to run", func(now string) bool { return now != shown })

	s.send("67990243 0")
	tab.sees(".banner.emergency", "NOTRUF", markupName)
	tab.sees("#traffic", "Notruf", markupText, "Leitstelle: Sprechaufforderung")
	tab.counts(strayMarkup, 0)
	tab.screenshot("markup")

	tab.open(s.url + "/?group=Musterhausen&title=Nord&traffic=0")
	tab.sees("h1, .banner.alarm", "Nord | ALARM")
	tab.counts(".tile", 1)
	tab.counts(".emergency, .kurztext, .apart, #side", 0)

	tab.open(s.url + "/review?view=times")
	tab.sees("#events", markupName, markupText, "Vollalarm <u>Nord</u> {}", "Probealarm")
	tab.counts(strayMarkup, 0)
}

func TestWallSaysWhenItIsNotCurrent(t *testing.T) {
	t.Parallel()
	clock := testkit.NewClock(t)
	s := newWebStation(t, smallStation, "")
	s.env = []string{clock.Env()}
	tab := openTab(t, s.start().url)
	s.send("67990146 3")
	tab.sees(wallTile("67990146"), "Einsatz übernommen")
	tab.eval(`window.neverReloaded = true`)

	// Neither clock has a say in how old a status is.
	clock.Set(72*time.Hour, true)
	tab.eval(`Date.now = () => 0`)
	s.send("67990111 3")
	tab.sees(wallTile("67990111"), "Einsatz übernommen")
	if age := tab.text(wallTile("67990146") + ":not(.stale) .age"); !strings.HasSuffix(age, " s") && !strings.HasSuffix(age, " min") {
		t.Errorf("after the clocks were set, the status is %q old", age)
	}

	s.plug(false)
	tab.sees(".banner.deafness", "KEIN EMPFANG")
	tab.screenshot("audio-lost")
	s.plug(true)
	tab.counts(".banner.deafness", 0)

	s.process.Signal(syscall.SIGSTOP)
	tab.sees("#offline", "KEINE VERBINDUNG")
	tab.screenshot("offline")
	s.process.Signal(syscall.SIGCONT)
	tab.counts("#offline", 0)

	s.process.Kill()
	tab.sees("#offline", "KEINE VERBINDUNG")
	s.start().send("67990146 4")
	tab.sees(wallTile("67990146"), "Am Einsatzort")
	tab.sees(wallTile("67990111"), "Einsatz übernommen")
	tab.counts("#offline", 0)
	if tab.eval(`window.neverReloaded`) != "true" {
		t.Error("the page was reloaded, though nothing about it had changed")
	}

	// Other pages, as after an upgrade.
	s.process.Stop()
	s.write("fmsd.toml", "[web]\nlanguage = \"en\"")
	s.start()
	tab.sees("#side h2, "+wallTile("67990146"), "On scene", "RADIO TRAFFIC")
}

func TestWallDoesNotGrow(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, smallStation, "")
	tab := openTab(t, s.start().url)
	round := func(n int) (nodes, listeners int64) {
		for i := range 24 {
			s.send(fmt.Sprintf("679901%s %d", []string{"11", "46", "30"}[i%3], 1+i%4))
			tab.sees(wallTile("679901"+[]string{"11", "46", "30"}[i%3])+" .digit", strconv.Itoa(1+i%4))
		}
		s.send(fmt.Sprint("67550948 text Runde ", n)) // to a stranger, or the wall would rightly keep it
		tab.sees("#traffic", fmt.Sprint("Runde ", n))
		if _, err := chromedp.Call(tab.ctx, heapprofiler.CollectGarbage, struct{}{}); err != nil {
			t.Fatal(err)
		}
		counters, err := chromedp.Call(tab.ctx, memory.GetDOMCounters, struct{}{})
		if err != nil {
			t.Fatal(err)
		}
		return counters.Nodes, counters.JsEventListeners
	}
	nodes, listeners := round(1)
	// A redraw between the collection and the count leaves some garbage, so the best of a few rounds counts.
	for n := 2; ; n++ {
		nodesNow, listenersNow := round(n)
		if nodesNow <= nodes+10 && listenersNow <= listeners {
			return
		}
		if n == 5 {
			t.Fatalf("the page grew from %d nodes and %d listeners to %d and %d", nodes, listeners, nodesNow, listenersNow)
		}
	}
}

func TestKioskStartsWithItsToken(t *testing.T) {
	t.Parallel()
	const token = "invented-kiosk-token"
	s := newWebStation(t, smallStation, "[web]\ntoken_file = \"token\"")
	s.write("token", token+"\n")
	tab := openTab(t, s.start().url)
	tab.sees("h1", "Zugangsschlüssel nötig")

	tab.open(s.url + "/?id=67990146&token=" + token)
	s.send("67990146 3")
	tab.sees(".tile", "Einsatz übernommen")
	if search := tab.eval(`location.search`); search != "?id=67990146" {
		t.Errorf("the address still shows %s", search)
	}
	tab.open(s.url + "/review?view=times")
	tab.sees("#events", "Einsatz übernommen")
	if strings.Contains(s.process.Stderr(), token) {
		t.Error("the token is in the daemon's log")
	}
}
