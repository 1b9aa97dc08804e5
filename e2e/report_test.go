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
	"github.com/chromedp/chromedp/kb"

	"fmsd/internal/lab/testkit"
)

func (b *browserTab) saveDialog() {
	b.t.Helper()
	b.counts("#edit .primary", 1)
	b.eval(`document.querySelector("#edit .primary").click()`)
	b.counts("#edit", 0)
}

// agreeInDialog waits for the effects that a dialog shows, and saves it.
func (b *browserTab) agreeInDialog(effects ...string) {
	b.t.Helper()
	b.sees("#preview", append(effects, "Das ändert sich")...)
	b.saveDialog()
}

// download presses a button, and returns the file that the page would save.
func (b *browserTab) download(label string) string {
	b.t.Helper()
	b.eval(`(window.saved = "", URL.createObjectURL = (file) => (file.text().then((text) => (window.saved = text)), "#"), HTMLAnchorElement.prototype.click = () => {})`)
	b.press("#form", label)
	b.waitFor("saved.length", "a file", func(length string) bool { return length != "0" })
	return b.eval("(delete HTMLAnchorElement.prototype.click, saved)")
}

// clockAt is a time as the browser's field takes it.
func (b *browserTab) clockAt(t time.Time) string {
	return b.eval(fmt.Sprintf(`new Date(%d).toTimeString().slice(0, 8)`, t.UnixMilli()))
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
	s := editable(t, reviewDistrict, "[web]\ntitle = \"Feuerwehr Musterhausen\"")
	began := time.Now().Add(-180 * time.Minute)
	s.remember(
		"180m 59901 alarm", "179m57s 59950 alarm", "179m53s 59950 signal fire", "179m40s 67990146 text B2 Wohnungsbrand\nBeispielstraße 12",
		"179m30s 97999083 text B2 Wohnungsbrand\nBeispielstraße 12", "178m10s 97999083 3", "176m12s 67990111 3", "175m20s 67990146 3", "173m2s 67990130 3",
		"171m31s 67990111 4", "170m44s 67990146 4", "170m5s 97999083 4", "160m 59911 alarm", "154m21s 67990243 3", "150m 97999083 7", "149m2s 67990243 4",
		"133m 97999083 8", "128m 67990130 1", "117m 67990130 2", "112m 97999083 1", "110m 67990243 2", "104m 67990146 1", "101m 67990111 1", "96m 97999083 2",
		"93m 67990146 2", "92m 67990111 2", "5m 59950 test")
	tab := openTab(t, s.start().url+"/review?theme=light")
	heard := string(s.fetchBody("/api/turnouts"))
	tab.counts(".entry", 2)
	tab.press("#form", "auch Probealarme")
	tab.counts(".entry", 3)
	tab.enter("[name=find]", "beispielstr. B2")
	tab.press("#form", "Anzeigen")
	tab.counts(".entry", 1)
	tab.click(".entry")
	tab.sees("#facts", "B2", "Beispielstraße 12", "1:28:00")
	page := tab.eval("location.href")

	t.Log("a draft outlasts Escape and a reload; a mistake and a clash stand at their fields")
	const crew = "#edit .field:nth-child(3) [name=crew]"
	tab.press(".lead", "Bericht ausfüllen")
	tab.logIn(editPassword)
	tab.enter("#edit [name=number]", "2026/041")
	tab.enter("#edit [name=leader]", "<b>Erika Mustermann</b>")
	tab.enter("#edit [name=notes]", "Küchenbrand im 2. OG, ein Trupp unter Atemschutz mit einem C-Rohr.\nWohnung belüftet und an die Polizei übergeben.")
	tab.enter(crew, "acht")
	tab.do(chromedp.KeyEvent(kb.Escape))
	tab.sees(".lead .draft", "Noch nicht gespeichert")
	tab.open(page)
	tab.press(".lead", "Bericht ausfüllen")
	tab.press("#edit", "Speichern")
	tab.sees("#edit .field:has([name=crew]) .bad", "acht", "1/8")
	tab.enter(crew, "1/1/2")
	logIn(t, s.url, editPassword).change("/ui/correct", `{"uid": "past-0", "edits": [{"kind": "number", "text": "7"}, {"kind": "keyword", "text": "B3 Dachstuhl"}]}`)
	tab.press("#edit", "Speichern")
	tab.sees("#edit .clash", "7", "2026/041")
	tab.picture("report-dialog")
	tab.press("#edit", "Meine Eingabe behalten")
	tab.press("#edit", "Aus dem Einsatztext übernehmen")
	tab.saveDialog()
	tab.sees(".lead .typed", "2026/041", "B3 Dachstuhl", "<b>Erika Mustermann</b>")
	tab.sees("#facts", "mindestens 4")

	clock := func(minutes int) string { return tab.clockAt(began.Add(time.Duration(minutes) * time.Minute)) }
	tab.press(".trip:nth-child(4)", "Ändern")
	tab.enter("#edit [name=status_4]", clock(11))
	tab.enter("#edit [name=status_1]", clock(45))
	tab.saveDialog()
	tab.sees(".trip:nth-child(4) .typed", clock(11), clock(45))
	tab.counts(".trip s", 1)

	t.Log("a lost answer adds no second vehicle")
	tab.press("main", "Fahrzeug hinzufügen")
	tab.enter("#edit [name=vehicle]", "other")
	tab.enter("#edit [name=name]", "Lüfteranhänger")
	tab.enter("#edit [name=status_3]", clock(30))
	tab.enter("#edit [name=status_2]", clock(80))
	tab.eval(`((real) => (window.fetch = async (...what) => { window.fetch = real; await real(...what); throw new TypeError(); }))(fetch)`)
	tab.press("#edit", "Speichern")
	tab.sees("#edit .outcome", "Keine Verbindung")
	tab.saveDialog()
	tab.counts(".trip", 5)

	tab.press(".lead", "Zusammenführen")
	tab.press("#edit", "Oberbeispiel")
	tab.agreeInDialog("2/43", "1 statt 2")
	tab.press(".trip:first-child", "Ändern")
	tab.agree("#edit", "Entfernen", "im Bericht → entfernt")
	tab.sees(".removed", "90/83", "entfernt")
	tab.sees("#trips", "2/43", "Lüfteranhänger hinzugefügt")
	tab.resize(1280, 900)
	tab.screenshot("report")
	tab.printsOn("report", 1)
	tab.checkPhone("report-phone")
	tab.resize(1280, 900)

	s.process.Kill()
	s.start()
	tab.open(page)
	tab.sees("main", "2026/041", "Küchenbrand", "1/1/2", "zusammengeführt", "Lüfteranhänger")
	if csv := string(s.fetchBody("/api/incidents.csv")); strings.Count(csv, ";Einsatz;") != 1 ||
		!strings.Contains(csv, ";Einsatz;'2026/041;B3 Dachstuhl;Beispielstraße 12;<b>Erika Mustermann</b>;mindestens 4;0:03:48;") {
		t.Errorf("the CSV is %q", csv)
	}
	if string(s.fetchBody("/api/turnouts")) != heard || bytes.Contains(s.fetchBody("/api/incidents?heard=1"), []byte("Mustermann")) {
		t.Error("what was heard has changed")
	}

	t.Log("a split asks who keeps the entries; what is taken back can be redone")
	tab.press(".lead", "Teilen")
	tab.logIn(editPassword)
	tab.press("#edit", "Alarm Feuerwehr Oberbeispiel")
	tab.press("#edit .checks", "2/43")
	tab.sees("#edit", "Der angekreuzte: Feuerwehr Oberbeispiel · Florian Musterhausen 2/43")
	tab.press("#edit", "Der übrige")
	tab.sees("#preview", "Einsatznummer: 2026/041")
	tab.picture("report-split")
	tab.agreeInDialog()
	tab.counts(".trip", 5)
	tab.sees(".other-half a", "Oberbeispiel")
	tab.eval(`[...document.querySelectorAll("#corrections li li")].find((n) => n.textContent.includes("2026/041")).querySelector("button").click()`)
	tab.agreeInDialog("Einsatznummer: 2026/041 → 7")
	tab.press("#taken-back", "Wiederholen")
	tab.agreeInDialog("7 → 2026/041")
	tab.sees("#number", "2026/041")

	// A report with much to say still fits on two pages.
	tab.press(".lead", "Bericht ausfüllen")
	tab.enter("#edit [name=notes]", strings.Repeat("Nachlöscharbeiten am Dachstuhl. ", 62))
	tab.enter("#edit [name=class]", "exercise")
	tab.saveDialog()
	tab.sees("#headline", "Übungsbericht")
	tab.printsOn("report-long", 2)

	if year := string(s.fetchBody("/api/year?from=2d")); !strings.Contains(year, `"incidents":1,`) || !strings.Contains(year, `"tests":1,"exercises":1`) {
		t.Errorf("the figures are %.600s", year)
	}
	tab.open(s.url + "/report?uid=none")
	tab.sees("#error", "gibt es nicht")
}

func TestAFireOverMidnightFitsAndKeepsItsDates(t *testing.T) {
	t.Parallel()
	s := editable(t, reviewDistrict, "")
	s.remember("40h 59901 alarm", "39h56m 67990146 3", "39h50m 67990146 4", "39h40m 59911 alarm", "39h36m 67990243 3", "39h30m 67990243 4",
		"16h 67990243 7", "15h 67990243 8", "14h 67990243 1", "13h30m 67990146 1", "13h20m 67990243 2", "13h 67990146 2")
	e, ended := logIn(t, s.start().url, editPassword), time.Now().Add(-13*time.Hour)
	e.change("/ui/correct", fmt.Sprintf(`{"uid": "past-0", "edits": [{"kind": "join", "parts": ["past-3"]}, {"kind": "end", "time": %q}]}`, ended.Format(time.RFC3339)))
	tab := openTab(t, s.url+"/report?uid=past-0")
	tab.counts(`.trip [data-label="Patient"]`, 2)
	for _, width := range []int64{1000, 1280} {
		tab.resize(width, 900)
		if tab.eval(`((table) => table.getBoundingClientRect().right > table.parentNode.getBoundingClientRect().right - 10)(document.querySelector("#trips"))`) != "false" {
			t.Errorf("at %d px the table bursts its card", width)
		}
	}
	tab.screenshot("report-midnight")
	tab.press(".lead", "Bericht ausfüllen")
	tab.logIn(editPassword)
	tab.enter("#edit [name=end]", tab.clockAt(ended)[:3]+"17:17")
	tab.saveDialog()
	var got struct {
		Seconds float64 `json:"duration_s"`
	}
	logCheck(t, json.Unmarshal(s.fetchBody("/ui/report?uid=past-0"), &got))
	if hours := got.Seconds / 3600; hours < 26 || hours > 28 {
		t.Errorf("it now took %.1f hours", hours)
	}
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

	t.Log("the demo's report can be filled in, and Back leads to the same place")
	const entry = `document.querySelectorAll(".entry")[70]`
	top := tab.eval(`(` + entry + `.scrollIntoView(), Math.round(scrollY))`)
	tab.eval(entry + `.click()`)
	tab.press(".lead", "Bericht ausfüllen")
	tab.enter("#edit [name=number]", "Probe-1")
	tab.saveDialog()
	tab.eval(`history.back()`)
	tab.sees(".entry .tag", "Probe-1")
	tab.waitFor(`Math.round(scrollY)`, "the place at "+top, func(now string) bool { return now == top })
	tab.checkPhone("incidents-phone")
	tab.resize(1280, 900)

	tab.open(fmt.Sprintf("http://%s/year?from=%d&to=%[2]d", addr, time.Now().Year()-1))
	tab.sees("#scope", "nichts aufgezeichnet")
	tab.counts("#months .bar.now", 12)
	tab.sees("#keywords", "BMA", "H1")
	tab.eval(`window.controls = [...document.querySelectorAll("#years button, [name=group] option")]`)
	tab.enter(`[name="departure_limit"]`, "20")
	tab.sees("#departure .figures", "100 %", "in 20:00 min")
	if tab.eval(`controls.length > 0 && controls.every((c) => c.isConnected)`) != "true" {
		t.Error("an answer replaced the buttons or the menu, which loses a click that is under way")
	}
	tab.enter(`[name="departure_limit"]`, "5")
	tab.click("#years button")
	tab.sees("#scope", "Vorjahr: 01.01.")
	if os.Getenv("FMSD_SCREENSHOTS") != "" {
		tab.screenshot("year")
		tab.switchTheme()
		tab.screenshot("year-dark")
	}
	tab.printsOn("year", 3)
	tab.checkPhone("year-phone")
	if csv := tab.download("Fahrten als CSV"); !strings.Contains(csv, "Stunden fehlen, weil") {
		t.Errorf("the CSV begins %.200q", csv)
	}
	tab.enter("[name=group]", `["Musterhausen"]`)
	tab.sees("#headline", "· Musterhausen")
	tab.press(".tabs", "Einsätze")
	tab.counts(".entry", 50)
	tab.holds("[name=group]", `["Musterhausen"]`)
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
