package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/phonekit"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

const (
	ownStation = "station.groups = ['Musterdorf']\n"
	// unlimited lets a test poll ntfy as often as it likes.
	unlimited = "visitor-request-limit-exempt-hosts: 127.0.0.1\n"
)

func phoneStation(t testing.TB, settings string) *webStation {
	_, rows, _ := strings.Cut(phonekit.List, "\n")
	return editable(t, rows, ownStation+"decode.modes = ['fms', 'zvei', 'pocsag1200']\n"+settings)
}

func awaitNtfy(t testing.TB, server *phonekit.Ntfy, topic string, n int) []phonekit.NtfyMessage {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint(n, " messages at ntfy"), func() bool { return len(server.Messages(topic)) >= n })
	return server.Messages(topic)
}

// serve puts an imitation on loopback.
func serve(t testing.TB, imitation http.Handler) string {
	server := httptest.NewServer(imitation)
	t.Cleanup(server.Close)
	return server.URL
}

func awaitShown(t testing.TB, at *phonekit.Imitation, want ...string) {
	t.Helper()
	var got []string
	testkit.Eventually(t, fmt.Sprintf("%q", want), func() bool { got, _ = at.Shown(); return len(got) >= len(want) })
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("it shows %q, want %q", got, want)
	}
}

func TestNtfyRingsOnceAndThenGetsSpeechAndAddress(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "espeak-ng", "ffmpeg")
	server, bot := phonekit.StartNtfy(t, unlimited+"attachment-cache-dir: "+t.TempDir()), phonekit.NewTelegram()
	s := phoneStation(t, "announcement.enabled = true").start()
	logIn(t, s.url, editPassword).change("/ui/settings", fmt.Sprintf(`{"push": [
		{"service": "ntfy", "address": "%s/wache", "secret": %q, "follow": "station", "announcement": true},
		{"service": "telegram", "server": %q, "address": %q, "secret": %q, "follow": "station", "announcement": true}]}`,
		server.URL, phonekit.NtfyToken, serve(t, bot), phonekit.Chat, phonekit.Secret))

	s.send("51201 alarm pager")
	awaitNtfy(t, server, "wache", 1)
	speech, err := sim.Speech(t.Context(), sim.NewRand(3), 6, webRateHz)
	logCheck(t, err)
	s.mu.Lock()
	s.play(append(speech, sim.Noise(s.random, 8*webRateHz, 0.3)...))
	s.mu.Unlock()
	awaitNtfy(t, server, "wache", 2)
	awaitShown(t, &bot.Imitation, "ring Alarm: Vollalarm", "quiet voice answering 1 Durchsage")
	s.send(`67990146 text H1 Ölspur\nRingstraße 12`)

	got := awaitNtfy(t, server, "wache", 3)
	ring, voice, update := got[0], got[1], got[2]
	if len(got) != 3 || ring.Priority != 5 || ring.Title != "Alarm: Vollalarm" || ring.Sequence == "" || voice.Priority != 2 {
		t.Errorf("the phone got %+v", got)
	}
	if update.Sequence != ring.Sequence || update.Priority != 2 || update.Title != "H1 Ölspur" || !strings.Contains(update.Message, "Ringstraße 12") {
		t.Errorf("the update is %+v", update)
	}
	file := server.Get(voice.Attachment.URL)
	defer file.Body.Close()
	player := exec.Command("ffmpeg", "-v", "error", "-f", "mp3", "-i", "-", "-f", "u8", "-ar", "1000", "-")
	player.Stdin = file.Body
	if samples, err := player.Output(); err != nil || len(samples) < 5000 || voice.Attachment.Type != "audio/mpeg" {
		t.Errorf("%+v plays for %d ms: %v", voice.Attachment, len(samples), err)
	}
}

func TestAStaleTokenShowsOnItsCardAndShutsNoPhoneOut(t *testing.T) {
	t.Parallel()
	server := phonekit.StartNtfy(t, "")
	s := phoneStation(t, "").start()
	e := logIn(t, s.url, editPassword)
	push := func(token string) string {
		return fmt.Sprintf(`{"push": [{"key": "a", "service": "ntfy", "address": "%s/wache", "secret": %q, "follow": "station"}]}`, server.URL, token)
	}
	e.change("/ui/settings", push(strings.Replace(phonekit.NtfyToken, "0", "1", 1)))
	for i := range 40 {
		s.send(fmt.Sprint("1100001 text H1 Baum Waldweg ", 100+i))
	}
	e.waitFor("/ui/outputs", `"cause":"login"`)
	if got := server.Messages("wache"); len(got) != 0 {
		t.Errorf("the phone got %+v", got)
	}
	s.waitForAlarms(40)
	e.change("/ui/settings", push(phonekit.NtfyToken))
	e.waitFor("/ui/outputs", `"delivered"`)
}

func (s *webStation) waitForAlarms(n int) {
	s.t.Helper()
	testkit.Eventually(s.t, "the alarms", func() bool {
		_, history := fetchPage(s.addr, "/api/events?type=alarm&limit=2000")
		return strings.Count(history, `"uid"`) >= n
	})
}

type incidentBody struct {
	Text   string
	Update bool
}

// incidents returns each ring as its text, and each update with ~ before that.
func (s *flakyService) incidents() (all []string) {
	for _, body := range s.got() {
		var in incidentBody
		logCheck(s.t, json.Unmarshal([]byte(body), &in))
		all = append(all, map[bool]string{true: "~"}[in.Update]+in.Text)
	}
	return all
}

func (s *flakyService) expectIncidents(want ...string) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprintf("%q", want), func() bool { return len(s.got()) >= len(want) })
	if got := s.incidents(); !slices.Equal(got, want) {
		s.t.Fatalf("the service took %q, want %q", got, want)
	}
}

func (s *flakyService) push(key string) string {
	return fmt.Sprintf(`{"key": %q, "service": "webhook", "address": "http://%s/", "follow": "station"}`, key, s.address)
}

func TestAServiceKeepsItsPlaceAndFollowsItsGroup(t *testing.T) {
	t.Parallel()
	first, second := newFlakyService(t, takeAll).start(), newFlakyService(t, takeAll)
	s := phoneStation(t, "").start()
	e := logIn(t, s.url, editPassword)
	e.change("/ui/settings", `{"push": [`+first.push("a")+","+second.push("b")+`]}`)
	s.send("1100001 text Brand Lindenweg 1")
	first.expectIncidents("Brand Lindenweg 1")
	e.waitFor("/ui/outputs", `"push/#b":{"error"`)

	e.change("/ui/settings", `{"push": [`+second.push("b")+`]}`)
	s.send("1100001 text Brand Lindenweg 2", "1100003 text Brand Lindenweg 3")
	s.waitForAlarms(3)
	s.process.Kill()
	second.start()
	e = logIn(t, s.start().url, editPassword)
	second.expectIncidents("Brand Lindenweg 1", "Brand Lindenweg 2")

	e.change("/ui/settings", `{"push": [`+first.push("a")+","+second.push("b")+`]}`)
	e.change("/ui/names/put", `{"id": "1100003", "name": "Melder 3", "group": "Musterdorf"}`)
	s.send("1100003 text Brand Lindenweg 4")
	first.expectIncidents("Brand Lindenweg 1", "Brand Lindenweg 4")
	second.expectIncidents("Brand Lindenweg 1", "Brand Lindenweg 2", "Brand Lindenweg 4")
}

func TestServicesOfTheLastReleaseKeepTheirLoopsAndWhatWaits(t *testing.T) {
	t.Parallel()
	told := newFlakyService(t, takeAll).start()
	s := phoneStation(t, "")
	s.write("data/settings.json", fmt.Sprintf(`{"format": 1, "number": 1, "push": [
		{"service": "telegram", "address": "-4001", "has_secret": true},
		{"service": "ntfy", "address": "http://%s/wache", "ids": ["51202"]}]}`, told.address))
	log, err := store.Open(store.Options{Dir: s.path("data")})
	logCheck(t, err)
	_, err = log.Follow("webhook push-ntfy-1")
	logCheck(t, errors.Join(err, log.Close()))
	s.remember("5m 51202 alarm", "4m 51201 alarm")

	s.start().send("51201", "pause 20s", "51202")
	testkit.Eventually(t, "two alarms", func() bool { return len(told.got()) >= 2 })
	if got := told.got(); len(got) != 2 || !strings.HasPrefix(got[0], "Oberdorf") || !strings.HasPrefix(got[1], "Oberdorf") {
		t.Errorf("the phone got %q", got)
	}
	logIn(t, s.url, editPassword).waitFor("/ui/settings", `"path":"push/#telegram-1/secret"`)
}

func TestTheDocumentedServicesWork(t *testing.T) {
	t.Parallel()
	server, bot, unit, fe2 := phonekit.StartNtfy(t, unlimited), phonekit.NewTelegram(), phonekit.NewDIVERA(), phonekit.NewFE2()
	plain := newFlakyService(t, takeAll).start()
	// Every section gets a url on loopback.
	settings := strings.NewReplacer(
		"https://ntfy.example.org", server.URL, "http://192.168.1.20:83", serve(t, fe2), "https://example.org", "http://"+plain.address,
		`service = "telegram"`, fmt.Sprintf("service = 'telegram'\nurl = %q", serve(t, bot)), "-1001234567890", phonekit.Chat,
		`service = "divera"`, fmt.Sprintf("service = 'divera'\nurl = %q", serve(t, unit)),
	).Replace(strings.Join(recipeBlocks(t, "phones.md", "toml"), "\n"))
	if strings.Count(settings, "[[webhook]]") != strings.Count(settings, "http://127.0.0.1") {
		t.Fatalf("a section would leave this machine:\n%s", settings)
	}
	s := phoneStation(t, settings)
	logCheck(t, os.Mkdir(s.path("secrets"), 0o700))
	for name, secret := range map[string]string{"ntfy": phonekit.NtfyToken, "telegram": phonekit.Secret, "divera": phonekit.AccessKey, "fe2": phonekit.Secret} {
		s.write("secrets/"+name, secret+"\r\n")
	}
	s.start().send("51202", "pause 20s", "51201")
	plain.expectIncidents("")
	awaitShown(t, &fe2.Imitation, "alarm for []")
	awaitShown(t, &bot.Imitation, "ring Alarm: Vollalarm")
	awaitNtfy(t, server, "musterdorf", 1)
	s.send(`67990146 text B2 Brand\nLindenweg 12`)
	plain.expectIncidents("", "~B2 Brand\nLindenweg 12")
	awaitShown(t, &unit.Imitation, "alarm for all: B2 Brand Lindenweg 12")
	awaitShown(t, &fe2.Imitation, "alarm for []", "update for []: B2 Brand")
	awaitShown(t, &bot.Imitation, "ring Alarm: Vollalarm", "edit 1 B2 Brand")
	awaitNtfy(t, server, "musterdorf", 2)

	stdout, _, code := testkit.Run(t, "check", "--config", s.path("fmsd.toml"), "--no-audio", "--send-test")
	if strings.Count(stdout, "took a test alarm") != 5 || strings.Contains(stdout, "invented") || strings.Contains(stdout, `"musterdorf"`) {
		t.Errorf("exit status %d:\n%s", code, stdout)
	}
}

func TestTheCardsOfServicesAndBroker(t *testing.T) {
	t.Parallel()
	unit, fe2, down := phonekit.NewDIVERA(), phonekit.NewFE2(), newFlakyService(t, takeAll)
	_, url := guardedBroker(t, "user wache1\ntopic read #")
	s := phoneStation(t, "").start()
	logIn(t, s.url, editPassword).change("/ui/settings", fmt.Sprintf(`{"push": [{"key": "a", "service": "ntfy", "address": "http://%s/wache", "follow": "station"}]}`, down.address))
	tab := openTab(t, s.url+"/settings#options")
	tab.logIn(editPassword)

	const last = "#card-push .item:nth-last-of-type(2) "
	tab.sees("#card-push .delivery", "Noch nichts zugestellt")
	tab.press("#card-push", "+ Dienst")
	tab.counts("#card-push .item", 2)
	tab.enter(last+"[name=service]", "divera")
	tab.enter(last+"[name=plan]", "paid")
	tab.enter(last+"[name=secret]", phonekit.AccessKey)
	tab.press(last, "Namen beim Dienst")
	tab.enter(last+"[name='51201']", "Zug-01")
	tab.press(last, "Was der Dienst noch erhält")
	tab.enter(last+"[name=server]", serve(t, unit))
	tab.agree(last, "Testnachricht senden", "TEST")
	tab.sees(last+".outcome", "Gesendet")

	tab.press("#card-push", "+ Dienst")
	tab.counts("#card-push .item", 3)
	tab.enter(last+"[name=service]", "fe2")
	tab.enter(last+"[name=address]", serve(t, fe2))
	tab.press("#card-push", "Speichern")
	tab.sees(last+".outcome", "Gültige Absender")
	tab.enter(last+"[name=secret]", phonekit.Secret)
	tab.press("#card-push", "Speichern")
	tab.counts("#card-push .delivery", 3)

	s.send("51201")
	awaitShown(t, &unit.Imitation, "alarm for all: TEST", "alarm for Zug-01: Alarm: Vollalarm")
	tab.sees("#card-push [data-key=a] .delivery", "Gestört", "Nicht erreichbar")
	tab.sees(last+".delivery", "Zuletzt zugestellt")

	_, address, _ := strings.Cut(url, "@")
	tab.enter("#card-broker [name=url]", address)
	tab.enter("#card-broker [name=user]", "wache1")
	tab.enter("#card-broker [name=secret]", "geheim1")
	tab.press("#card-broker", "Verbindung prüfen")
	tab.sees("#card-broker .outcome", "kam nicht zurück")
	tab.enter("#card-broker [name=secret]", "geheim2")
	tab.press("#card-broker", "Speichern")
	tab.sees("#card-broker .delivery", "Gestört", "Zugangsdaten")
	tab.press("#card-push [data-key=a]", "Was der Dienst noch erhält")
	tab.screenshot("phones")
	tab.resize(390, 844)
	tab.picture("phones-narrow")
}
