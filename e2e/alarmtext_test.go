package e2e

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
)

const alarmTextList = "67990146;Florian Musterdorf 1/46;Musterdorf;HLF 20\n"

func TestLayoutsFromTheBrowser(t *testing.T) {
	t.Parallel()
	const card = "#card-alarm-texts"
	s := editable(t, alarmTextList, "[decode]\nmodes = ['pocsag1200']")
	s.remember(
		"9h 67990146 text B1 Hecke*Musterdorf*Amselweg*7**40011",
		"8h 67990146 text H1 Baum auf Straße*Musterdorf*Berliner Straße***40012",
		"7h 67990146 text B2 Kellerbrand*Oberdorf*Fuchsloch*3*Halle 2*40013",
		"6h 67990146 text Bitte Leitstelle anrufen",
		"5h 67990146 text R1 Notfall*Musterdorf*Finkenweg*1\ufffd",
		"4h 67990146 text BMA*Musterdorf*Am Markt*1*<b>Rathaus</b>*40015",
	)
	tab := openTab(t, s.start().url+"/settings#options")
	tab.logIn(editPassword)
	tab.sees(card, "0 von 5 Texten passen", "Vorschlag aus dem Protokoll")
	tab.do(chromedp.ScrollIntoView(card))
	tab.picture("alarmtext-proposal")
	tab.press(card, "Vorschlag ausprobieren")
	tab.sees(card, "4 von 5 Texten passen")
	tab.sees(card+" .fits .place", "Am Markt 1, Musterdorf", "Fuchsloch 3, Oberdorf")
	tab.counts(card+" .unfit .place", 0)

	// The proposal cannot know the object. It is marked with the keyboard alone, on a phone's screen.
	tab.resize(390, 800)
	tab.click(card + " .readings li:first-child button")
	tab.counts(card+" .piece:first-child select:focus", 1)
	tab.do(chromedp.KeyEvent("\t\t\t\t\tOb"))
	tab.counts(card+` .piece[data-part=object]`, 1)
	tab.counts(card+` .layout [data-part=object]`, 1)
	tab.counts(card+" .marker b b", 0)
	tab.picture("alarmtext-marks")
	tab.press(card, "Speichern")
	tab.sees("#last", "Aufbau der Alarmtexte gespeichert")
	tab.counts(card+" .marker", 0)
	const layout = "{keyword}*{town}*{street}*{house}*{object}*{number}"
	if stored, _ := os.ReadFile(s.path("data/settings.json")); !strings.Contains(string(stored), layout) {
		t.Errorf("settings.json has %s", stored)
	}

	tab.press(card, "Als Text bearbeiten")
	tab.enter(card+" [name=layout]", "{keyword}*{ort}")
	tab.sees(card+" .item", "Den Teil {ort} gibt es nicht")
	tab.press(card, "Speichern")
	tab.counts(card+" [name=layout][aria-invalid=true]", 1)
	tab.press(card, "Verwerfen")

	tab.press(card, "abtippen")
	tab.enter(card+" .own-sample textarea", "F2 Zimmerbrand\nDorfstraße 4")
	tab.press(card, "Diesen Text markieren")
	tab.sees(card, "5 von 6 Texten passen")
	tab.press(card, "Verwerfen")
	tab.counts(card+" .marker", 0)

	s.send("1100001/a text B3 Scheune*Oberdorf*Feldweg*9**40016")
	logIn(t, s.url, editPassword).waitFor("/api/incidents", `"place":"Feldweg 9, Oberdorf"`)
}

func TestALayoutTakesEffectOnAHub(t *testing.T) {
	t.Parallel()
	broker, dir := testkit.Mosquitto(t), t.TempDir()
	if err := settings.SetPassword(dir, editPassword); err != nil {
		t.Fatal(err)
	}
	hub := startHub(t, broker, dir, "")
	alarm := event.Event{UID: "nord-1", Receiver: "nord", Time: time.Now(), Kind: event.POCSAG, Type: event.Alarm, ID: "1100001", Sub: "a", Text: "B1;Oberdorf;Amselweg 7"}
	broker.Subscribe("fmsd/hub/#").Client.Publish("fmsd/nord/event/pocsag/1100001", 1, false, alarm.JSON()).Wait()
	hub.waitFor("/api/incidents", alarm.Text)

	editor := logIn(t, "http://"+hub.address, editPassword)
	editor.waitFor("/ui/alarm-texts", alarm.Text)
	editor.change("/ui/settings", `{"alarm_texts": [{"layout": "{keyword};{town};{street}"}]}`)
	hub.waitFor("/api/incidents", `"place":"Amselweg 7, Oberdorf"`)

	archive, err := gzip.NewReader(strings.NewReader(editor.change("/ui/backup", "")))
	if err != nil {
		t.Fatal(err)
	}
	if saved, err := io.ReadAll(archive); !strings.Contains(string(saved), "{keyword};{town};{street}") {
		t.Errorf("the backup lacks the layout: %v", err)
	}
}

func TestTestAlarmsFromTheBrowser(t *testing.T) {
	t.Parallel()
	const card = "#card-windows"
	s := editable(t, alarmTextList, "[decode]\nmodes = ['pocsag1200']")
	clock := testkit.NewClock(t)
	berlin, err := time.LoadLocation("Europe/Berlin") // that of the tests' daemons
	if err != nil {
		t.Fatal(err)
	}
	now := time.Now().In(berlin)
	toNoon := time.Date(now.Year(), now.Month(), now.Day()+int(time.Saturday-now.Weekday())-7, 12, 1, 0, 0, berlin).Sub(now)
	clock.Set(toNoon, false)
	s.env = append(s.env, clock.Env())
	tab := openTab(t, s.start().url+"/settings#options")
	tab.logIn(editPassword)
	for i, field := range [][2]string{{}, {"loops", "1100001b"}, {"words", "Probealarm"}} {
		tab.press(card, "+ Zeit")
		item := fmt.Sprintf("%s .item:nth-child(%d) ", card, i+1)
		tab.counts(card+" .item", i+1)
		if field[0] == "" {
			tab.enter(item+"[name=loops]", "1100001c")
			continue
		}
		tab.enter(item+"[name=day]", "")
		tab.press(card, "Speichern")
		tab.sees(item, "So wäre jeder Alarm ein Probealarm")
		tab.enter(item+"[name="+field[0]+"]", field[1])
	}
	tab.sees(card, "Die Zeiten gelten gerade nicht")
	tab.picture("testwindows")
	tab.press(card, "Speichern")
	tab.sees("#last", "Probealarm gespeichert")

	editor := logIn(t, s.url, editPassword)
	isTest := func(sub, text string) bool {
		t.Helper()
		s.send("1100001/" + sub + " text " + text)
		editor.waitFor("/api/events?limit=1", text)
		_, last := editor.ask("/api/events?limit=1", "")
		return strings.Contains(last, `"test":true`)
	}
	if !isTest("b", "Guten Tag") || !isTest("a", "Probealarm der Leitstelle") {
		t.Error("a sub-address or words do not mark a test")
	}
	if isTest("a", "Probealarm Amselweg 7") {
		t.Error("words have silenced a text with a place")
	}
	if isTest("c", "B1 Finkenweg 1") {
		t.Error("a clock that only stands in a window has silenced an alarm")
	}
	clock.Set(toNoon, true)
	if !isTest("c", "Samstagsruf") {
		t.Error("the window does not count once the clock is set")
	}
}
