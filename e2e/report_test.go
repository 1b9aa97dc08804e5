package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
)

const reportPassword = "Strahlrohr-112"

// set types into a field in one go.
func (b *browserTab) set(selector, value string) {
	b.t.Helper()
	b.counts(selector, 1)
	b.eval(fmt.Sprintf(`((field) => { field.value = %q; for (const name of ["input", "change"]) field.dispatchEvent(new Event(name, {bubbles: true})); })(document.querySelector(%q))`, value, selector))
}

func (b *browserTab) saveDialog() {
	b.t.Helper()
	b.click("#edit .primary")
	b.counts("#edit", 0)
}

func (b *browserTab) printsOn(name string, mostPages int) {
	b.t.Helper()
	pdf := tabRun(b, chromedp.PrintToPDF(chromedp.PDFPreferCSSPageSize()))
	b.keep(name+".pdf", pdf)
	if pages := bytes.Count(pdf, []byte("/Type /Page\n")); pages < 1 || pages > mostPages {
		b.t.Errorf("%s has %d pages, want %d at most", name, pages, mostPages)
	}
}

func TestAReportIsCorrectedPrintedAndKept(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, reviewDistrict, "[web]\ntitle = \"Feuerwehr Musterhausen\"")
	began := time.Now().Add(-180 * time.Minute)
	s.remember(
		"180m 59901 alarm", "179m57s 59950 alarm", "179m53s 59950 signal fire", "179m40s 67990146 text B2 Wohnungsbrand\nBeispielstraße 12",
		"179m30s 97999083 text B2 Wohnungsbrand\nBeispielstraße 12", "178m10s 97999083 3", "176m12s 67990111 3", "175m20s 67990146 3", "173m2s 67990130 3",
		"171m31s 67990111 4", "170m44s 67990146 4", "170m5s 97999083 4", "160m 59911 alarm", "154m21s 67990243 3", "150m 97999083 7", "149m2s 67990243 4",
		"133m 97999083 8", "128m 67990130 1", "117m 67990130 2", "112m 97999083 1", "110m 67990243 2", "104m 67990146 1", "101m 67990111 1", "96m 97999083 2",
		"93m 67990146 2", "92m 67990111 2", "5m 59950 test")
	logCheck(t, settings.SetPassword(s.path("data"), reportPassword))
	tab := openTab(t, s.start().url+"/review?theme=light")
	heard := string(s.fetchBody("/api/turnouts"))
	tab.counts(".entry", 2)
	tab.click(`[name="tests"]`)
	tab.counts(".entry", 3)
	tab.set(`[name="find"]`, "beispielstrasse")
	tab.counts(".entry", 1)
	tab.click(".entry")
	tab.sees("#facts", "B2", "Beispielstraße 12", "1:28:00")
	tab.printsOn("report-blank", 1)

	tab.click("#fill-in")
	tab.set(`#login [name="password"]`, reportPassword)
	tab.click("#login .primary")
	tab.set(`#edit [name="number"]`, "2026/041")
	tab.set(`#edit [name="leader"]`, "<b>Erika Mustermann</b>")
	tab.set(`#edit [name="notes"]`, "Küchenbrand im 2. OG, ein Trupp unter Atemschutz mit einem C-Rohr.\nWohnung belüftet und an die Polizei übergeben.")
	tab.set(`#edit label:nth-child(3) [name="crew"]`, "acht")
	tab.click("#edit .primary")
	tab.sees("#edit .bad", "acht", "1/8")
	tab.set(`#edit label:nth-child(3) [name="crew"]`, "1/8")
	tab.screenshot("report-dialog")
	tab.saveDialog()
	tab.sees("#facts", "B2 Wohnungsbrand") // as it was sent
	tab.sees(".lead .typed", "2026/041", "Beispielstraße 12", "<b>Erika Mustermann</b>")

	clock := func(minutes int) string {
		return tab.eval(fmt.Sprintf(`new Date(%d).toTimeString().slice(0, 8)`, began.Add(time.Duration(minutes)*time.Minute).UnixMilli()))
	}
	tab.click(".trip:nth-child(4) button")
	tab.set(`#edit [name="status_4"]`, clock(11))
	tab.set(`#edit [name="status_1"]`, clock(45))
	tab.saveDialog()
	tab.sees(".trip:nth-child(4) .typed", clock(11), clock(45))
	tab.counts(".trip s", 1)

	tab.click("#add")
	tab.set(`#edit [name="vehicle"]`, "")
	tab.set(`#edit [name="name"]`, "Lüfteranhänger")
	tab.set(`#edit [name="status_3"]`, clock(30))
	tab.set(`#edit [name="status_2"]`, clock(80))
	tab.saveDialog()
	tab.click("#join")
	tab.click(`#edit label:first-child [name="other"]`)
	tab.saveDialog()
	tab.click(".trip:first-child button")
	tab.click("#edit .further")
	tab.sees(".removed", "90/83", "entfernt")
	tab.sees("#trips", "2/43", "Lüfteranhänger hinzugefügt")
	tab.screenshot("report")
	tab.printsOn("report", 2)
	tab.checkPhone("report-phone")
	tab.resize(1280, 900)

	s.process.Kill()
	s.start()
	tab.open(tab.eval("location.href"))
	tab.sees("main", "2026/041", "Küchenbrand", "1/8", "zusammengeführt", "Lüfteranhänger")
	if csv := string(s.fetchBody("/api/incidents.csv")); strings.Count(csv, ";Einsatz;") != 1 ||
		!strings.Contains(csv, ";Einsatz;'2026/041;B2 Wohnungsbrand;Beispielstraße 12;<b>Erika Mustermann</b>;mindestens 9;0:03:48;") {
		t.Errorf("the CSV is %q", csv)
	}
	if string(s.fetchBody("/api/turnouts")) != heard || bytes.Contains(s.fetchBody("/api/incidents?heard=1"), []byte("Mustermann")) {
		t.Error("what was heard has changed")
	}

	tab.click("#split")
	tab.set(`#login [name="password"]`, reportPassword)
	tab.click("#login .primary")
	tab.counts("#edit", 1)
	tab.eval(`[...document.querySelectorAll("#edit label")].filter((l) => /Oberbeispiel|2\/43/.test(l.textContent)).forEach((l) => l.click())`)
	tab.saveDialog()
	tab.counts(".trip", 5)
	tab.click("#corrections li li button") // the number
	tab.saveDialog()
	tab.sees("#number", "–")

	// A report with much to say still fits on two pages.
	tab.click("#fill-in")
	tab.set(`#edit [name="notes"]`, strings.Repeat("Nachlöscharbeiten am Dachstuhl. ", 62))
	tab.click(`#edit [name="exercise"]`)
	tab.saveDialog()
	tab.sees("#headline", "Übungsbericht")
	tab.printsOn("report-long", 2)

	if year := string(s.fetchBody("/api/year?from=2d")); !strings.Contains(year, `"incidents":1,`) || !strings.Contains(year, `"tests":1,"exercises":1`) {
		t.Errorf("the figures are %.600s", year)
	}
	tab.open(s.url + "/report?uid=none")
	tab.sees("#error", "gibt es nicht")
}

func TestAStoppedReceiverCountsAsDown(t *testing.T) {
	t.Parallel()
	s, clock := newWebStation(t, reviewDistrict, ""), testkit.NewClock(t)
	s.env = []string{clock.Env()}
	for _, hours := range []int{0, 5} {
		clock.Set(time.Duration(hours)*time.Hour, true)
		s.start()
		testkit.Eventually(t, "a record of listening", func() bool {
			var year struct {
				Period struct {
					Down    int `json:"down_s"`
					Unknown int `json:"unknown_s"`
					Past    int `json:"past_s"`
				}
			}
			logCheck(t, json.Unmarshal(s.fetchBody("/api/year?from=2d"), &year))
			p := year.Period
			return p.Past-p.Unknown-p.Down > 1 && p.Down/3600 == hours
		})
		s.process.Stop()
	}
}

func TestTheDemoHasAYear(t *testing.T) {
	t.Parallel()
	addr := testkit.FreePort(t)
	testkit.Start(t, "demo", "--listen", addr)
	waitForPort(t, addr)
	tab := openTab(t, "http://"+addr+"/review")
	tab.counts(".entry", 50)
	tab.screenshot("incidents")
	tab.click("#load-more")
	tab.counts(".entry", 100)
	tab.checkPhone("incidents-phone")
	tab.resize(1280, 900)

	tab.open(fmt.Sprintf("http://%s/year?from=%d&to=%[2]d", addr, time.Now().Year()-1))
	tab.sees("#scope", "nichts aufgezeichnet")
	tab.counts("#months .bar.now", 12)
	tab.sees("#keywords", "BMA", "H1")
	tab.eval(`window.controls = [...document.querySelectorAll("#years button, [name=group] option")]`)
	tab.set(`[name="departure_limit"]`, "20")
	tab.sees("#departure .figures", "100 %", "in 20:00 min")
	if tab.eval(`controls.length > 0 && controls.every((c) => c.isConnected)`) != "true" {
		t.Error("an answer replaced the buttons or the menu, which loses a click that is under way")
	}
	tab.set(`[name="departure_limit"]`, "5")
	tab.click("#years button")
	tab.sees("#scope", "Vorjahr: 01.01.")
	if os.Getenv("FMSD_SCREENSHOTS") != "" {
		tab.screenshot("year")
		tab.switchTheme()
		tab.screenshot("year-dark")
	}
	tab.printsOn("year", 3)
	tab.checkPhone("year-phone")
}

func (s *webStation) fetchBody(path string) []byte {
	s.t.Helper()
	response, err := http.Get(s.url + path)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s: %s %s %v", path, response.Status, body, err)
	}
	return body
}
