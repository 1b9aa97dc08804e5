package e2e

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/air/usb"
	"fmsd/internal/lab/testkit"
)

// standIn puts a script on the PATH that it returns.
func standIn(t *testing.T, name, script string) (env string) {
	path := testkit.WriteFile(t, name, "#!/bin/sh\n"+script+"\n")
	if err := os.Chmod(path, 0o700); err != nil {
		t.Fatal(err)
	}
	return "PATH=" + filepath.Dir(path) + ":" + os.Getenv("PATH")
}

func nameTile(id string) string { return `.name-tile[data-id="` + id + `"]` }

func (b *browserTab) name(id, name, group string) {
	b.t.Helper()
	b.press("#view", id)
	b.enter("#naming [name=name]", name)
	if group != "" {
		b.enter("#naming [name=group]", group)
	}
	b.picture("name-" + id)
	b.press("#naming", "Speichern")
	b.counts("#naming", 0)
}

// The Schnellstart's path, and its pictures.
func TestFromAnEmptyDirectoryToANamedVehicleOnTheWall(t *testing.T) {
	t.Parallel()
	s := newWebStation(t, "", "")
	_, port, _ := net.SplitHostPort(s.addr)
	if _, stderr, code := testkit.Run(t, "setup", "--data-dir", s.path("data"), "--port", port, "--password-file", testkit.WriteFile(t, "password", editPassword)); code != 0 {
		t.Fatal(stderr)
	}
	bus := usb.New(t)
	stick := bus.Plug(usb.Stick{PPM: 60})
	start := func() {
		cmd := testkit.Command(t, "run", "--data-dir", s.path("data"), "--receiver", "wache1")
		cmd.Env = append(cmd.Env, bus.Env())
		s.process = testkit.StartCommand(t, cmd)
		waitForPort(t, s.addr)
	}
	start()

	tab := openTab(t, s.url+"/settings")
	tab.resize(390, 700)
	tab.logIn("falsch geraten")
	tab.sees("#login", "Das Passwort stimmt nicht")
	tab.logIn(editPassword)
	tab.enter("#card-source [name=frequency]", "468; reboot")
	tab.press("#card-source", "Weiter")
	tab.sees("#card-source .outcome", "eine Nummer wie 468")
	tab.enter("#card-source [name=frequency]", "468")
	tab.picture("guide-1")
	tab.press("#card-source", "Weiter")

	tab.sees("#card-level", "Kanal 468 · 86,435 MHz", "Bisher nur Rauschen")
	awaitListening(t, stick)
	stick.Send(air.Babble(1, 2).On(channel468, 24))
	tab.sees("#card-level .advice", "über dem Rauschen, stark")
	tab.picture("guide-2")
	tab.press("#card-level", "Weiter")

	tab.sees(".waiting", "Warte auf ein Fahrzeug")
	stick.Send(onAir("67990243 1", channel468, 20).At(2), onAir("67990111 2", channel468, 20).At(3), onAir("67990146 3", channel468, 20).At(4))
	tab.sees("#card-heard .name-tile", "67990146", "67990111", "67990243")
	tab.picture("guide-3")
	tab.name("67990146", "Florian Musterdorf 1/46", "Musterdorf")
	tab.name("67990111", "Florian Musterdorf 1/11", "")
	tab.sees("#card-rule .preview", "67990243", "Florian Musterdorf 2/43")
	tab.eval(`document.querySelector("#card-rule").scrollIntoView()`)
	tab.picture("guide-rule")
	tab.press("#card-rule", "Nein, danke")
	tab.counts("#card-rule", 0)
	tab.press("#view", "Vorgeschlagene Regel")
	tab.press("#card-rule", "Regel übernehmen")
	tab.sees("#last-change", "Regel übernommen")
	tab.press("#onward", "Weiter")

	tab.enter("#card-station [name=title]", "Feuerwehr Musterdorf")
	tab.counts("#card-station [value=Musterdorf]:checked", 1)
	tab.picture("guide-4")
	tab.press("#card-station", "Weiter")
	tab.press("#card-done", "Zur Wandanzeige")
	onTheWall := func() {
		tab.sees("h1", "Feuerwehr Musterdorf")
		tab.sees(wallTile("67990146"), "1/46", "Einsatz übernommen")
		tab.sees(wallTile("67990243"), "2/43")
		tab.counts(".tile .guessed", 0)
	}
	onTheWall()
	tab.picture("guide-wall")

	s.process.Kill()
	start()
	tab.open(s.url)
	onTheWall()
	logIn(t, s.url, editPassword).waitFor("/healthz", `"audio":"ok"`)
}

func TestListsAndNamesInTheBrowser(t *testing.T) {
	t.Parallel()
	s := editable(t, "67990146;Florian Nord 1/46;Nord;HLF 20\n67990111;Florian Nord 1/11;Nord;\n", "").start()
	tab := openTab(t, s.url+"/settings")
	tab.resize(390, 844)
	tab.logIn(editPassword)
	tab.sees(nameTile("67990146"), "Florian Nord 1/46", "67990146", "list.csv")

	t.Log("an identifier gains a digit while fmsd runs")
	s.write("list.csv", "Kennung;Funkrufname;Gruppe;Typ\n67990146;Florian Nord 1/46;Nord;HLF 20\n679901111;Florian Nord 1/11;Nord;\n")
	tab.sees("#card-faults", "list.csv", "Florian Nord 1/11", "„679901111“ hat zu viele")

	s.send("59901 alarm")
	tab.name("59901", markupName, "")
	tab.sees("#card-names "+nameTile("59901"), markupName)
	tab.counts(strayMarkup, 0)

	list := testkit.WriteFile(t, "süd.csv", "Kennung;Spitzname;Funkrufname;Wache\n67990243;Dicker;Florian Süd 2/43;Süd\n67990219;Kleiner;Florian Süd 2/19;Süd\n6799;Keiner;Florian Süd 2/11;Süd\n")
	tab.do(chromedp.SetUploadFiles(chromedp.CSS("[name=list]"), []string{list}))
	tab.sees("#upload", "Gefundene Namen: 2", "„6799“ hat zu viele oder zu wenige")
	tab.sees("#upload table", "Florian Süd 2/43")
	tab.picture("upload")
	tab.enter("#upload [name=column-C]", "")
	tab.enter("#upload [name=column-B]", "name")
	tab.sees("#upload table", "Dicker")
	tab.press("#upload", "Übernehmen")
	tab.sees(nameTile("67990243"), "Dicker")
	tab.screenshot("names")

	tab.press("#card-names", "Reihenfolge")
	tab.press(".group:last-of-type > header", "↑")
	tab.sees(".group:first-of-type", "Dicker")
	tab.screenshot("names-order")
	tab.agree("#last", "Rückgängig")
	tab.sees(".group:first-of-type", "Florian Nord 1/46")
	tab.agree("#last", "Rückgängig")
	tab.counts(nameTile("67990243"), 0)
	tab.sees("#last-change", "Zurückgenommen")

	tab.open(s.url + "/setup")
	tab.sees("#condition", "Zeilen einer Liste sind fehlerhaft", "679901111")
}

func TestOptionsInTheBrowser(t *testing.T) {
	t.Parallel()
	pushed := make(chan string, 10)
	service := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		pushed <- r.URL.Path + " " + r.Header.Get("Authorization")
	}))
	defer service.Close()
	broker := testkit.Mosquitto(t)
	s := editable(t, "67990146;Florian Nord 1/46;Nord;\n59901;Nord, Vollalarm;Nord;\n", "[web]\ntitle = \"Aus der Datei\"\ntoken = \"invented-wall-token\"").start()

	tab := openTab(t, s.url+"/?group=Nord&sound=1")
	tab.resize(390, 844)
	tab.enter("#enter [name=token]", "another-token")
	tab.press("#enter", "Öffnen")
	tab.sees("#enter", "stimmt nicht")
	tab.enter("#enter [name=token]", "invented-wall-token")
	tab.press("#enter", "Öffnen")
	tab.sees(wallTile("67990146"), "1/46")
	if query := tab.eval("location.search"); query != "?group=Nord&sound=1" {
		t.Errorf("after the login, the screen's parameters are %q", query)
	}

	tab.open(s.url + "/settings#options")
	tab.logIn(editPassword)
	tab.sees("#card-station .locked", "web.title")
	tab.counts("#card-station [name=title]:disabled", 1)
	tab.sees("#card-source .locked", "audio.input")
	tab.press("#card-source", "POCSAG 1200")
	tab.counts("#card-source [name=only_listed]:checked", 1)

	tab.press("#card-windows", "+ Zeit")
	tab.press("#card-windows", "Nächste Termine")
	tab.sees("#card-windows .outcome", "Sa.", "12:00", "Die Uhr von fmsd")
	tab.press("#card-retention", "Was ginge verloren?")
	tab.sees("#card-retention .outcome", "nichts gelöscht")

	tab.enter("#card-broker [name=url]", testkit.FreePort(t))
	tab.press("#card-broker", "Verbindung prüfen")
	tab.sees("#card-broker .outcome", "Nicht erreichbar")
	tab.enter("#card-broker [name=url]", broker.Addr)
	tab.press("#card-broker", "Verbindung prüfen")
	tab.sees("#card-broker .outcome", "Der Broker antwortet")

	tab.press("#card-push", "+ Dienst")
	tab.enter("#card-push [name=address]", service.URL+"/nord")
	tab.enter("#card-push [name=secret]", "tk_invented")
	tab.press("#card-push", "Speichern")
	tab.sees("#last-change", "Push-Dienst gespeichert")
	tab.counts("#card-push [name=secret][placeholder=gespeichert]", 1)
	tab.press("#card-push", "Testnachricht")
	tab.sees("#card-push .outcome", "Gesendet")
	if got := <-pushed; got != "/nord Bearer tk_invented" {
		t.Errorf("the service got %q", got)
	}
	tab.sees("#card-broker .outcome", "Der Broker antwortet") // saving one form leaves the others alone
	tab.checkPhone("options")

	tab.press("#tabs", "Bildschirm")
	tab.press("#card-screen", "Nord")
	tab.press("#card-screen", "Gong")
	if address := tab.eval(`document.querySelector("[name=address]").value`); address != s.url+"/?group=Nord&sound=1" {
		t.Errorf("the screen's address is %s", address)
	}
	tab.picture("screen")
}
