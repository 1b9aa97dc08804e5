package web

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/settings"
	"fmsd/internal/station"
)

const (
	north, north2, south, stranger = "67990146", "67990111", "67990243", "67550948"

	testList = `Kennung;Funkrufname;Gruppe;Typ
67990146;Florian Nord 1/46;Nord;HLF 20
67990111;Florian Nord 1/11;Nord;ELW 1
67990243;Florian Süd 2/43;Süd;LF 10
59901;Nord, Vollalarm;Nord;
59902;Süd, Vollalarm;Süd;
59903;Sirene Rathaus;Sirenen;
`
)

// fixture is a server with a real log, board and lists.
type fixture struct {
	Options
	t      *testing.T
	server *Server
	addr   string
	client *http.Client
	stop   func()
	added  int
}

func serve(t *testing.T, change ...func(*Options)) *fixture {
	t.Helper()
	cfg, logger := config.Default(), slog.New(slog.DiscardHandler)
	cfg.Resolve.Fleet = []string{testkit.WriteFile(t, "list.csv", testList)}
	book, err := names.Open(cfg.Resolve, logger)
	must(t, err)
	cfg.DataDir = t.TempDir()
	s, err := station.Open(t.Context(), station.Options{Config: cfg, Names: book, Logger: logger})
	must(t, err)
	t.Cleanup(func() { must(t, s.Log.Close()) })

	f := &fixture{t: t, Options: Options{Config: cfg.Web, Receiver: "wache1", Station: s, Health: &health.Monitor{}}}
	f.Settings = settings.Open(cfg.DataDir, settings.Base{Config: cfg})
	f.Health.Add(func(r *health.Report) { r.Audio = health.OK })
	for _, c := range change {
		c(&f.Options)
	}
	f.client = &http.Client{
		Timeout: testkit.Patience, Transport: &http.Transport{},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	f.start()
	return f
}

func (f *fixture) start() {
	server, err := New(f.Options)
	must(f.t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(f.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- server.Serve(ctx, listener) }()
	f.server, f.addr = server, listener.Addr().String()
	f.stop = sync.OnceFunc(func() {
		f.client.CloseIdleConnections()
		cancel()
		must(f.t, <-served)
	})
	f.t.Cleanup(f.stop)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// event is what was heard some time ago: a status, "alarm", "test" or "text WORDS".
func (f *fixture) event(ago time.Duration, id, what string) event.Event {
	f.added++
	e := event.Event{UID: fmt.Sprint("uid-", f.added), Time: clock.Now().Add(-ago), ID: id, Kind: event.FMS}
	name := f.Names.Current().Vehicle(id)
	if text, ok := strings.CutPrefix(what, "text "); ok {
		e.Type, e.Direction, e.Text = event.Text, event.ToVehicle, text
	} else if len(id) == 5 {
		name, e.Kind, e.Type, e.Test = f.Names.Current().Loop(id), event.ZVEI, event.Alarm, what == "test"
	} else {
		e.Type, e.Direction, e.Status = event.Status, event.FromVehicle, what
	}
	e.Name, e.NameSource = name.Name, name.Source
	return e
}

func (f *fixture) hear(ago time.Duration, id, what string) { f.add(f.event(ago, id, what)) }

func (f *fixture) add(events ...event.Event) {
	for _, e := range events {
		f.Log.Append(e)
	}
	must(f.t, f.Log.Sync(f.t.Context()))
}

// request takes headers as names and values in turn.
func (f *fixture) request(method, path string, body io.Reader, headers ...string) *http.Response {
	f.t.Helper()
	request, err := http.NewRequest(method, "http://"+f.addr+path, body)
	must(f.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := f.client.Do(request)
	must(f.t, err)
	return response
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (f *fixture) do(method, path string, body io.Reader, headers ...string) answer {
	f.t.Helper()
	response := f.request(method, path, body, headers...)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	must(f.t, err)
	return answer{response.StatusCode, response.Header, string(content)}
}

func (f *fixture) get(path string, headers ...string) answer {
	f.t.Helper()
	return f.do(http.MethodGet, path, nil, headers...)
}

func getJSON[T any](f *fixture, path string) (value T) {
	f.t.Helper()
	a := f.get(path)
	if err := json.Unmarshal([]byte(a.body), &value); err != nil {
		f.t.Fatalf("%s: %d %s", path, a.status, a.body)
	}
	return value
}

// follower reads server-sent events.
type follower struct {
	t      *testing.T
	lines  *bufio.Reader
	close  func()
	lastID string
}

func (f *fixture) follow(path string, headers ...string) *follower {
	f.t.Helper()
	response := f.request(http.MethodGet, path, nil, headers...) //nolint:bodyclose // the follower closes it
	s := &follower{t: f.t, lines: bufio.NewReader(response.Body), close: func() { _ = response.Body.Close() }}
	f.t.Cleanup(s.close)
	if response.StatusCode != http.StatusOK {
		f.t.Fatalf("%s: %s", path, response.Status)
	}
	return s
}

func next[T any](s *follower) (value T) {
	s.t.Helper()
	for {
		line, err := s.lines.ReadString('\n')
		must(s.t, err)
		if id, ok := strings.CutPrefix(line, "id: "); ok {
			s.lastID = strings.TrimSpace(id)
		}
		if data, ok := strings.CutPrefix(line, "data: "); ok {
			must(s.t, json.Unmarshal([]byte(data), &value))
			return value
		}
	}
}

func TestHealthzFailsOnlyWhileAudioIsLost(t *testing.T) {
	for audio, want := range map[string]int{health.OK: 200, health.Silent: 200, health.Clipping: 200, "": 200, health.Lost: 503} {
		f := serve(t, func(o *Options) { o.Health.Add(func(r *health.Report) { r.Audio = audio }) })
		if a := f.get("/healthz"); a.status != want || !strings.Contains(a.body, audio) {
			t.Errorf("audio %q: got %d %s, want %d", audio, a.status, a.body, want)
		}
	}
}
