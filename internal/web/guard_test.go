package web

import (
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

const testToken = "invented+token/123"

var privateRoutes = []string{
	"/", "/review", "/setup", "/ui/wall", "/ui/setup", "/ui/review", "/ui/choices", "/ui/coverage", "/api/stream",
	"/api/vehicles", "/api/events", "/api/events.csv", "/api/turnouts", "/api/turnouts.csv", "/healthz", "/metrics",
}

func withToken(o *Options) {
	o.Config.Token, o.Metrics = testToken, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
}

func TestEveryRouteNeedsTheToken(t *testing.T) {
	f := serve(t, withToken)
	for _, path := range privateRoutes {
		for _, c := range []struct {
			query, authorization string
			want                 int
		}{
			{"", "", 401}, {"?token=", "Bearer ", 401}, {"?token=another-token-1", "", 401}, {"", "Bearer another-token-1", 401},
			{"?token=" + testToken, "", 200}, {"", "Bearer " + testToken, 200},
		} {
			a := f.do(http.MethodHead, path+c.query, nil, "Authorization", c.authorization)
			if a.status != c.want || !strings.HasPrefix(a.header.Get("Content-Security-Policy"), "default-src 'none'") {
				t.Errorf("%s%s with %q: got %d %v, want %d and the policy", path, c.query, c.authorization, a.status, a.header, c.want)
			}
		}
	}
}

func TestAKioskTradesItsTokenForACookie(t *testing.T) {
	f := serve(t, withToken)
	a := f.get("/?group=Nord&token="+testToken, "Accept", "text/html")
	cookie, err := http.ParseSetCookie(a.header.Get("Set-Cookie"))
	must(t, err)
	if a.status != http.StatusSeeOther || a.header.Get("Location") != "./?group=Nord" || !cookie.HttpOnly || strings.Contains(cookie.Value, testToken) {
		t.Fatalf("got %d %v", a.status, a.header)
	}
	if a := f.get("/api/vehicles", "Cookie", cookie.Name+"="+cookie.Value); a.status != http.StatusOK {
		t.Errorf("the cookie gives %d", a.status)
	}
	f.stop()
	f.Config.Token = "another-token-1"
	f.start()
	if a := f.get("/api/vehicles", "Cookie", cookie.Name+"="+cookie.Value); a.status != http.StatusUnauthorized {
		t.Errorf("after a change of token, the cookie gives %d", a.status)
	}
}

func TestOnlyLoopbackIsServedWithoutAToken(t *testing.T) {
	for listen, local := range map[string]bool{
		"127.0.0.1:8080": true, "[::1]:8080": true, "localhost:8080": true, "": true,
		":8080": false, "0.0.0.0:8080": false, "[::]:8080": false, "192.0.2.7:8080": false, "wache.example:8080": false,
	} {
		bare, open, guarded := config.Default(), config.Default(), config.Default()
		bare.Web.Listen, open.Web.Listen, guarded.Web.Listen = listen, listen, listen
		open.Web.Open, guarded.Web.Token = true, testToken
		if (bare.Check() == nil) != local || open.Check() != nil || guarded.Check() != nil {
			t.Errorf("%q: bare %v, open %v, with a token %v", listen, bare.Check(), open.Check(), guarded.Check())
		}
	}
}

func TestHostHeader(t *testing.T) {
	f := serve(t, func(o *Options) { o.Config.Hosts = []string{"Wache.example"} })
	own, _ := os.Hostname()
	own, _, _ = strings.Cut(own, ".")
	for host, want := range map[string]int{
		"localhost:8080": 200, "[::1]:8080": 200, "192.0.2.7": 200, "wache.example.:80": 200, own + ".local": 200, own + ".fritz.box:8080": 200,
		"other.example": 403, "localhost.other.example": 403, "127.0.0.1.other.example": 403, own + ".other.example": 403,
	} {
		if a := f.get("/api/events", "Host", host); a.status != want {
			t.Errorf("%s: got %d, want %d", host, a.status, want)
		}
	}
}

func TestOversizedAndWritingRequestsAreRefused(t *testing.T) {
	f := serve(t)
	for want, a := range map[int]answer{
		http.StatusMethodNotAllowed:            f.do(http.MethodPost, "/api/events", strings.NewReader("{}")),
		http.StatusRequestEntityTooLarge:       f.do(http.MethodGet, "/api/events", strings.NewReader("{}")),
		http.StatusRequestHeaderFieldsTooLarge: f.do(http.MethodHead, "/api/events?text="+strings.Repeat("a", 2*maxHeaderBytes), nil),
		http.StatusNotFound:                    f.get("/static/lib"),
	} {
		if a.status != want {
			t.Errorf("got %d %s, want %d", a.status, a.body, want)
		}
	}
}

func TestClientsAreLimited(t *testing.T) {
	f := serve(t, func(o *Options) { o.Config.MaxClients = 2 })
	f.follow("/api/stream")
	display := f.follow("/ui/wall")
	if a := f.get("/ui/wall"); a.status != http.StatusTooManyRequests || !strings.Contains(a.body, "max_clients") {
		t.Errorf("a third client got %d %s", a.status, a.body)
	}
	if a := f.get("/api/vehicles"); a.status != http.StatusOK {
		t.Errorf("a query got %d meanwhile", a.status)
	}
	display.close()
	testkit.Eventually(t, "the place to be free", func() bool { return f.do(http.MethodHead, "/ui/wall", nil).status == http.StatusOK })
}

func TestAStalledClientHoldsUpNobody(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	f := serve(t)
	for _, path := range []string{"/api/stream", "/ui/wall"} {
		conn, err := net.Dial("tcp", f.addr)
		must(t, err)
		defer conn.Close()
		must(t, conn.(*net.TCPConn).SetReadBuffer(1024))
		_, err = io.WriteString(conn, "GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n")
		must(t, err)
		_, err = conn.Read(make([]byte, 1)) // and never again
		must(t, err)
	}
	stream, display := f.follow("/api/stream"), f.follow("/ui/wall")

	// More than a socket's buffers take.
	for range 40 {
		f.hear(0, north, "text "+strings.Repeat("x", 200_000))
		if e := next[event.Event](stream); e.Type != event.Text {
			t.Fatalf("got %v", e.Type)
		}
	}
	f.hear(0, north, "0")
	for next[frame](display).Vehicles[0].Call != "0" {
		continue
	}
	f.stop()
}
