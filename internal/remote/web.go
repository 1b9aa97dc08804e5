package remote

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
	"time"

	"fmsd/internal/credential"
)

const (
	requestTimeout = 15 * time.Second
	maxAnswerBytes = 64 << 10
	// troubleLapses is how long a failure stands that only a real request could show to be over.
	troubleLapses = time.Hour
)

// An Answer is what a web server said. Its zero value is none.
type Answer struct {
	Code int
	Body []byte // its start
}

// Web makes requests to one web service.
type Web struct {
	Client *http.Client

	server atomic.Pointer[url.URL] // of the latest request
	answer atomic.Pointer[Answer]
	hungAt atomic.Pointer[time.Time] // nil since the last answer
}

// NewWeb trusts the system's certificates, or those of a file.
func NewWeb(caFile string) (*Web, error) {
	roots, err := credential.Roots(caFile)
	if err != nil {
		return nil, fmt.Errorf("ca_file: %w", err)
	}
	return &Web{Client: &http.Client{
		Timeout: requestTimeout,
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment,
			DialContext: func(ctx context.Context, _, address string) (net.Conn, error) {
				return Dial(ctx, address, requestTimeout)
			},
			TLSClientConfig: &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots},
			// Short, since a router forgets an idle connection silently and the next alarm would wait on it.
			IdleConnTimeout: 5 * time.Second,
		},
		// Following would turn the POST into a GET without the event, or carry the token to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Do fails unless the status is 2xx. Its failures hold nothing of the answer, the URL or the headers.
func (w *Web) Do(request *http.Request) (Answer, *Failure) {
	var connected atomic.Bool
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	request = request.WithContext(httptrace.WithClientTrace(request.Context(), trace))
	request.Header.Set("User-Agent", cmp.Or(request.Header.Get("User-Agent"), "fmsd"))
	w.server.Store(&url.URL{Scheme: request.URL.Scheme, Host: request.URL.Host})
	response, err := w.Client.Do(request)
	if err != nil {
		f := explainTransport(err)
		if isTimeout(err) && connected.Load() {
			w.hungAt.Store(new(time.Now()))
		} else if isTimeout(err) {
			f.Scope = Away
		}
		return Answer{}, f
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes)) // the caller misses what is missing
	answer := Answer{response.StatusCode, body}
	w.hungAt.Store(nil)
	w.answer.Store(&answer)
	return answer, explainStatus(response)
}

// LastAnswer may hold secrets.
func (w *Web) LastAnswer() Answer { return *cmp.Or(w.answer.Load(), &Answer{}) }

// HungWithin reports whether a request has timed out lately, and none was answered since.
func (w *Web) HungWithin(d time.Duration) bool {
	at := w.hungAt.Load()
	return at != nil && time.Since(*at) < d
}

// Mended reports whether a failure that has stood idle for some time is over. It only connects, since any request
// might set off an alarm.
func (w *Web) Mended(ctx context.Context, f *Failure, idle time.Duration) bool {
	if !f.Passing || f.Scope != Away && idle < troubleLapses {
		return false
	}
	target := w.server.Load()
	if target == nil {
		return true // the failure was not the server's
	}
	if proxy, _ := http.ProxyFromEnvironment(&http.Request{URL: target}); proxy != nil {
		target = proxy
	}
	conn, err := Dial(ctx, net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), target.Scheme)), requestTimeout)
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}
