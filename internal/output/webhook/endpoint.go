package webhook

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
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/credential"
	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/remote"
)

const (
	requestTimeout = 15 * time.Second
	maxAnswerBytes = 64 << 10
	// A slow service looks like one that hangs, and must not get an alarm twice. So only for hangsFor after a request
	// has timed out is an unanswered alarm sent again each knockEvery, which keeps its wait under 5 s.
	hangsFor, knockEvery = time.Minute, 3500 * time.Millisecond
	// troubleLapses is how long a failure stands that only a real request could show to be over.
	troubleLapses = time.Hour
)

// An endpoint is a checked [[webhook]] section.
type endpoint struct {
	name   string // safe to show
	form   *form
	filter filter
	expect expectation
	client *http.Client
	hungAt atomic.Pointer[time.Time] // nil since the last answer
}

// hookName takes the section's number, from 1, to call it by if it has no name. 0 is for a section on its own.
func hookName(c config.Webhook, number int) string {
	switch {
	case c.Name != "":
		return "webhook " + c.Name
	case number > 0:
		return "webhook " + strconv.Itoa(number)
	}
	return "webhook"
}

func newEndpoint(c config.Webhook, name string) (_ *endpoint, err error) {
	p := &endpoint{name: name, expect: expectation(squeeze(c.Expect))}
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", p.name, err)
		}
	}()
	if p.form, err = newForm(c); err != nil {
		return nil, err
	}
	if p.filter, err = newFilter(c); err != nil {
		return nil, err
	}
	roots, err := credential.Roots(c.CAFile)
	if err != nil {
		return nil, fmt.Errorf("ca_file: %w", err)
	}
	p.client = &http.Client{
		Timeout: requestTimeout,
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment,
			DialContext: func(ctx context.Context, _, address string) (net.Conn, error) {
				return remote.Dial(ctx, address, requestTimeout)
			},
			TLSClientConfig: &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots},
			// Short, since a router forgets an idle connection silently and the next alarm would wait on it.
			IdleConnTimeout: 5 * time.Second,
		},
		// Following would turn the POST into a GET without the event, or carry the token to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return p, nil
}

func (p *endpoint) deliver(ctx context.Context, events []event.Event) (int, error) {
	e := events[0]
	e.Late = e.IsLate()
	try := func(ctx context.Context) (int, error) {
		if _, f := p.post(ctx, e); f != nil {
			return 0, f
		}
		return 1, nil
	}
	if at := p.hungAt.Load(); at != nil && time.Since(*at) < hangsFor && output.IsAlarm(e) && !e.Late {
		return remote.Race(ctx, knockEvery, try, func(int) {})
	}
	return try(ctx)
}

// mended only connects: any request might set off an alarm.
func (p *endpoint) mended(ctx context.Context, f *remote.Failure, idle time.Duration) bool {
	if !f.Passing || f.Scope != remote.Away && idle < troubleLapses {
		return false
	}
	target := &url.URL{Scheme: p.form.scheme, Host: p.form.host}
	if proxy, _ := http.ProxyFromEnvironment(&http.Request{URL: target}); proxy != nil {
		target = proxy
	}
	conn, err := remote.Dial(ctx, net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), target.Scheme)), requestTimeout)
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}

// post returns the start of the answer. Its failures hold nothing of that, nor of the URL or the headers.
func (p *endpoint) post(ctx context.Context, e event.Event) (answer string, _ *remote.Failure) {
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }})
	request, err := p.form.request(ctx, e)
	if err != nil {
		return "", &remote.Failure{Text: err.Error(), Tries: 1}
	}
	response, err := p.client.Do(request)
	if err != nil {
		f := explainTransport(err)
		if isTimeout(err) && connected.Load() {
			p.hungAt.Store(new(time.Now()))
		} else if isTimeout(err) {
			f.Scope = remote.Away
		}
		return "", f
	}
	p.hungAt.Store(nil)
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes)) // what is missing fails the expectation
	_ = response.Body.Close()
	answer = strings.TrimSpace(strconv.Itoa(response.StatusCode) + " " + string(body))
	if f := explainStatus(response); f != nil {
		return answer, f
	}
	return answer, p.expect.judge(string(body))
}

// Try makes one attempt to deliver e, marked as a test, whatever the hook's filter says.
// It returns the start of the answer without secrets, if there was one.
func Try(ctx context.Context, c config.Webhook, e event.Event) (answer string, _ error) {
	return try(ctx, c, hookName(c, 0), e)
}

func try(ctx context.Context, c config.Webhook, name string, e event.Event) (answer string, _ error) {
	p, err := newEndpoint(c, name)
	if err != nil {
		return "", err
	}
	defer p.client.CloseIdleConnections()
	e.Test = true
	answer, f := p.post(ctx, e)
	if answer = excerpt(answer, secretsOf(c, p.form.secret)); f != nil {
		f.Text = strings.TrimSuffix(f.Text, seeAnswer)
		return answer, fmt.Errorf("%s: %w", p.name, f)
	}
	return answer, nil
}
