package e2e

import (
	"fmt"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

func TestSetupViewGivesAdvice(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, markupList, "")
	tab := openTab(t, s.start().url+"/setup")
	tab.sees(".advice", "Der Pegel ist gut", "Noch kein Telegramm")
	s.send("67990243 3", "67990243 ack", "59901 alarm pager")
	tab.sees("#telegrams", markupName, "Einsatz übernommen", "dB gut", "Weckton")
	tab.counts(strayMarkup, 0)
	tab.sees("#acknowledgements", "Davon hier gehört: 1 (100 %)")
	s.send("5990A alarm")
	tab.sees("#refusals", "Gruppenton", " Hz ")
	tab.screenshot("setup")

	s.setHiss(0.002)
	tab.sees(".channel .advice", "Zu leise")
	s.setHiss(0.9)
	tab.sees(".channel .advice", "Übersteuert")
	tab.sees("#condition", "übersteuert")
	tab.checkPhone("setup-phone")
}

func TestHubShowsItsReceivers(t *testing.T) {
	t.Parallel()
	broker, addr := testkit.Mosquitto(t), testkit.FreePort(t)
	testkit.Start(t, "hub", "--mqtt", broker.URL, "--listen", addr, "--data-dir", t.TempDir())
	waitForPort(t, addr)
	tab := openTab(t, "http://"+addr)
	tab.sees(".banner.deafness", "Kein Empfänger")

	var stations []*webStation
	for _, name := range []string{"nord", "sued"} {
		s := newWebStation(t, smallStation, fmt.Sprintf("[mqtt]\nurl = %q", broker.URL))
		s.name = name
		stations = append(stations, s.start())
	}
	tab.open("http://" + addr + "/setup")
	tab.sees("#receivers td", "nord | In Ordnung", "sued | In Ordnung")
	// On a loaded machine the two can date one telegram too far apart, so there are further tries.
	for try := 0; ; try++ {
		for _, s := range stations {
			s.send(fmt.Sprint("67990146 ", 1+try))
		}
		tab.sees("#telegrams", "nord (", "sued (")
		tab.waitFor(`document.querySelector("#telegrams .badge").innerText`, "the telegram", func(status string) bool { return status == fmt.Sprint(1+try) })
		if try == 3 || strings.Contains(tab.text("#telegrams"), "dB), ") {
			break
		}
	}
	tab.sees("#telegrams", "dB), ")
	stations[1].send("67990130 1")
	tab.click("#receivers tr:last-child button")
	tab.sees("#coverage", "Fahrzeuge, die sued hört", "Florian Musterhausen 1/46", "Florian Musterhausen 1/30", "keiner")

	stations[1].process.Kill()
	tab.sees("#receivers td", "sued | Nicht erreichbar")
	tab.screenshot("hub")
	tab.open("http://" + addr)
	tab.sees(".strip.warning", "Gestörte Empfänger: sued")
	tab.sees(wallTile("67990130"), "Florian Musterhausen", "Einsatzbereit über Funk")
}
