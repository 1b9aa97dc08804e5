package remote

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"syscall"
	"testing"
)

func TestOnlyAPassingFailureIsMendedWithoutARequest(t *testing.T) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	web, err := NewWeb("")
	if err != nil {
		t.Fatal(err)
	}
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL, http.NoBody)
	if _, f := web.Do(request); f != nil {
		t.Fatal(f)
	}
	away := explainTransport(&net.OpError{Op: "dial", Err: syscall.ECONNREFUSED})
	status := func(code int) *Failure { return explainStatus(&http.Response{StatusCode: code}) }
	for f, want := range map[*Failure][2]bool{
		away: {true, true}, status(503): {false, true}, explainTransport(os.ErrDeadlineExceeded): {false, true},
		status(401): {}, status(404): {},
	} {
		if got := [2]bool{web.Mended(t.Context(), f, 0), web.Mended(t.Context(), f, troubleLapses)}; got != want {
			t.Errorf("%s: mended at once and later: %v", f.Text, got)
		}
	}
	server.Close()
	if web.Mended(t.Context(), away, troubleLapses) || requests.Load() != 1 {
		t.Errorf("mended while it is away, or after %d requests", requests.Load())
	}
}
