package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"fmsd/internal/lab/testkit"
)

// needLongRun skips a test whose program is too large for CI.
func needLongRun(t *testing.T) {
	if os.Getenv("FMSD_DESKTOP") == "" {
		t.Skip(`"scripts/bench desktop" runs it`)
	}
}

// firefox drives one window over WebDriver BiDi.
type firefox struct {
	t      *testing.T
	socket *websocket.Conn
	window string
	lastID int
}

func startFirefox(t *testing.T) *firefox {
	// Whatever Firefox would ask of the internet ends at this proxy. It never uses one for loopback.
	proxy := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(proxy.Close)
	port := proxy.Listener.Addr().(*net.TCPAddr).Port
	var prefs strings.Builder
	for name, value := range map[string]any{
		"network.proxy.type": 1, "network.proxy.http": "127.0.0.1", "network.proxy.http_port": port, "network.proxy.ssl": "127.0.0.1", "network.proxy.ssl_port": port,
		"network.proxy.allow_bypass": false, "network.proxy.failover_direct": false, "network.trr.mode": 5, "network.dns.disablePrefetch": true,
		"network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false, "intl.accept_languages": "de",
	} {
		fmt.Fprintf(&prefs, "user_pref(%q, %#v);\n", name, value)
	}
	profile, addr := filepath.Dir(testkit.WriteFile(t, "user.js", prefs.String())), testkit.FreePort(t)
	_, remotePort, _ := net.SplitHostPort(addr)
	cmd := exec.Command("firefox-esr", "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", remotePort, "about:blank")
	cmd.Env = append(os.Environ(), "HOME="+profile, "TZ=Europe/Berlin")
	logCheck(t, cmd.Start())

	f := &firefox{t: t}
	t.Cleanup(func() {
		if f.socket == nil || f.call("browser.close", struct{}{}, nil) != nil {
			_ = cmd.Process.Kill()
		}
		_ = cmd.Wait()
	})
	testkit.Eventually(t, "Firefox", func() bool {
		socket, response, err := websocket.DefaultDialer.Dial("ws://"+addr+"/session", nil)
		if err == nil {
			f.socket, _ = socket, response.Body.Close()
		}
		return err == nil
	})
	var tree struct{ Contexts []struct{ Context string } }
	logCheck(t, f.call("session.new", map[string]any{"capabilities": struct{}{}}, nil))
	logCheck(t, f.call("session.subscribe", map[string]any{"events": []string{"log.entryAdded"}}, nil))
	logCheck(t, f.call("browsingContext.getTree", struct{}{}, &tree))
	f.window = tree.Contexts[0].Context
	return f
}

// call fails the test on any script error that the page has had meanwhile.
func (f *firefox) call(method string, params, result any) error {
	f.lastID++
	if err := f.socket.WriteJSON(map[string]any{"id": f.lastID, "method": method, "params": params}); err != nil {
		return err
	}
	_ = f.socket.SetReadDeadline(time.Now().Add(testkit.Patience))
	for {
		var answer struct {
			ID      int
			Message string
			Result  json.RawMessage
			Params  struct{ Level, Text string }
		}
		switch err := f.socket.ReadJSON(&answer); {
		case err != nil:
			return err
		case answer.Params.Level == "error":
			f.t.Errorf("in Firefox: %s", answer.Params.Text)
		case answer.ID != f.lastID:
		case answer.Result == nil:
			return errors.New(answer.Message)
		case result == nil:
			return nil
		default:
			return json.Unmarshal(answer.Result, result)
		}
	}
}

func (f *firefox) open(url string) {
	logCheck(f.t, f.call("browsingContext.navigate", map[string]any{"context": f.window, "url": url, "wait": "interactive"}, nil))
}

func (f *firefox) evaluate(expression string) (string, error) {
	var outcome struct {
		Result           struct{ Value string }
		ExceptionDetails struct{ Text string }
	}
	err := f.call("script.evaluate", map[string]any{"expression": expression, "target": map[string]any{"context": f.window}, "awaitPromise": true}, &outcome)
	if outcome.ExceptionDetails.Text != "" {
		err = errors.New(outcome.ExceptionDetails.Text)
	}
	return outcome.Result.Value, err
}

func TestDesktopFirefoxDoesTheMainJobs(t *testing.T) {
	needLongRun(t)
	s := editable(t, reviewDistrict, ourStation)
	left := time.Now().Add(-173 * time.Minute)
	s.remember("180m 59901 alarm", "179m40s 67990146 text B2 Wohnungsbrand\nBeispielstraße 12", "175m 67990146 3", "173m 67990130 3", "170m 67990146 4", "117m 67990130 2", "93m 67990146 2")
	s.start()
	window := startFirefox(t)
	tab := &browserTab{t: t, ctx: t.Context(), foreign: window.evaluate}

	t.Log("the review")
	window.open(s.url + "/review")
	tab.enter("[name=find]", "Beispielstr. B2")
	tab.press("#form", "Anzeigen")
	tab.press("#days", "Wohnungsbrand")
	tab.press(".lead", "Bericht ausfüllen")
	tab.logIn(editPassword)
	tab.enter("#edit [name=number]", "2026/041")
	tab.enter("#edit [name=crew]", "1/1/2")
	window.open(tab.eval("location.href"))
	tab.press(".lead", "Bericht ausfüllen")
	tab.saveDialog()
	tab.sees(".lead", "2026/041", "mindestens 4")
	arrived := tab.clockAt(left.Add(5 * time.Minute))[:5]
	tab.press(".trip:nth-child(2)", "Ändern")
	tab.enter("#edit [name=status_4]", arrived)
	tab.saveDialog()
	tab.sees(".trip .typed", arrived+":00")
	tab.press(".lead", "Teilen")
	tab.press("#edit .checks", "1/30")
	tab.press("#edit", "Der übrige")
	tab.agreeInDialog("Einsatznummer: 2026/041")
	tab.counts(".trip", 1)
	tab.press("#corrections", "Zurücknehmen")
	tab.agreeInDialog("1 statt 2")
	tab.counts(".trip", 2)
	tab.press(".tabs", "Zeitleiste")
	tab.counts(".turnout", 2)
	window.open(s.url + "/year?from=2d")
	tab.sees("#vehicles", "1/46", "1/30")
	if csv := tab.download("Einsätze als CSV"); !strings.Contains(csv, "2026/041") {
		t.Errorf("the CSV is %q", csv)
	}

	t.Log("the settings")
	window.open(s.url + "/settings#names")
	tab.press("#view", "67990146")
	tab.enter("#naming [name=name]", "Unser Großer")
	tab.press("#naming", "Speichern")
	tab.sees("#view", "Unser Großer")
	tab.press("#tabs", "Betrieb")
	tab.enter("#card-retention [name=keep_texts]", "never")
	tab.press("#card-retention", "Speichern")
	tab.sees("#question .grave", "Texte jetzt")
	tab.press("#question", "Abbrechen")

	t.Log("the wall")
	window.open(s.url + "/")
	tab.sees("body", "Unser Großer")
	s.send("59901 alarm", "67990146 text F2 Ahornstraße 12")
	tab.sees("body", "ALARM", "Ahornstraße 12")
	s.process.Stop()
	tab.sees("#offline", "nicht aktuell")
}
