package e2e

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"fmsd/internal/lab/testkit"
)

// holds waits until a control has this value.
func (b *browserTab) holds(selector, value string) {
	b.t.Helper()
	b.waitFor("document.querySelector(`"+selector+"`)?.value", value+" in "+selector, func(got string) bool { return got == value })
}

func (e editor) revision() string {
	var view struct{ Revision string }
	_ = json.Unmarshal([]byte(e.change("/ui/settings", "")), &view)
	return view.Revision
}

func TestNothingTypedIsLost(t *testing.T) {
	t.Parallel()
	s := editable(t, "67990146;Florian Nord 1/46;Nord;HLF 20\n", "").start()
	s.send("67990146 text Musterweg 1")
	other := logIn(t, s.url, editPassword)
	tab := openTab(t, s.url+"/settings#names")
	tab.resize(390, 844)
	tab.logIn(editPassword)

	t.Log("by keyboard; a draft outlasts Escape, another tab and a reload")
	tab.press("#view", "67990146")
	tab.do(chromedp.KeyEvent(kb.End + " neu" + kb.Escape))
	tab.counts("#naming", 0)
	tab.press("#tabs", "Betrieb")
	tab.enter("#card-station [name=title]", "Meine")
	tab.enter("#card-broker [name=secret]", "hush-hush")
	if stored := tab.eval("JSON.stringify(sessionStorage)"); !strings.Contains(stored, "Meine") || strings.Contains(stored, "hush") {
		t.Errorf("the browser's storage has %s", stored)
	}
	tab.open(s.url + "/settings?again#names")
	tab.press("#view", "67990146")
	tab.holds("#naming [name=name]", "Florian Nord 1/46 neu")

	t.Log("and an expired login")
	logOut := `fetch("ui/logout", {method: "POST", referrerPolicy: "same-origin"})`
	tab.eval(logOut)
	tab.do(chromedp.KeyEvent(kb.Enter))
	tab.logIn(editPassword)
	tab.sees(nameTile("67990146"), "1/46 neu")
	tab.eval(logOut)
	tab.eval(`HTMLAnchorElement.prototype.click = async function () { document.title = this.download }`)
	tab.press("#card-names", "Als CSV laden")
	tab.logIn(editPassword)
	tab.waitFor("document.title", "the file", func(name string) bool { return name == "fmsd-namen.csv" })
	tab.eval(`delete HTMLAnchorElement.prototype.click`)

	t.Log("a clash shows both values")
	tab.press("#tabs", "Betrieb")
	tab.holds("#card-station [name=title]", "Meine")
	other.change("/ui/settings", `{"title": "Deine", "groups": ["Nord"]}`)
	tab.press("#card-station", "Speichern")
	tab.sees("#card-station .clash", "Deine", "Meine")
	tab.picture("clash")
	tab.press("#card-station", "Meine Eingabe behalten")
	tab.press("#card-station", "Speichern")
	tab.sees("h1", "Meine")
	tab.counts("#card-station [value=Nord]:checked", 1)

	t.Log("a mistake stands at its field; a lost answer and a double tap save once")
	tab.press("#card-windows", "+ Zeit")
	tab.enter("#card-windows [name=to]", "11:00")
	tab.press("#card-windows", "Speichern")
	tab.waitFor(`document.activeElement.matches("[name=to][aria-invalid=true]")`, "the focus on the mistake", func(there string) bool { return there == "true" })
	tab.picture("mistake")
	tab.enter("#card-windows [name=to]", "12:15")
	tab.eval(`((real) => (window.fetch = async (...what) => { window.fetch = real; await real(...what); throw new TypeError(); }))(fetch)`)
	tab.press("#card-windows", "Speichern")
	tab.sees("#card-windows .outcome", "Keine Verbindung")
	saved := other.revision()
	tab.eval(`[1, 2].map(() => document.querySelector("#card-windows .primary").click())`)
	tab.counts("#card-windows :is(.unsaved, .outcome)", 0)
	if tab.counts("#card-windows .item", 1); other.revision() != saved {
		t.Error("the resend has made another change")
	}

	t.Log("an item that somebody has removed stays until the person decides")
	tab.enter("#card-windows [name=to]", "12:20")
	other.change("/ui/settings", `{"test_windows": []}`)
	tab.press("#card-windows", "Speichern")
	tab.sees("#card-windows .item .clash", "gelöscht")
	tab.press("#card-windows", "Meine Eingabe behalten")
	tab.press("#card-windows", "Speichern")
	other.waitFor("/ui/settings", `"to":"12:20"`)

	t.Log("what loses something asks first")
	tab.enter("#card-retention [name=keep_texts]", "never")
	tab.press("#card-retention", "Was ginge verloren?")
	tab.sees("#card-retention .outcome", "Texte jetzt: 1")
	tab.press("#card-retention", "Speichern")
	tab.sees("#question .grave", "Texte jetzt: 1")
	tab.press("#question", "Abbrechen")
	tab.sees("#card-retention .unsaved", "Noch nicht gespeichert")
	tab.agree("#last", "Rückgängig", "Probealarm: Samstag 12:00 12:20 → nicht gesetzt")
	tab.sees("#last-change", "Zurückgenommen: Probealarm")
	tab.picture("undone")
	tab.agree("#last", "Wiederholen", "→ Samstag")
	tab.holds("#card-windows [name=to]", "12:20")

	tab.press("#tabs", "Namen")
	tab.press("#card-names", "+ Name")
	tab.enter("#naming [name=id]", "6799 0146")
	tab.enter("#naming [name=name]", "Anders")
	tab.enter("#naming [name=group]", "Süd")
	tab.press("#naming", "Speichern")
	tab.sees("#question", "schon eingetragen", "nicht mehr zur eigenen Wache", "Florian Nord 1/46 neu → Anders")
	tab.picture("question")
	tab.press("#question", "Abbrechen")
	tab.press("#naming", "Abbrechen")

	t.Log("a list of RICs without groups")
	list := testkit.WriteFile(t, "melder.csv", "Kennung;Name\n1100001;Florian Süd 2/43\n1100002;FF Süd, Vollalarm\n1100003;\n")
	tab.do(chromedp.SetUploadFiles(chromedp.CSS("[name=list]"), []string{list}))
	tab.sees("#upload", "Zu „1100003“ fehlt der Name", "Neue Namen (2)")
	tab.press("#upload", "Übernehmen")
	tab.sees("#upload .outcome", "Bitte auswählen")
	tab.picture("upload-question")
	tab.press("#upload", "RICs von Meldern")
	tab.counts("#upload .faults li", 1)
	tab.press("#upload", "Übernehmen")
	tab.holds("#grouping [name=group]", "Süd")
	tab.press("#grouping", "Selbst auswählen")
	tab.picture("grouping")
	tab.press("#grouping", "Speichern")
	tab.sees(".group:last-of-type", "Süd", "1100001", "1100002")
}

func TestARuleIsOfferedOnlyIfItNamesAVehicleThatWasHeard(t *testing.T) {
	t.Parallel()
	s := editable(t, "67990146;Florian Nord 1/46\n67990211;Florian Nord 2/11\n67980146;Florian Süd 1/46\n67980211;Florian Süd 2/11\n", "").start()
	e := logIn(t, s.url, editPassword)
	e.waitFor("/ui/rules", `"new":false`)
	s.send("67990243 1")
	e.waitFor("/ui/rules", `"new":true`)
	var view struct{ Rules []struct{ Prefix string } }
	_ = json.Unmarshal([]byte(e.change("/ui/rules", `{"accept": true}`)), &view)
	if len(view.Rules) != 2 {
		t.Fatalf("got %+v", view)
	}
	slices.SortFunc(view.Rules, func(a, b struct{ Prefix string }) int { return strings.Compare(b.Prefix, a.Prefix) })
	left := view.Rules[0].Prefix // that of the vehicle which was heard
	_ = json.Unmarshal([]byte(e.change("/ui/rules", `{"prefix": "`+view.Rules[1].Prefix+`"}`)), &view)
	if offer := e.change("/ui/rules", ""); len(view.Rules) != 1 || view.Rules[0].Prefix != left || !strings.Contains(offer, `"new":false`) || strings.Contains(offer, `"heard":false`) {
		t.Errorf("in force are %+v, and offered is %s", view, offer)
	}
}

func TestTheDemoCanBeEditedAndSendsNothing(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the demo has sent %s", r.URL) }))
	defer service.Close()
	addr := testkit.FreePort(t)
	testkit.Start(t, "demo", "--listen", addr, "--config", testkit.WriteFile(t, "fmsd.toml", "[heartbeat]\nurl = '"+service.URL+"'"))
	waitForPort(t, addr)
	e := editor{t, "http://" + addr, &http.Client{Timeout: testkit.Patience}}

	push := `{"push": [{"service": "ntfy", "address": "` + service.URL + `/demo", "faults": true}]}`
	if status, answer := e.ask("/ui/try", push); status != http.StatusBadRequest || !strings.Contains(answer, "Demo") {
		t.Errorf("a test message gives %d %s", status, answer)
	}
	e.change("/ui/settings", push)
	e.change("/ui/settings", `{"source": {"device": "USB"}}`)
	e.change("/ui/names/put", `{"id": "67990146", "name": "Unser Großer", "group": "Musterhausen"}`)
	e.waitFor("/api/vehicles", "Unser Großer")
	if health := e.change("/healthz", ""); strings.Contains(health, "push-") || !strings.Contains(health, `"device":"demo"`) {
		t.Errorf("the settings have started an output or another source: %s", health)
	}
	if backup := e.change("/ui/backup", ""); len(backup) < 10_000 {
		t.Errorf("the backup has %d bytes", len(backup))
	}
	if losses := e.change("/ui/try", `{"keep_texts": "never"}`); strings.Contains(losses, `"texts":0`) {
		t.Errorf("got %s", losses)
	}

	var incidents []struct{ UID string }
	if err := json.Unmarshal([]byte(e.change("/api/incidents", "")), &incidents); err != nil || len(incidents) == 0 {
		t.Fatalf("no incident: %v", err)
	}
	e.change("/ui/correct", `{"uid": "`+incidents[0].UID+`", "edits": [{"kind": "notes", "text": "Ausprobiert"}]}`)
	e.waitFor("/ui/report?uid="+incidents[0].UID, "Ausprobiert")
}
