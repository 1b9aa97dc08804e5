package e2e

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/testkit"
)

func TestReviewOfTheMissionRecordings(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, "62654519;Florian Beispiel 45/19;;MTW\n", "")
	args := []string{"import", "--data-dir", s.path("data"), "--fleet", s.path("list.csv")}
	for i, start := range []string{"14:00:00", "14:05:15", "14:08:54", "14:14:58"} {
		args = append(args, "--start", "2026-03-14 "+start, testkit.Recording(t, "mission-"+"1234"[i:i+1]+".wav"))
	}
	if _, stderr, code := testkit.Run(t, args...); code != 0 {
		t.Fatal(stderr)
	}
	tab := openTab(t, s.start().url+"/review?from=2026-03-14&to=2026-03-14")
	tab.sees(".turnout td", "Florian Beispiel 45/19 MTW | 14:00:00 | 14:05:15 | – | – | 14:08:54 | 14:14:58 | – | 5:15 | – | 3:39 | 8:54", "kein Alarm")
	tab.sees(`.lane[data-id="62654519"] .span`, "3 | 4 | 1 | 2")
	tab.counts("#events tr", 4)
	tab.screenshot("review-mission")
	tab.click("#everything")
	tab.counts("#events tr", 16)

	csv := tab.download("Einsatzfahrten als CSV")
	if !strings.Contains(csv, ";14:00:00;14:05:15;;;14:08:54;14:14:58;;0:05:15;0:03:39;0:08:54;Status 3;") {
		t.Errorf("the CSV is %q", csv)
	}
	if csv := tab.download("Funkverkehr als CSV"); strings.Count(csv, "62654519") != 16 {
		t.Errorf("the CSV of events is %q", csv)
	}

	tab.open(s.url + "/review?from=2026-03-14 14:06&to=2026-03-14 14:07")
	tab.sees(".turnout td", "14:00:00 | 14:05:15")
	tab.sees(".lane .span", "4")
}

const reviewDistrict = `67990111;Florian Musterhausen 1/11;Musterhausen;ELW 1
67990146;Florian Musterhausen 1/46;Musterhausen;HLF 20
67990130;Florian Musterhausen 1/30;Musterhausen;DLK 23/12
67990243;Florian Musterhausen 2/43;Oberbeispiel;LF 10
97999083;Rotkreuz Musterhausen 90/83;Rettungsdienst;RTW
97999082;Rotkreuz Musterhausen 90/82;Rettungsdienst;NEF
59901;Musterhausen, Vollalarm;Musterhausen;
59911;Feuerwehr Oberbeispiel;Oberbeispiel;
59950;Sirene Rathaus;;
`

func TestReviewChoosesAndPrints(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, reviewDistrict, "[web]\ntitle = \"Feuerwehr Musterhausen\"")
	s.remember(
		"9h 67990111 2", "9h 67990146 2", "9h 67990130 2", "9h 97999083 2",
		"180m 59901 alarm", "179m57s 59950 alarm", "179m53s 59950 signal fire", "179m40s 67990146 text B2 Wohnungsbrand\nBeispielstraße 12",
		"179m30s 97999083 text B2 Wohnungsbrand\nBeispielstraße 12", "178m10s 97999083 3", "176m12s 67990111 3", "175m20s 67990146 3", "173m2s 67990130 3", "171m31s 67990111 4", "170m44s 67990146 4",
		"170m5s 97999083 4", "167m 67990111 5", "150m 97999083 7", "133m 97999083 8", "128m 67990130 1", "117m 67990130 2", "112m 97999083 1",
		"104m 67990146 1", "101m 67990111 1", "96m 97999083 2", "93m 67990146 2", "92m 67990111 2", "88m 67990146 6", "70m 67550948 3", "63m 67550948 4",
		"55m 67990146 2", "50m 59911 alarm", "49m45s 67990243 text Ölspur, Probstetter Weg", "44m21s 67990243 3", "39m2s 67990243 4",
		"31m 67550948 1", "14m 67990243 1", "8m 67990243 2", "5m 59950 test")
	tab := openTab(t, s.start().url+"/review?view=times&theme=light")
	tab.counts(".turnout", 6)
	tab.sees(".turnout td", "4:40 | 4:36 | 9:16 | 1:06:44 | 1:16:00 | Gruppe", "6:58 | – | – | – | 52:00 | Gruppe", "Kurztext")
	tab.sees("#notes", "derselben Gruppe", "nie geschätzt")
	tab.counts(".pin.alarm", 2)
	tab.counts(".pin.text", 3)
	tab.screenshot("review")
	tab.switchTheme()
	tab.screenshot("review-dark")

	tab.printsOn("review", 4)
	tab.checkPhone("review-phone")
	tab.resize(1920, 1080)

	tab.enter("[name=loops]", "59911")
	tab.counts(".turnout", 1)
	tab.sees("#events", "Feuerwehr Oberbeispiel", "Ölspur", "Am Einsatzort")
	tab.click("#chosen button")
	tab.counts(".turnout", 6)

	tab.enter("[name=vehicles]", "67990111,67990146,67990130")
	tab.counts(".lane[data-id]", 3)
	tab.eval(`history.back()`)
	tab.counts(".turnout", 6)

	tab.do(chromedp.SendKeys(chromedp.CSS("[name=text]"), "12 beispielstr.\r"))
	tab.counts("#events tr", 2)
	tab.sees(".turnout", "1/46")

	tab.open(s.url + "/review?view=times")
	tab.click(".incident button")
	tab.counts(".turnout", 4)
	tab.counts(".incident", 1)
	tab.screenshot("review-incident")
	before := tab.eval(`location.search`)
	tab.do(chromedp.DragAndDropXY(600, tab.middleY(".lanes"), 900, tab.middleY(".lanes")))
	tab.waitFor(`location.search`, "a shorter period", func(now string) bool { return now != before })

	tab.open(s.url + "/review?from=irgendwann")
	tab.sees("#error", "irgendwann")
}

func (b *browserTab) middleY(selector string) float64 {
	return tabRun(b, chromedp.Evaluate[float64](`((box) => box.top + box.height / 2)(document.querySelector("`+selector+`").getBoundingClientRect())`))
}
