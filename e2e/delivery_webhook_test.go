package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

const typeAndID = "body = '{{.type}} {{.id}}'"

// A plain back-off would try at 15.5 s and 31.5 s, so 17 s show what 35 s would.
func TestAnAlarmFollowsItsServicesReturn(t *testing.T) {
	t.Parallel()
	service := newFlakyService(t, takeAll)
	s := startStation(t, "wache1", service.hook(typeAndID))
	s.hear("67561043 status 3", "51234 alarm")
	time.Sleep(17 * time.Second)
	service.start()
	defer expectPrompt(t, time.Now())
	service.expect("status 67561043", "alarm 51234")
}

func TestAlarmsPassAFailingEvent(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(http.ResponseWriter, *http.Request){
		"500":  func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusInternalServerError) },
		"hang": func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var mended atomic.Bool
			service := newFlakyService(t, func(w http.ResponseWriter, r *http.Request, body string) bool {
				if strings.HasPrefix(body, "text") && !mended.Load() {
					fail(w, r)
					return false
				}
				return true
			}).start()
			s := startStation(t, "wache1", service.hook(typeAndID))
			s.hear("67561043 text Brand", "51234 alarm", "67561043 status 3", "51235 alarm")
			heard := time.Now()
			service.expect("alarm 51234", "status 67561043", "alarm 51235")
			expectPrompt(t, heard)
			mended.Store(true)
			service.expect("alarm 51234", "status 67561043", "alarm 51235", "text 67561043")
		})
	}
}

func TestRetryAfterHoldsNoAlarm(t *testing.T) {
	t.Parallel()
	var asked atomic.Bool
	service := newFlakyService(t, func(w http.ResponseWriter, _ *http.Request, _ string) bool {
		if asked.Swap(true) {
			return true
		}
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusServiceUnavailable)
		return false
	}).start()
	s := startStation(t, "wache1", service.hook(typeAndID))
	s.hear("67561043 text Brand")
	s.waitForLog("503")
	s.hear("51234 alarm")
	defer expectPrompt(t, time.Now())
	service.expect("text 67561043", "alarm 51234")
}

func TestDeliveredMeansAccepted(t *testing.T) {
	t.Parallel()
	var mended atomic.Bool
	service := newFlakyService(t, func(w http.ResponseWriter, _ *http.Request, _ string) bool {
		ok := mended.Load()
		fmt.Fprintf(w, "{\n  \"success\": %v\n}", ok)
		return ok
	}).start()
	takesAnyway, address := newFlakyService(t, takeAll).start(), testkit.FreePort(t)
	const expect = `expect = '"success":true'`
	s := startStation(t, "wache1", service.hook(typeAndID, expect)+takesAnyway.hook(typeAndID, expect), "--listen", address)
	s.hear("51234 alarm")
	awaitHealth(t, address, "webhook 1: the answer lacks")
	testkit.Eventually(t, "a fourth attempt", func() bool { return service.tries() >= 4 })
	mended.Store(true)
	service.expect("alarm 51234")
	awaitHealth(t, address, `{"name":"webhook 1","ok":true,"backlog":0}`)
	awaitHealth(t, address, `"dropped":1`)
	if n := takesAnyway.tries(); n != 3 {
		t.Errorf("a mistyped expect made phones ring %d times", n)
	}
}

func TestCheckShowsAnswersWithoutSecrets(t *testing.T) {
	t.Parallel()
	echo := newFlakyService(t, func(w http.ResponseWriter, r *http.Request, body string) bool {
		if r.Method == http.MethodPut {
			w.WriteHeader(http.StatusBadRequest)
		}
		fmt.Fprintf(w, `{"ok":false,"description":"chat not found"} %s %s %s %s`, r.RequestURI, r.Header["Authorization"], r.Header["X-Key"], body)
		return false
	}).start()
	settings := fmt.Sprintf(`
[[webhook]]
url = "http://%[1]s/bot{{.secret}}/send?key=geheim2"
method = "PUT"
secret = "12:geheim/1"
headers = { X-Key = "geheim3" }
body = '{"token": "geheim4", "k": "{{.secret}}"}'
[[webhook]]
url = "http://uwe:geheim5@%[1]s/geheim6"
expect = '"ok":true'
body = "x"`, echo.address)
	stdout, stderr, code := testkit.Run(t, "check", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--no-audio", "--send-test")
	for _, want := range []string{`webhook 1: the server answers 400`, `the answer: 400 {"ok":false,"description":"chat not found"}`, `webhook 2: the answer lacks`, "Basic ***"} {
		if code != 1 || !strings.Contains(stdout, want) || strings.Contains(stdout+stderr, "geheim") {
			t.Fatalf("exit status %d, want %q and no secret in\n%s", code, want, stdout)
		}
	}
}

func TestSomeoneIsToldOfAFaultAndTheHeartbeatStops(t *testing.T) {
	t.Parallel()
	phone, watcher, broker := newFlakyService(t, takeAll).start(), newFlakyService(t, takeAll).start(), testkit.Mosquitto(t)
	settings := phone.hook("types = ['fault']", "fault_after = '2s'", "body = '{{.status}} {{.summary}}'") +
		fmt.Sprintf("[heartbeat]\nurl = 'http://%s/'\nevery = '1s'", watcher.address)
	dir := t.TempDir()
	receiver := broker.Subscribe("none")
	status := func(status string) { receiver.Client.Publish("fmsd/nord/status", 1, true, status).Wait() }
	status("online")
	daemon := startHub(t, broker, dir, settings)
	testkit.Eventually(t, "two heartbeats", func() bool { return watcher.tries() >= 2 })

	status("offline")
	const fault = "receiver nord is offline; check its power and network"
	phone.expect("began hub: Störung: " + fault)
	beats := watcher.tries()
	time.Sleep(2 * time.Second)
	if daemon.Stop(); watcher.tries() != beats {
		t.Error("the heartbeat went on during a fault")
	}

	// The end is told even after a restart, and the beginning not again.
	status("online")
	startHub(t, broker, dir, settings)
	phone.expect("began hub: Störung: "+fault, "ended hub: Störung behoben: "+fault)
	testkit.Eventually(t, "the heartbeat to go on", func() bool { return watcher.tries() > beats })
}
