package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

// An imitatedInternet answers for the services that the recipes name, so that these run with their URLs as written.
// It is a proxy on loopback that passes nothing on.
type imitatedInternet struct {
	env []string

	mu   sync.Mutex
	told map[string][]string // by host, what a person would see
}

func newImitatedInternet(t *testing.T) *imitatedInternet {
	n := &imitatedInternet{told: map[string][]string{}}
	services := map[string]func(http.ResponseWriter, *http.Request) string{
		"ntfy.example.org": imitateNtfy, "api.telegram.org": imitateTelegram, "www.divera247.com": imitateDIVERA,
		"chat.example.org": func(_ http.ResponseWriter, r *http.Request) string {
			var message struct{ Text string }
			_ = json.NewDecoder(r.Body).Decode(&message) // it then shows nothing
			return message.Text
		},
		"hc-ping.com": func(_ http.ResponseWriter, r *http.Request) string { return r.Method + " " + r.URL.Path },
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	for host := range services {
		template.DNSNames = append(template.DNSNames, host)
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if told := services[r.Host](w, r); told != "" {
			n.mu.Lock()
			defer n.mu.Unlock()
			n.told[r.Host] = append(n.told[r.Host], told)
		}
	}))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{cert}, PrivateKey: key}}}
	server.StartTLS()
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		client, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return
		}
		defer client.Close()
		if behind, err := net.Dial("tcp", server.Listener.Addr().String()); err == nil {
			defer behind.Close()
			fmt.Fprint(client, "HTTP/1.1 200 OK\r\n\r\n")
			go func() { _, _ = io.Copy(client, behind) }()
			_, _ = io.Copy(behind, client)
		}
	}))
	t.Cleanup(server.Close)
	t.Cleanup(proxy.Close)
	n.env = []string{
		"HTTPS_PROXY=" + proxy.URL, "https_proxy=" + proxy.URL, "NO_PROXY=", "no_proxy=",
		"SSL_CERT_FILE=" + testkit.WriteFile(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}))),
	}
	return n
}

func imitateNtfy(w http.ResponseWriter, r *http.Request) string {
	message, _ := io.ReadAll(r.Body)
	priority := r.Header.Get("Priority")
	switch {
	case r.Header.Get("Authorization") != "Bearer "+recipeSecret:
		http.Error(w, `{"http":401,"error":"unauthorized"}`, http.StatusUnauthorized)
	case r.URL.Path != "/musterdorf" || !slices.Contains([]string{"min", "low", "default", "high", "max", "urgent"}, priority):
		http.Error(w, `{"http":400,"error":"invalid request"}`, http.StatusBadRequest)
	default:
		fmt.Fprint(w, `{"event":"message","topic":"musterdorf"}`)
		return priority + " " + string(message)
	}
	return ""
}

func imitateTelegram(w http.ResponseWriter, r *http.Request) string {
	var message struct {
		Chat string `json:"chat_id"`
		Text string
	}
	switch err := json.NewDecoder(r.Body).Decode(&message); {
	case r.URL.Path != "/bot"+recipeSecret+"/sendMessage":
		http.Error(w, `{"ok":false,"error_code":401,"description":"Unauthorized"}`, http.StatusUnauthorized)
	case err != nil || r.Header.Get("Content-Type") != "application/json" || message.Chat != "-1001234567890" || message.Text == "":
		http.Error(w, `{"ok":false,"error_code":400,"description":"Bad Request"}`, http.StatusBadRequest)
	default:
		fmt.Fprint(w, `{"ok":true,"result":{"message_id":1}}`)
		return message.Text
	}
	return ""
}

func imitateDIVERA(w http.ResponseWriter, r *http.Request) string {
	switch title := r.FormValue("title"); {
	case r.URL.Path != "/api/alarm" || r.FormValue("accesskey") != recipeSecret:
		w.WriteHeader(http.StatusForbidden)
	case title == "" || len(title) > 30: // the free plan's limit
		fmt.Fprint(w, `{"success":false}`)
	default:
		fmt.Fprint(w, `{"success":true}`)
		return r.FormValue("ric") + "|" + title + "|" + r.FormValue("text")
	}
	return ""
}

// expect compares what a service has shown with patterns.
func (n *imitatedInternet) expect(t *testing.T, host string, patterns ...string) {
	t.Helper()
	var got []string
	testkit.Eventually(t, host, func() bool {
		n.mu.Lock()
		defer n.mu.Unlock()
		got = slices.Clone(n.told[host])
		return len(got) >= len(patterns)
	})
	if !slices.EqualFunc(got, patterns, func(s, pattern string) bool { return regexp.MustCompile("^" + pattern + "$").MatchString(s) }) {
		t.Errorf("%s shows %q, want %q", host, got, patterns)
	}
}

func TestTheLastReleasesRecipesRingPhonesAsBefore(t *testing.T) {
	t.Parallel()
	dir, internet := t.TempDir(), newImitatedInternet(t)
	recipes, err := os.ReadFile("testdata/webhooks-0029e9e.toml")
	logCheck(t, err)
	log, err := store.Open(store.Options{Dir: dir})
	logCheck(t, err)
	for _, name := range []string{"ntfy", "telegram", "divera"} {
		_, err := log.Follow("webhook " + name)
		logCheck(t, err)
	}
	const age = 2 * time.Minute
	log.Append(event.Event{UID: "late", Kind: event.ZVEI, Type: event.Alarm, ID: "51234", Time: clock.Now().Add(-age), Heard: clock.Mark().Add(-age)})
	logCheck(t, log.Close())

	settings := recipeConfig(t, "[decode.pocsag]\ntext_rics = ['0001000']\n"+string(recipes)+recipeWith(t, "toml", `name = "chat"`)+recipeWith(t, "toml", "[heartbeat]"))
	s := startStationWith(t, "wache1", settings, internet.env, "--data-dir", dir, "--mode", "zvei,pocsag1200")
	s.hear("51299 alarm", `1234560/b,0001000 text Öl & "Gas"`)
	s.finish()
	cmd := testkit.Command(t, "check", "--config", settings, "--no-audio", "--send-test")
	cmd.Env = append(cmd.Env, internet.env...)
	if out, err := cmd.Output(); err != nil || !strings.Contains(string(out), `the answer: 200 {"success":true}`) {
		t.Errorf("%v\n%s", err, out)
	}

	const late, alarm, text, test = `Verspätet \(.*\): 51234: Alarm`, `.*1234560.*: Alarm`, `.*: Nachtrag: Öl & "Gas"`, "TEST: .*"
	internet.expect(t, "ntfy.example.org", "urgent "+late, "urgent "+alarm, "default "+text, "low "+test)
	internet.expect(t, "api.telegram.org", late, alarm, text, test)
	internet.expect(t, "www.divera247.com", `51234\|Alarm 51234\|`+late, `1234560\|Alarm 1234560\|`+alarm+`: Öl & "Gas"`, `00000\|TEST 00000\|`+test)
	internet.expect(t, "chat.example.org", alarm, text, test)
	internet.expect(t, "hc-ping.com", "GET /your-uuid")
}

func TestThePrometheusRecipeWorksWithATokenAndBeforeAnyTelegram(t *testing.T) {
	t.Parallel()
	program, station, address := recipeTool(t, "prometheus"), testkit.FreePort(t), testkit.FreePort(t)
	s := startStation(t, "wache1", "web.token = '"+recipeSecret+"'", "--listen", station)
	settings := testkit.WriteFile(t, "prometheus.yml",
		"global: { scrape_interval: 1s }\n"+strings.Replace(recipeWith(t, "yaml", "scrape_configs"), "localhost:8080", station, 1))
	logCheck(t, os.WriteFile(filepath.Join(filepath.Dir(settings), "fmsd-token"), []byte(recipeSecret+"\n"), 0o600))
	testkit.StartCommand(t, exec.Command(program, "--config.file", settings, "--web.listen-address", address, "--storage.tsdb.path", t.TempDir()))
	await := func(panel, value string) {
		t.Helper()
		query := regexp.MustCompile(`\| ` + panel + " \\| `(.*)`").FindStringSubmatch(recipePage(t, "integrations.md"))[1]
		query = strings.Replace(query, "86400", "2", 1) // a day of two seconds
		testkit.Eventually(t, panel, func() bool {
			time.Sleep(200 * time.Millisecond)
			_, body := fetchPage(address, "/api/v1/query?query="+url.QueryEscape(query))
			return regexp.MustCompile(value).MatchString(body)
		})
	}
	const positive = `"value":\[[\d.]+,"[1-9]`
	await("Nothing heard for a day", positive)
	s.hear("67561043 status 3")
	await("Traffic", `"status"},`+positive)
	await("Median FMS signal", positive)
	s.Kill()
	await("Something is wrong", `"__name__":"up"`)
}
